//! The note of which files among its arguments a command has been seen to write.
//!
//! Such a file, a log for example, is no part of the test. The note lies where the command runs, so
//! that every run and shard comes to the same fingerprint, whatever its result folder. Without it,
//! a test is only computed again.

use std::io::Write;
use std::path::{Path, PathBuf};

use ganglab_system::checksum::fingerprint;
use ganglab_system::disk::write_and_close;

const NOTE: &str = ".ganglab-outputs";

/// What a file was before the command first wrote it. The fingerprint goes on taking it for that.
#[derive(Debug, Clone, Copy)]
pub(super) enum Before {
    Absent,
    Digest(u64),
}

pub(super) struct Outputs {
    note: PathBuf,
    /// Stands for the command's words, since another command may read the same file.
    command: u64,
}

impl Outputs {
    pub fn of(words: &[String], folder: &Path) -> Self {
        Self {
            note: folder.join(NOTE),
            command: fingerprint(words),
        }
    }

    fn key(&self, label: &str) -> String {
        format!("{:016x}\t{}\t", self.command, label.escape_default())
    }

    /// `None` if the file is not known as an output. Of several lines for it, the first counts.
    pub fn find(&self, label: &str) -> Option<Before> {
        let text = std::fs::read_to_string(&self.note).ok()?;
        let key = self.key(label);
        match text.lines().find_map(|line| line.strip_prefix(&key))? {
            "absent" => Some(Before::Absent),
            digest => u64::from_str_radix(digest, 16).ok().map(Before::Digest),
        }
    }

    pub fn add(&self, label: &str, before: Before) {
        let line = match before {
            Before::Absent => format!("{}absent\n", self.key(label)),
            Before::Digest(digest) => format!("{}{digest:016x}\n", self.key(label)),
        };
        let file = std::fs::OpenOptions::new()
            .create(true)
            .append(true)
            .open(&self.note);
        if let Err(error) = file.and_then(|file| write_and_close(file, line.as_bytes())) {
            let _ = writeln!(
                std::io::stderr(),
                "warning: cannot note in {} that a test writes {label} ({error}), so the next run \
                 will take that for a change of the test",
                self.note.display()
            );
        }
    }
}
