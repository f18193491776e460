//! Tasks and jobs as they were written, in any format.

use rustc_hash::FxHashMap;

use super::features::Pin;
use super::highest::Highest;
use super::names::Field;
use super::number::Number;
use super::statements::Statements;

/// One task or job. It is packed, since a file may hold many millions.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct RawRow {
    digits: [u64; Field::COUNT],
    decimals: [u8; Field::COUNT],
    /// A bit for each field that was given.
    given: u8,
    pub width: Option<u32>,
    pub line: u32,
}

impl RawRow {
    pub fn on_line(line: usize) -> Self {
        Self {
            line: u32::try_from(line).unwrap_or(u32::MAX),
            ..Self::default()
        }
    }

    pub fn set(&mut self, field: Field, number: Number) {
        (self.digits[field as usize], self.decimals[field as usize]) =
            (number.digits, number.decimals);
        self.given |= 1 << field as u8;
    }

    pub fn get(&self, field: Field) -> Option<Number> {
        let number = Number {
            digits: self.digits[field as usize],
            decimals: self.decimals[field as usize],
        };
        (self.given >> field as u8 & 1 == 1).then_some(number)
    }

    /// Its times, with 0 for those that are not given.
    pub fn times(&self) -> impl Iterator<Item = Number> {
        self.digits
            .into_iter()
            .zip(self.decimals)
            .map(|(digits, decimals)| Number { digits, decimals })
    }

    /// The decimal places of its finest time.
    pub fn decimals(&self) -> u8 {
        self.decimals.into_iter().max().unwrap_or(0)
    }
}

#[derive(Debug, Default)]
pub(super) struct RawSet {
    pub id: String,
    pub rows: Vec<RawRow>,
    /// By row, up to the last that has one.
    pub names: Vec<String>,
    /// The same.
    pub priorities: Vec<Option<i128>>,
    pub pins: Vec<Pin>,
    pub processors: Option<u32>,
}

impl RawSet {
    pub fn push(&mut self, row: RawRow, name: Option<String>, priority: Option<i128>) {
        if let Some(name) = name {
            self.names.resize(self.rows.len(), String::new());
            self.names.push(name);
        }
        if priority.is_some() {
            self.priorities.resize(self.rows.len(), None);
            self.priorities.push(priority);
        }
        self.rows.push(row);
    }
}

/// The rows of a file, gathered by set.
#[derive(Debug)]
pub(super) struct RawFile {
    pub jobs: bool,
    pub sets: Vec<RawSet>,
    /// How the format reads priorities.
    pub highest: Highest,
    /// Whether the format has priorities, and the rows have been sorted by them.
    pub in_priority_order: bool,
    /// The line that says that the tasks are sporadic.
    pub sporadic_at: Option<usize>,
    pub statements: Statements,
    positions: FxHashMap<String, usize>,
    current: usize,
}

impl RawFile {
    pub fn new(jobs: bool) -> Self {
        Self {
            jobs,
            sets: Vec::new(),
            highest: Highest::Smallest,
            in_priority_order: false,
            sporadic_at: None,
            statements: Statements::default(),
            positions: FxHashMap::default(),
            current: 0,
        }
    }

    /// The set with this id, which is opened if it is new.
    pub fn set(&mut self, id: &str) -> &mut RawSet {
        if self.sets.get(self.current).is_none_or(|set| set.id != id) {
            self.current = *self
                .positions
                .entry(id.to_owned())
                .or_insert(self.sets.len());
            if self.current == self.sets.len() {
                let rows = Vec::with_capacity(self.sets.last().map_or(0, |last| last.rows.len()));
                self.sets.push(RawSet {
                    id: id.to_owned(),
                    rows,
                    ..RawSet::default()
                });
            }
        }
        &mut self.sets[self.current]
    }
}
