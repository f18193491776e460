//! From raw rows, in any format, to valid sets in whole ticks.

use std::collections::HashMap;

use super::columns::Field;
use super::number::Number;
use super::{Entry, Sets};
use crate::error::{Error, Result};
use crate::model::{Invalid, Job, JobSet, Task, TaskSet, Time, Unit};

/// A task or job as it was written. It is packed, since a file may hold many millions.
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
        Self { line: u32::try_from(line).unwrap_or(u32::MAX), ..Self::default() }
    }

    pub fn set(&mut self, field: Field, number: Number) {
        (self.digits[field as usize], self.decimals[field as usize]) = (number.digits, number.decimals);
        self.given |= 1 << field as u8;
    }

    fn get(&self, field: Field) -> Option<Number> {
        let number = Number { digits: self.digits[field as usize], decimals: self.decimals[field as usize] };
        (self.given >> field as u8 & 1 == 1).then_some(number)
    }
}

#[derive(Debug, Default)]
pub(super) struct RawSet {
    id: String,
    rows: Vec<RawRow>,
    names: Vec<String>,
    pub processors: Option<u32>,
}

impl RawSet {
    pub fn push(&mut self, row: RawRow, name: Option<String>) {
        if let Some(name) = name {
            self.names.resize(self.rows.len(), String::new());
            self.names.push(name);
        }
        self.rows.push(row);
    }
}

/// The rows of a file, gathered by set.
#[derive(Debug, Default)]
pub(super) struct RawFile {
    jobs: bool,
    sets: Vec<RawSet>,
    positions: HashMap<String, usize>,
    current: usize,
}

impl RawFile {
    pub fn new(jobs: bool) -> Self {
        Self { jobs, ..Self::default() }
    }

    /// The set with this id, which is opened if it is new.
    pub fn set(&mut self, id: &str) -> &mut RawSet {
        if self.sets.get(self.current).is_none_or(|set| set.id != id) {
            self.current = *self.positions.entry(id.to_owned()).or_insert(self.sets.len());
            if self.current == self.sets.len() {
                let rows = Vec::with_capacity(self.sets.last().map_or(0, |last| last.rows.len()));
                self.sets.push(RawSet { id: id.to_owned(), rows, ..RawSet::default() });
            }
        }
        &mut self.sets[self.current]
    }

    pub fn assemble(self, file: &str, processors: Option<u32>) -> Result<Sets> {
        if self.sets.is_empty() {
            return Err(Error::Input(format!("{file} holds no tasks or jobs")));
        }
        let sets = self.sets.into_iter();
        if self.jobs {
            sets.map(|raw| entry(raw, file, processors, job, JobSet::in_unit)).collect::<Result<_>>().map(Sets::Jobs)
        } else {
            sets.map(|raw| entry(raw, file, processors, task, TaskSet::in_unit)).collect::<Result<_>>().map(Sets::Tasks)
        }
    }
}

/// A row with the tick of its set.
struct Scaled<'a>(&'a RawRow, Unit);

impl Scaled<'_> {
    fn optional(&self, field: Field) -> std::result::Result<Option<Time>, String> {
        let Some(number) = self.0.get(field) else { return Ok(None) };
        number.scaled(self.1.decimals).map(Some).ok_or_else(|| {
            let (value, tick) = (Unit { decimals: number.decimals }.show(number.digits), self.1.show(1));
            format!("{value} is beyond the limit of 10^18 ticks, because the finest time of its set makes a tick {tick}; round the times")
        })
    }

    fn required(&self, field: Field, name: &str) -> std::result::Result<Time, String> {
        self.optional(field)?.ok_or_else(|| format!("{name} is missing"))
    }
}

fn task(row: &Scaled<'_>) -> std::result::Result<Task, String> {
    let (wcet, period) = (row.required(Field::Wcet, "wcet")?, row.required(Field::Period, "period")?);
    Ok(Task {
        offset: row.optional(Field::Start)?.unwrap_or(0),
        width: row.0.width.unwrap_or(1),
        bcet: row.optional(Field::Bcet)?.unwrap_or(1),
        wcet,
        deadline: row.optional(Field::Deadline)?.unwrap_or(period),
        period,
    })
}

fn job(row: &Scaled<'_>) -> std::result::Result<Job, String> {
    Ok(Job {
        release: row.required(Field::Start, "release")?,
        width: row.0.width.unwrap_or(1),
        bcet: row.optional(Field::Bcet)?.unwrap_or(1),
        wcet: row.required(Field::Wcet, "wcet")?,
        deadline: row.required(Field::Deadline, "deadline")?,
    })
}

fn entry<Item, Set>(
    raw: RawSet,
    file: &str,
    processors: Option<u32>,
    item: fn(&Scaled<'_>) -> std::result::Result<Item, String>,
    validate: fn(u32, Vec<Item>, Unit) -> std::result::Result<Set, Invalid>,
) -> Result<Entry<Set>> {
    let RawSet { id, rows, names, .. } = raw;
    let at = |row: usize, cause: String| match rows.get(row) {
        Some(row) => Error::at(file, row.line as usize, cause),
        None => Error::Input(format!("{file}: {cause}")),
    };
    let processors = processors.or(raw.processors);
    let processors =
        processors.ok_or_else(|| at(0, "the processor count is not given; pass -m N or add an `m` column".into()))?;
    let unit = Unit { decimals: rows.iter().flat_map(|row| row.decimals).max().unwrap_or(0) };
    let mut items = Vec::with_capacity(rows.len());
    for (index, row) in rows.iter().enumerate() {
        items.push(item(&Scaled(row, unit)).map_err(|cause| at(index, cause))?);
    }
    let set = validate(processors, items, unit).map_err(|invalid| at(invalid.row.unwrap_or(0), invalid.cause))?;
    let mut actual = Vec::new();
    if rows.iter().any(|row| row.get(Field::Actual).is_some()) {
        for (index, row) in rows.iter().enumerate() {
            actual.push(actual_time(&Scaled(row, unit)).map_err(|cause| at(index, cause))?);
        }
    }
    Ok(Entry { id, set, unit, names, actual })
}

fn actual_time(row: &Scaled<'_>) -> std::result::Result<Time, String> {
    let (bcet, wcet) = (row.optional(Field::Bcet)?.unwrap_or(1), row.required(Field::Wcet, "wcet")?);
    within(row.optional(Field::Actual)?.unwrap_or(wcet), bcet, wcet, row.1)
}

/// Checks an actual execution time against its bounds.
pub(super) fn within(actual: Time, bcet: Time, wcet: Time, unit: Unit) -> std::result::Result<Time, String> {
    if (bcet..=wcet).contains(&actual) {
        return Ok(actual);
    }
    Err(format!("actual {} is outside bcet {} to wcet {}", unit.show(actual), unit.show(bcet), unit.show(wcet)))
}
