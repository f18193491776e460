//! What a folder holds, from the footers of its files.

use std::io::ErrorKind;
use std::ops::Range;
use std::path::PathBuf;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_system::atomic::read_shared;

use crate::basis::Basis;
use crate::contents::Contents;
use crate::measure::Measure;
use crate::parquet_io::{Checksummed, Summary};
use crate::piece::Piece;
use crate::retraction::Retracted;
use crate::shard::Shard;

/// A sound piece on disk.
#[derive(Debug, Clone)]
pub struct Listed {
    pub path: PathBuf,
    /// Its sets that no earlier piece holds, so that a set stored twice counts once.
    pub range: Range<u64>,
    pub(crate) summary: Summary,
    first_format: Basis,
}

impl Listed {
    pub(crate) fn new(path: PathBuf, summary: Summary, first_format: Basis) -> Self {
        Self {
            path,
            range: summary.range.clone(),
            summary,
            first_format,
        }
    }

    /// Whether every set has this measure, on a basis that is `good`.
    fn has_where(&self, measure: &Measure, good: impl Fn(&Basis) -> bool) -> bool {
        let column = measure.column();
        self.summary.complete.contains(&column)
            && match &self.summary.bases {
                Some(bases) => bases
                    .get(&column)
                    .is_some_and(|runs| runs.iter().all(|run| good(&run.1))),
                None => good(&self.first_format),
            }
    }

    /// The bases of its results of a measure.
    fn bases(&self, measure: &Measure) -> Vec<Basis> {
        match &self.summary.bases {
            Some(bases) => bases
                .get(&measure.column())
                .into_iter()
                .flatten()
                .map(|run| run.1)
                .collect(),
            None => vec![self.first_format],
        }
    }

    /// Whether every set has a result for each measure, if perhaps from older methods or a smaller
    /// budget.
    pub fn has(&self, measures: &[(Measure, Basis)]) -> bool {
        measures
            .iter()
            .all(|(measure, wanted)| self.has_where(measure, |own| own.is_of(wanted)))
    }

    /// Whether a run would have nothing to add.
    pub fn is_current(&self, measures: &[(Measure, Basis)]) -> bool {
        measures.iter().all(|(measure, wanted)| {
            self.has_where(measure, |own| own.is_of(wanted) && !own.is_behind(wanted))
        })
    }

    /// The sets that count, with a column for each of `measures`.
    pub fn read_counted(&self, measures: &[(Measure, Basis)]) -> Result<Piece> {
        let piece = self.read(measures)?;
        Ok(if piece.range() == self.range {
            piece
        } else {
            piece.slice(&self.range)
        })
    }

    /// The whole file, with a column for each of `measures`.
    pub fn read(&self, measures: &[(Measure, Basis)]) -> Result<Piece> {
        let bytes = read_shared(&self.path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Error::Changed(self.path.clone()),
            _ => Error::io("read", &self.path, error),
        })?;
        let mut piece = Checksummed::open(bytes)
            .and_then(|file| file.piece(self.first_format))
            .map_err(|cause| Error::io("read", &self.path, cause))?;
        piece.fit(measures);
        let holds = piece.start <= self.range.start && self.range.end <= piece.range().end;
        holds
            .then_some(piece)
            .ok_or_else(|| Error::Changed(self.path.clone()))
    }
}

/// What a folder holds of some contents.
pub struct Inventory {
    /// For each point, its pieces in order.
    pub pieces: Vec<Vec<Listed>>,
    /// The pieces whose every set an earlier one holds.
    pub redundant: Vec<PathBuf>,
    /// The pieces that cannot be used, each with the reason.
    pub damaged: Vec<(PathBuf, String)>,
    /// How many files belong to none of the points.
    pub foreign: usize,
}

impl Inventory {
    /// The parts of `range` that no piece of this point holds.
    pub fn gaps(&self, point: usize, range: Range<u64>) -> Vec<Range<u64>> {
        let (mut gaps, mut from) = (Vec::new(), range.start);
        for held in self.pieces[point]
            .iter()
            .map(|piece| piece.range.clone())
            .chain(std::iter::once(range.end..range.end))
        {
            gaps.extend(Some(from..held.start.min(range.end)).filter(|gap| !gap.is_empty()));
            from = from.max(held.end);
        }
        gaps
    }

    /// The measures that have results which may be wrong.
    pub fn retracted(&self, contents: &Contents) -> Vec<Retracted> {
        let bases = |(measure, _): &(Measure, Basis)| {
            self.pieces
                .iter()
                .flatten()
                .flat_map(|piece| piece.bases(measure))
                .collect()
        };
        Retracted::among(&contents.measures, bases)
    }

    /// How many sets have a row.
    pub fn sets(&self) -> u64 {
        (0..self.pieces.len())
            .map(|point| self.sets_of(point))
            .sum()
    }

    /// The same for the point at this position.
    pub fn sets_of(&self, point: usize) -> u64 {
        let pieces = self.pieces[point].iter();
        pieces
            .map(|piece| piece.range.end - piece.range.start)
            .sum()
    }

    /// Whether every measure is stored and current for every set of a shard.
    pub fn covers(&self, contents: &Contents, shard: Shard) -> bool {
        self.pieces.iter().enumerate().all(|(point, pieces)| {
            let slice = contents.slice(shard, point);
            let mut within = pieces.iter().filter(|piece| {
                piece.range.start.max(slice.start) < piece.range.end.min(slice.end)
            });
            self.gaps(point, slice.clone()).is_empty()
                && within.all(|piece| piece.is_current(&contents.measures))
        })
    }
}
