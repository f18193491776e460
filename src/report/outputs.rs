//! Writes the files of a report, and removes those of the last report that this one no longer has.

use std::collections::BTreeSet;
use std::path::{Component, Path};
use std::sync::{Mutex, PoisonError};

use crate::error::Result;
use crate::files::write_atomically;

/// Lists what the last report wrote. Nothing else is ever removed.
const MANIFEST: &str = ".outputs";
const PARTIAL: &str = "PARTIAL.txt";

pub(super) struct Outputs<'a> {
    folder: &'a Path,
    written: Mutex<BTreeSet<String>>,
}

impl<'a> Outputs<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, written: Mutex::default() }
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(name.to_owned());
        write_atomically(&self.folder.join(name), content.as_ref(), false)
    }

    pub fn finish(self) -> Result<()> {
        let written = self.written.into_inner().unwrap_or_else(PoisonError::into_inner);
        let manifest = self.folder.join(MANIFEST);
        let earlier = std::fs::read_to_string(&manifest).unwrap_or_default();
        let ours = |name: &&str| {
            let inside = Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
            inside && (name.starts_with("figures/") || name.starts_with("counterexamples/"))
        };
        for stale in earlier.lines().filter(ours).chain([PARTIAL]).filter(|&name| !written.contains(name)) {
            let _ = std::fs::remove_file(self.folder.join(stale));
        }
        write_atomically(
            &manifest,
            written.iter().map(|name| format!("{name}\n")).collect::<String>().as_bytes(),
            false,
        )
    }
}
