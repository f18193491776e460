//! The sums of one point. They are whole numbers, so they do not depend on how the sets were cut into pieces.

use std::collections::{BTreeMap, BTreeSet};

use polars::prelude::{Column, DataFrame, PolarsResult};

use crate::campaign::{Config, Realised, BILLION};
use crate::search::Kind;
use crate::store::{Cell, Piece};

/// Some sets, and the sum of their realised loads in billionths.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Sum {
    pub sets: u64,
    pub load: u128,
}

impl std::iter::Sum for Sum {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |all, part| Self { sets: all.sets + part.sets, load: all.load + part.load })
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Tally {
    /// By the cells of the tests and then the mined tests.
    groups: BTreeMap<Vec<Option<Cell>>, Sum>,
    /// The sets that every measure has been taken of.
    pub complete: u64,
    pub realised: Realised,
    /// The sets that have a response time under every test of `[response]`.
    pub timed: u64,
    /// For each of those tests, the sum of those sets' ratios in millionths, and of their squares.
    pub responses: Vec<(u128, u128)>,
    /// For each mined test and kind, the first sets that have such a violation.
    pub examples: BTreeMap<(usize, Kind), Vec<u64>>,
}

impl Tally {
    /// `piece` must have a column for each measure. Keeps up to `examples` sets per test and kind.
    pub(super) fn of(piece: &Piece, config: &Config, examples: usize) -> PolarsResult<Self> {
        let columns: Vec<&[Option<Cell>]> =
            config.measures().iter().map(|measure| &piece.cells[&measure.column()][..]).collect();
        let (grouped, responses) = columns.split_at(config.tests.len() + config.mine.tests.len());
        let mut tally =
            Self { groups: group(grouped, &piece.loads)?, responses: vec![(0, 0); responses.len()], ..Self::default() };
        for row in 0..piece.loads.len() {
            tally.realised.count(piece.loads[row], piece.redraws[row] > 0);
            tally.complete += u64::from(columns.iter().all(|column| column[row].is_some()));
            if !responses.is_empty() && responses.iter().all(|column| column[row].and_then(Cell::response).is_some()) {
                tally.timed += 1;
                for (sums, column) in tally.responses.iter_mut().zip(responses) {
                    let ratio = column[row].and_then(Cell::response).map_or(0, |ratio| u128::from(ratio.0));
                    *sums = (sums.0 + ratio, sums.1 + ratio * ratio);
                }
            }
        }
        for (test, column) in grouped[config.tests.len()..].iter().enumerate() {
            for kind in Kind::ALL {
                let sets = piece.range().zip(column.iter()).filter(|entry| entry.1.is_some_and(|cell| cell.has(kind)));
                tally.examples.insert((test, kind), sets.map(|entry| entry.0).take(examples).collect());
            }
        }
        Ok(tally)
    }

    /// Adds the tally of later sets of the same point.
    pub(super) fn add(&mut self, other: Self, examples: usize) {
        for (cells, part) in other.groups {
            let all = self.groups.entry(cells).or_default();
            *all = [*all, part].into_iter().sum();
        }
        (self.complete, self.timed) = (self.complete + other.complete, self.timed + other.timed);
        self.realised.add(other.realised);
        self.responses.resize(other.responses.len(), (0, 0));
        self.responses.iter_mut().zip(other.responses).for_each(|(all, part)| *all = (all.0 + part.0, all.1 + part.1));
        for (key, sets) in other.examples {
            let all = self.examples.entry(key).or_default();
            all.extend(sets);
            all.truncate(examples);
        }
    }

    /// The distinct cells of a column, in order.
    pub fn distinct(&self, column: usize) -> BTreeSet<Cell> {
        self.groups.keys().filter_map(|cells| cells[column]).collect()
    }

    /// The sets whose cells satisfy `wanted`.
    pub fn sum(&self, wanted: impl Fn(&[Option<Cell>]) -> bool) -> Sum {
        self.groups.iter().filter(|group| wanted(group.0)).map(|group| *group.1).sum()
    }

    /// The sets that have a cell in this column, and one that satisfies `wanted`.
    pub fn sum_of(&self, column: usize, wanted: impl Fn(Cell) -> bool) -> Sum {
        self.sum(|cells| cells[column].is_some_and(&wanted))
    }
}

/// Whole numbers that two rows share if and only if they have the same cells. Each column is a digit
/// with as many values as it has distinct cells, and a new key starts where another digit would not fit.
fn keys(columns: &[&[Option<Cell>]], rows: usize) -> Vec<Vec<u64>> {
    let (mut keys, mut values) = (Vec::<Vec<u64>>::new(), u64::MAX);
    for column in columns {
        let mut distinct = Vec::new();
        let digit = |cell| {
            distinct.iter().position(|&known| known == cell).unwrap_or_else(|| {
                distinct.push(cell);
                distinct.len() - 1
            }) as u64
        };
        let digits: Vec<u64> = column.iter().copied().map(digit).collect();
        let base = distinct.len() as u64;
        match keys.last_mut().zip(values.checked_mul(base)) {
            Some((key, product)) => {
                (0..rows).for_each(|row| key[row] = key[row] * base + digits[row]);
                values = product;
            }
            None => {
                keys.push(digits);
                values = base;
            }
        }
    }
    keys
}

/// Groups the sets by their cells. polars is built without optimisation, so it is given a few integer columns only.
fn group(columns: &[&[Option<Cell>]], loads: &[f64]) -> PolarsResult<BTreeMap<Vec<Option<Cell>>, Sum>> {
    let keys = keys(columns, loads.len());
    let names: Vec<String> = (0..keys.len()).map(|key| format!("key{key}")).collect();
    let mut frame: Vec<Column> = names.iter().zip(keys).map(|(name, key)| Column::new(name.into(), key)).collect();
    frame
        .push(Column::new("load".into(), loads.iter().map(|load| (load * BILLION).round() as u64).collect::<Vec<_>>()));
    let frame = DataFrame::new(loads.len(), frame)?;
    let groups = frame.group_by(&names)?.select(["load"]);
    // The eager sum is deprecated in favour of the lazy engine, which would double the build time.
    #[allow(deprecated)]
    let sums = groups.sum()?;
    let value = |name: &str, row: usize| PolarsResult::Ok(sums.column(name)?.u64()?.get(row).unwrap_or(0));
    let entry = |(row, members): (usize, polars::frame::group_by::GroupsIndicator<'_>)| {
        let cells = columns.iter().map(|column| column[members.first() as usize]).collect();
        Ok((cells, Sum { sets: members.len() as u64, load: value("load_sum", row)?.into() }))
    };
    groups.get_groups().iter().enumerate().map(entry).collect()
}
