//! A result folder: the pieces that it holds.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::contents::{Contents, PointLabel};
use super::locks::{shards_in, Lock, Locks};
use super::measure::Measure;
use super::parquet_io::{encode, Sealed};
use super::piece::Piece;
use super::shard::Shard;
use crate::error::{Error, Result};
use crate::files::{write_atomically, TEMPORARY_PREFIX};
use crate::parallel::Workers;

#[derive(Debug, Clone)]
pub(crate) struct Folder {
    pub path: PathBuf,
}

/// A sound piece on disk.
#[derive(Debug, Clone)]
pub(crate) struct Listed {
    pub path: PathBuf,
    /// Its sets that no earlier piece holds, so that a set stored twice counts once.
    pub range: Range<u64>,
    complete: Vec<String>,
}

impl Listed {
    pub fn has_all(&self, measures: &[Measure]) -> bool {
        measures.iter().all(|measure| self.complete.contains(&measure.column()))
    }

    /// The sets that count, with a column for each of `measures`.
    pub fn read_counted(&self, measures: &[Measure]) -> Result<Piece> {
        let mut piece = self.read()?.slice(&self.range);
        piece.widen(measures);
        Ok(piece)
    }

    /// The whole file.
    pub fn read(&self) -> Result<Piece> {
        let read = || Sealed::open(std::fs::read(&self.path)?)?.piece();
        let piece = read().map_err(|cause| Error::io("read", &self.path, cause))?;
        let holds = piece.start <= self.range.start && self.range.end <= piece.range().end;
        holds.then_some(piece).ok_or_else(|| Error::io("read", &self.path, "it changed meanwhile; try again"))
    }
}

/// What a folder holds of some contents.
pub(crate) struct Inventory {
    /// For each point, its pieces in order.
    pub pieces: Vec<Vec<Listed>>,
    /// The files that cannot be used, each with the reason.
    pub damaged: Vec<(PathBuf, String)>,
    /// How many sound pieces belong to none of the points.
    pub foreign: usize,
}

impl Inventory {
    /// The parts of `range` that no piece of this point holds.
    pub fn gaps(&self, point: usize, range: Range<u64>) -> Vec<Range<u64>> {
        let (mut gaps, mut from) = (Vec::new(), range.start);
        for held in
            self.pieces[point].iter().map(|piece| piece.range.clone()).chain(std::iter::once(range.end..range.end))
        {
            gaps.extend(Some(from..held.start.min(range.end)).filter(|gap| !gap.is_empty()));
            from = from.max(held.end);
        }
        gaps
    }

    /// Whether every measure is stored for every set of a shard.
    pub fn covers(&self, contents: &Contents, shard: Shard) -> bool {
        let measures = contents.measures.clone();
        self.pieces.iter().enumerate().all(|(point, pieces)| {
            let slice = shard.slice(point, contents.sets);
            let mut within =
                pieces.iter().filter(|piece| piece.range.start.max(slice.start) < piece.range.end.min(slice.end));
            self.gaps(point, slice.clone()).is_empty() && within.all(|piece| piece.has_all(&measures))
        })
    }
}

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned() }
    }

    /// Whether both are the same existing folder.
    pub fn is(&self, other: &Self) -> bool {
        self.path == other.path
            || self.path.canonicalize().is_ok_and(|path| other.path.canonicalize().is_ok_and(|other| other == path))
    }

    /// Removes the half-written files of a run that was killed.
    pub fn remove_leftovers(&self) {
        for entry in std::fs::read_dir(self.path.join("sets")).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(TEMPORARY_PREFIX) {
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
        write_atomically(&self.path.join("shards").join(shard.file_name()), &[], false)
    }

    pub fn shards(&self) -> Vec<Shard> {
        shards_in(&self.path.join("shards"))
    }

    /// Writes a piece, over `replacing` if it is a fuller version of that.
    pub fn store(&self, piece: &Piece, point: &PointLabel, replacing: Option<&Listed>) -> Result<()> {
        let fresh = || self.path.join("sets").join(format!("{}-{:010}.parquet", point.id, piece.start));
        let path = replacing.map_or_else(fresh, |listed| listed.path.clone());
        write_atomically(&path, &encode(piece, point).map_err(|error| Error::io("encode", &path, error))?, true)
    }

    /// Checks every file in `sets`.
    pub fn scan(&self, contents: &Contents, workers: &Workers) -> Result<Inventory> {
        let sets = self.path.join("sets");
        let entries = if sets.exists() { std::fs::read_dir(&sets).and_then(Iterator::collect) } else { Ok(Vec::new()) };
        let mut paths: Vec<PathBuf> =
            entries.map_err(|error| Error::io("list", &sets, error))?.iter().map(std::fs::DirEntry::path).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "parquet"));
        paths.sort();
        let summaries = workers.map(&paths, |path| match std::fs::read(path) {
            Ok(bytes) => Ok(Some(Sealed::open(bytes).and_then(|file| file.summary()))),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::io("read", path, error)),
        })?;
        let positions: HashMap<&str, usize> =
            contents.points.iter().enumerate().map(|(position, point)| (point.id.as_str(), position)).collect();
        let mut inventory =
            Inventory { pieces: vec![Vec::new(); contents.points.len()], damaged: Vec::new(), foreign: 0 };
        for (path, summary) in paths.into_iter().zip(summaries) {
            match summary {
                Some(Ok(summary)) => match positions.get(summary.point.as_str()) {
                    Some(&point) => {
                        inventory.pieces[point].push(Listed { path, range: summary.range, complete: summary.complete })
                    }
                    None => inventory.foreign += 1,
                },
                Some(Err(cause)) => inventory.damaged.push((path, cause.to_string())),
                None => {}
            }
        }
        for pieces in &mut inventory.pieces {
            pieces.sort_by_key(|piece| (piece.range.start, std::cmp::Reverse((piece.range.end, piece.complete.len()))));
            let mut covered = 0;
            pieces.retain_mut(|piece| {
                piece.range = piece.range.start.max(covered)..piece.range.end.min(contents.sets);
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
                Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(Error::io("move", path, error)),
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
