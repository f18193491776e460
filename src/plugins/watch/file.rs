//! One file of a test, as it was when the run began.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use ganglab_system::checksum::fingerprint;

/// What shows that a file has been written, without reading it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    /// `None` if there is no such file.
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        Some(Self {
            size: metadata.len(),
            modified: metadata.modified().ok(),
        })
    }
}

pub(super) struct WatchedFile {
    /// What the test calls it. That is the same wherever its folder is.
    pub label: String,
    pub path: PathBuf,
    pub digest: u64,
    stamp: Option<Stamp>,
}

impl WatchedFile {
    /// The file, and its content.
    pub fn read(label: &str, path: PathBuf) -> std::io::Result<(Self, Vec<u8>)> {
        // The stamp comes first, so that a change while the file is read shows later.
        let stamp = Stamp::of(&path);
        let content = std::fs::read(&path)?;
        Ok((
            Self {
                label: label.to_owned(),
                path,
                digest: fingerprint(&[&content]),
                stamp,
            },
            content,
        ))
    }

    pub fn has_changed(&self) -> bool {
        let is_as_before = |content: Vec<u8>| fingerprint(&[content]) == self.digest;
        Stamp::of(&self.path) != self.stamp && !std::fs::read(&self.path).is_ok_and(is_as_before)
    }
}
