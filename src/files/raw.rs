//! Tasks and jobs as they were written, in any format.

use rustc_hash::FxHashMap;

use super::features::Pin;
use super::highest::Highest;
use super::names::Field;
use super::number::Number;
use super::statements::{Statement, Statements};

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

/// The sizes of one row, as they are read. Each has a width, and a bcet or a wcet.
#[derive(Debug, Default)]
pub(super) struct RawSizes(Vec<RawRow>);

impl RawSizes {
    /// Takes a time of `row`: its own, or one at a width.
    pub fn set(&mut self, row: &mut RawRow, at_width: Option<u32>, field: Field, number: Number) {
        if at_width.is_none() {
            return row.set(field, number);
        }
        let position = self
            .0
            .iter()
            .rposition(|size| size.width == at_width)
            .unwrap_or_else(|| {
                self.0.push(RawRow {
                    width: at_width,
                    line: row.line,
                    ..RawRow::default()
                });
                self.0.len() - 1
            });
        self.0[position].set(field, number);
    }

    pub fn has(&self, width: u32) -> bool {
        self.0.iter().any(|size| size.width == Some(width))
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
    /// The same.
    pub frames: Vec<Option<u32>>,
    /// Each size with the position of its row, in the order of the rows.
    pub sizes: Vec<(usize, RawRow)>,
    pub pins: Vec<Pin>,
    pub processors: Option<u32>,
}

impl RawSet {
    /// Gives the next row these sizes, and leaves them empty.
    pub fn add_sizes(&mut self, sizes: &mut RawSizes) {
        let row = self.rows.len();
        self.sizes.extend(sizes.0.drain(..).map(|size| (row, size)));
    }

    /// Makes the next row a frame.
    pub fn add_frame(&mut self, frame: u32) {
        self.frames.resize(self.rows.len(), None);
        self.frames.push(Some(frame));
    }

    /// Whatever holds times: the rows, and their sizes.
    pub fn timed(&self) -> impl Iterator<Item = &RawRow> {
        self.rows
            .iter()
            .chain(self.sizes.iter().map(|(_, size)| size))
    }

    pub fn timed_mut(&mut self) -> impl Iterator<Item = &mut RawRow> {
        self.rows
            .iter_mut()
            .chain(self.sizes.iter_mut().map(|(_, size)| size))
    }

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

    /// Its statements, with the first rows that have several widths or a second frame.
    pub fn all_statements(&self) -> Statements {
        let statement = |line: u32, what: &str| Statement {
            line: line as usize,
            what: what.into(),
            advice: String::new(),
        };
        let mut pairs = self.sets.iter().flat_map(|set| set.sizes.windows(2));
        let second_size = pairs.find(|pair| pair[0].0 == pair[1].0);
        let mut frames = self
            .sets
            .iter()
            .flat_map(|set| set.frames.iter().zip(&set.rows));
        let second_frame = frames.find(|(frame, _)| **frame > Some(1));
        Statements {
            moldable: second_size
                .map(|pair| statement(pair[1].1.line, "the row has several widths")),
            frames: second_frame.map(|(_, row)| statement(row.line, "the task has several frames")),
            ..self.statements.clone()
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
