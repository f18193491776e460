//! A piece: the results of consecutive sets of one point. It is the unit of storage.

use std::collections::BTreeMap;
use std::ops::Range;

use super::cell::Cell;
use super::measure::Measure;
use crate::generate::Generated;

/// The columns that every piece has, beside one or two for each measure.
pub(crate) const FIXED_COLUMNS: [&str; 13] = [
    "point",
    "processors",
    "tasks",
    "utilizations",
    "widths",
    "periods",
    "deadline_ratio",
    "offsets",
    "bcet_ratio",
    "load",
    "index",
    "realised_load",
    "redraws",
];

/// The keys whose columns come last, since the first format did not have them.
pub(crate) const TRAILING_KEYS: [&str; 2] = ["max_share", "rounding"];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Piece {
    /// The index of its first set.
    pub start: u64,
    pub loads: Vec<f64>,
    pub redraws: Vec<i64>,
    /// By the column of each measure. A cell is empty while a measure that was added later is still to be taken.
    pub cells: BTreeMap<String, Vec<Option<Cell>>>,
}

impl Piece {
    /// The most sets of a piece.
    pub const MAX_SETS: u64 = 16_384;

    pub fn new(start: u64) -> Self {
        Self { start, loads: Vec::new(), redraws: Vec::new(), cells: BTreeMap::new() }
    }

    pub fn range(&self) -> Range<u64> {
        self.start..self.start + self.loads.len() as u64
    }

    /// The rows of the sets with these indices, which it must hold.
    pub fn rows(&self, indices: &Range<u64>) -> Range<usize> {
        (indices.start - self.start) as usize..(indices.end - self.start) as usize
    }

    /// Gives it a column for each measure, so that all pieces of a folder have the same ones.
    pub fn widen(&mut self, measures: &[Measure]) {
        for measure in measures {
            self.cells.entry(measure.column()).or_default();
        }
        self.cells.values_mut().for_each(|column| column.resize(self.loads.len(), None));
    }

    /// Fills in one set, which it holds or which is the next. `cells` has an entry for each column.
    pub fn record(&mut self, index: u64, generated: &Generated, cells: impl Iterator<Item = Option<Cell>>) {
        let row = (index - self.start) as usize;
        if row == self.loads.len() {
            self.loads.push(generated.set.load());
            self.redraws.push(generated.redraws as i64);
        }
        for (column, cell) in self.cells.values_mut().zip(cells) {
            column.resize(self.loads.len(), None);
            column[row] = column[row].or(cell);
        }
    }

    /// The part with these indices, which it must hold.
    pub fn slice(&self, indices: &Range<u64>) -> Self {
        let rows = self.rows(indices);
        Self {
            start: indices.start,
            loads: self.loads[rows.clone()].to_vec(),
            redraws: self.redraws[rows.clone()].to_vec(),
            cells: self.cells.iter().map(|(name, column)| (name.clone(), column[rows.clone()].to_vec())).collect(),
        }
    }
}
