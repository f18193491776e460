//! Keeps two runs from working on the same sets of a folder.
//!
//! The operating system drops a lock when its process dies, so none is ever stale. On a file system
//! without locks nothing is held; pieces are still written atomically, and a set stored twice
//! counts once.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use crate::shard::Shard;

/// Held until it is dropped.
#[derive(Debug)]
pub struct Lock {
    _file: File,
}

pub struct Locks(PathBuf);

impl Locks {
    pub fn of(folder: &Path) -> Self {
        Self(folder.join(".locks"))
    }

    fn open(&self, name: &str) -> Result<File> {
        let path = self.0.join(name);
        let open = || {
            File::options()
                .create(true)
                .truncate(false)
                .write(true)
                .open(&path)
        };
        std::fs::create_dir_all(&self.0)
            .and_then(|()| open())
            .map_err(|error| Error::io("create", &path, error))
    }

    /// Waits for a lock that is only ever held briefly.
    pub fn wait(&self, name: &str) -> Result<Lock> {
        let file = self.open(name)?;
        let _ = file.lock();
        Ok(Lock { _file: file })
    }

    /// `None` if another process holds it.
    pub fn take(&self, shard: Shard) -> Result<Option<Lock>> {
        let file = self.open(&shard.file_name())?;
        Ok((!matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
            .then_some(Lock { _file: file }))
    }

    /// The shards that are running. Call it while holding the setup lock.
    pub fn running(&self) -> Result<Vec<Shard>> {
        let mut running = Vec::new();
        for shard in shards_in(&self.0) {
            if self.take(shard)?.is_none() {
                running.push(shard);
            }
        }
        Ok(running)
    }
}

/// The shards that have a file in `folder`.
pub(crate) fn shards_in(folder: &Path) -> Vec<Shard> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut shards: Vec<Shard> = entries
        .filter_map(|entry| Shard::from_file_name(entry.file_name().to_str()?))
        .collect();
    shards.sort_unstable();
    shards
}
