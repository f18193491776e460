//! A result folder: the pieces that it holds.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_system::atomic::{read_shared, write_atomically, TEMPORARY_PREFIX};
use ganglab_system::parallel::Workers;

use crate::contents::{Contents, PointLabel};
use crate::inventory::{Inventory, Listed};
use crate::locks::{shards_in, Lock, Locks};
use crate::parquet_io::{encode, Checksummed};
use crate::piece::Piece;
use crate::shard::Shard;

/// A half-written file of this age has been abandoned, whatever the clocks of two nodes say.
const ABANDONED: Duration = Duration::from_secs(24 * 3600);
/// How often reading starts again because a file has changed.
const ATTEMPTS: usize = 40;

#[derive(Debug, Clone)]
pub struct Folder {
    pub path: PathBuf,
}

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
        }
    }

    /// Whether both are the same existing folder.
    pub fn is(&self, other: &Self) -> bool {
        self.path == other.path
            || self
                .path
                .canonicalize()
                .is_ok_and(|path| other.path.canonicalize().is_ok_and(|other| other == path))
    }

    /// Removes the half-written files of runs that were killed. Only its age shows that nobody is
    /// still writing one.
    pub fn remove_leftovers(&self) {
        for entry in std::fs::read_dir(self.path.join("sets"))
            .into_iter()
            .flatten()
            .flatten()
        {
            let age = entry
                .metadata()
                .and_then(|status| status.modified())
                .ok()
                .and_then(|modified| modified.elapsed().ok());
            if entry
                .file_name()
                .to_string_lossy()
                .starts_with(TEMPORARY_PREFIX)
                && age > Some(ABANDONED)
            {
                let _ = std::fs::remove_file(entry.path());
            }
        }
    }

    /// Waits until no other report is being written.
    pub fn lock_report(&self) -> Result<Lock> {
        Locks::of(&self.path).wait("report")
    }

    /// Records that a shard has started, so that a report can name its missing siblings.
    pub fn note_shard(&self, shard: Shard) -> Result<()> {
        if shard == Shard::WHOLE {
            return Ok(());
        }
        write_atomically(
            &self.path.join("shards").join(shard.file_name()),
            &[],
            false,
        )
    }

    pub fn shards(&self) -> Vec<Shard> {
        shards_in(&self.path.join("shards"))
    }

    /// Writes a piece, over `replacing` if it is a fuller version of that, and returns its path.
    pub fn store(
        &self,
        piece: &Piece,
        point: &PointLabel,
        replacing: Option<&Listed>,
    ) -> Result<PathBuf> {
        let fresh = || {
            self.path
                .join("sets")
                .join(format!("{}-{:010}.parquet", point.id, piece.start))
        };
        let path = replacing.map_or_else(fresh, |listed| listed.path.clone());
        write_piece(&path, piece, point).map(|()| path)
    }

    /// Does `work` on an inventory, and again on a new one if another process changes a file
    /// meanwhile.
    pub fn with_inventory<T>(
        &self,
        contents: &Contents,
        workers: &Workers,
        mut work: impl FnMut(Inventory) -> Result<T>,
    ) -> Result<T> {
        let mut attempts = 0..ATTEMPTS;
        loop {
            match self.list(contents, workers).and_then(&mut work) {
                Err(Error::Changed(_)) if attempts.next().is_some() => {
                    std::thread::sleep(Duration::from_millis(50))
                }
                outcome => return outcome,
            }
        }
    }

    pub fn scan(&self, contents: &Contents, workers: &Workers) -> Result<Inventory> {
        self.with_inventory(contents, workers, Ok)
    }

    /// Those in `sets`, by name.
    pub(crate) fn parquet_files(&self) -> Result<Vec<PathBuf>> {
        let sets = self.path.join("sets");
        let entries = if sets.exists() {
            std::fs::read_dir(&sets).and_then(Iterator::collect)
        } else {
            Ok(Vec::new())
        };
        let mut paths: Vec<PathBuf> = entries
            .map_err(|error| Error::io("list", &sets, error))?
            .iter()
            .map(std::fs::DirEntry::path)
            .collect();
        paths.retain(|path| {
            path.extension()
                .is_some_and(|extension| extension == "parquet")
        });
        paths.sort();
        Ok(paths)
    }

    /// Checks every file in `sets`.
    fn list(&self, contents: &Contents, workers: &Workers) -> Result<Inventory> {
        let paths = self.parquet_files()?;
        let summaries = workers.map(&paths, |path| match read_shared(path) {
            Ok(bytes) => Ok(Some(
                Checksummed::open(bytes).and_then(|file| file.summary()),
            )),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::io("read", path, error)),
        })?;
        let positions: HashMap<&str, usize> = contents
            .points
            .iter()
            .enumerate()
            .map(|(position, point)| (point.id.as_str(), position))
            .collect();
        let mut inventory = Inventory {
            pieces: vec![Vec::new(); contents.points.len()],
            redundant: Vec::new(),
            damaged: Vec::new(),
            foreign: 0,
        };
        for (path, summary) in paths.into_iter().zip(summaries) {
            match summary {
                Some(Ok(summary)) => match positions.get(summary.point.as_str()) {
                    Some(&point) => inventory.pieces[point].push(Listed::new(
                        path,
                        summary,
                        contents.first_format,
                    )),
                    None => inventory.foreign += 1,
                },
                Some(Err(cause)) if is_named_as_piece(&path) => {
                    inventory.damaged.push((path, cause.to_string()))
                }
                Some(Err(_)) => inventory.foreign += 1,
                None => return Err(Error::Changed(path)),
            }
        }
        for (pieces, point) in inventory.pieces.iter_mut().zip(&contents.points) {
            pieces.sort_by_key(|piece| {
                (
                    piece.range.start,
                    std::cmp::Reverse((
                        piece.range.end,
                        piece.is_current(&contents.measures),
                        piece.summary.complete.len(),
                    )),
                )
            });
            let mut covered = 0;
            pieces.retain_mut(|piece| {
                inventory
                    .redundant
                    .extend((piece.range.end <= covered).then(|| piece.path.clone()));
                piece.range = piece.range.start.max(covered)..piece.range.end.min(point.sets);
                covered = covered.max(piece.range.end);
                !piece.range.is_empty()
            });
        }
        Ok(inventory)
    }

    /// Moves the damaged files out of the way, to `damaged/`, and says so.
    pub fn set_aside(&self, inventory: &Inventory) -> Result<Vec<String>> {
        let aside = self.path.join("damaged");
        let set_aside = |(path, cause): &(PathBuf, String)| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let target = (1..)
                .map(|copy| aside.join(format!("{name}.{copy}")))
                .find(|target| !target.exists())
                .unwrap_or_default();
            match std::fs::create_dir_all(&aside).and_then(|()| std::fs::rename(path, target)) {
                Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
                    Err(Error::io("move", path, error))
                }
                _ => Ok(format!(
                    "{} is damaged: {cause}. It is moved to {}, and its sets are computed again",
                    path.display(),
                    aside.display()
                )),
            }
        };
        inventory.damaged.iter().map(set_aside).collect()
    }
}

pub(crate) fn write_piece(path: &Path, piece: &Piece, point: &PointLabel) -> Result<()> {
    let bytes = encode(piece, point).map_err(|error| Error::io("encode", path, error))?;
    write_atomically(path, &bytes, true)
}

/// Whether a file has the kind of name that [`Folder::store`] gives. No other is ever moved.
pub fn is_named_as_piece(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let parts = name
        .strip_prefix('p')
        .and_then(|name| name.strip_suffix(".parquet")?.split_once('-'));
    parts.is_some_and(|(point, start)| {
        point.len() >= 16 && start.len() == 10 && start.bytes().all(|byte| byte.is_ascii_digit())
    })
}
