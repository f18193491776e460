//! From raw rows, in any format, to valid sets in whole ticks.

use super::features::Pin;
use super::hints::{Highest, Hints};
use super::names::Field;
use super::raw::{RawFile, RawRow, RawSet};
use super::{Entry, Sets};
use crate::error::{Error, Result};
use crate::model::{Invalid, Job, JobSet, Task, TaskSet, Time, Unit};

pub(super) fn assemble(raw: RawFile, file: &str, hints: &Hints, warnings: &mut Vec<String>) -> Result<Sets> {
    if raw.sets.is_empty() {
        return Err(Error::Input(format!("{file} holds no tasks or jobs")));
    }
    let highest = hints.highest.unwrap_or(raw.highest);
    if raw.sets.iter().any(|set| !set.priorities.is_empty()) {
        warnings.push(format!(
            "{file} gives priorities, and the {} number is taken as the highest; --highest-priority changes that",
            highest.name()
        ));
    }
    let mut counts = raw.sets.iter().filter_map(|set| set.processors.zip(hints.processors));
    if let Some((own, asked)) = counts.find(|(own, asked)| own != asked && !hints.overrides_quietly) {
        warnings.push(format!(
            "{file}: -m {asked} overrides the file's processor count of {own}. If that is what each task needs, call \
             its column `width`"
        ));
    }
    let mut rows = raw.sets.iter().flat_map(|set| &set.rows);
    if let Some(row) = rows.find(|row| row.get(Field::Bcet).is_some_and(|bcet| bcet.digits == 0)) {
        warnings.push(format!(
            "{file}, line {}: a least cost of 0 is read as one tick, the shortest execution in the model",
            row.line
        ));
    }
    let (sets, context) = (raw.sets.into_iter(), (file, hints.processors, highest, raw.in_priority_order));
    if raw.jobs {
        sets.map(|raw| entry(raw, context, job, JobSet::in_unit)).collect::<Result<_>>().map(Sets::Jobs)
    } else {
        sets.map(|raw| entry(raw, context, task, TaskSet::in_unit)).collect::<Result<_>>().map(Sets::Tasks)
    }
}

/// A row with the tick of its set.
struct Scaled<'a>(&'a RawRow, Unit);

impl Scaled<'_> {
    fn optional(&self, field: Field) -> std::result::Result<Option<Time>, String> {
        let Some(number) = self.0.get(field) else { return Ok(None) };
        number.scaled(self.1.decimals).map(Some).ok_or_else(|| {
            let (value, tick) = (Unit { decimals: number.decimals }.show(number.digits), self.1.show(1));
            format!(
                "{value} is beyond the limit of 10^18 ticks, because the finest time of its set makes a tick {tick}; \
                 round the times"
            )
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
        bcet: row.optional(Field::Bcet)?.unwrap_or(1).max(1),
        wcet,
        deadline: row.optional(Field::Deadline)?.unwrap_or(period),
        period,
    })
}

fn job(row: &Scaled<'_>) -> std::result::Result<Job, String> {
    Ok(Job {
        release: row.required(Field::Start, "release")?,
        width: row.0.width.unwrap_or(1),
        bcet: row.optional(Field::Bcet)?.unwrap_or(1).max(1),
        wcet: row.required(Field::Wcet, "wcet")?,
        deadline: row.required(Field::Deadline, "deadline")?,
    })
}

fn entry<Item, Set>(
    raw: RawSet,
    (file, processors, highest, in_priority_order): (&str, Option<u32>, Highest, bool),
    item: impl Fn(&Scaled<'_>) -> std::result::Result<Item, String>,
    validate: impl Fn(u32, Vec<Item>, Vec<usize>, Unit) -> std::result::Result<Set, Invalid>,
) -> Result<Entry<Set>> {
    let RawSet { id, rows, names, priorities, pins, .. } = raw;
    let at = |row: usize, cause: String| match rows.get(row) {
        Some(row) => Error::at(file, row.line as usize, cause),
        None => Error::Input(format!("{file}: {cause}")),
    };
    let processors = processors.or(raw.processors);
    let processors =
        processors.ok_or_else(|| at(0, "the processor count is not given; pass -m N or add an `m` column".into()))?;
    if let Some(pin) = Pin::first_with_effect(&pins, processors) {
        return Err(Error::at(file, pin.line, &pin.refusal));
    }
    let mut given: Vec<usize> = (0..if priorities.is_empty() { 0 } else { rows.len() }).collect();
    if let Some(&row) = given.iter().find(|&&row| priorities.get(row).is_none_or(Option::is_none)) {
        return Err(at(
            row,
            "the priority is missing; give every row of the set one, or pass --ignore priority".into(),
        ));
    }
    given.sort_by_key(|&row| priorities[row].map(|key| if highest == Highest::Largest { -key } else { key }));
    let highest = (!given.is_empty()).then_some(highest);
    let unit = Unit { decimals: rows.iter().map(RawRow::decimals).max().unwrap_or(0) };
    let mut items = Vec::with_capacity(rows.len());
    for (index, row) in rows.iter().enumerate() {
        items.push(item(&Scaled(row, unit)).map_err(|cause| at(index, cause))?);
    }
    let set =
        validate(processors, items, given, unit).map_err(|invalid| at(invalid.row.unwrap_or(0), invalid.cause))?;
    let mut actual = Vec::new();
    if rows.iter().any(|row| row.get(Field::Actual).is_some()) {
        for (index, row) in rows.iter().enumerate() {
            actual.push(actual_time(&Scaled(row, unit)).map_err(|cause| at(index, cause))?);
        }
    }
    Ok(Entry { id, prefix: 0, set, unit, highest, in_priority_order, names, actual })
}

fn actual_time(row: &Scaled<'_>) -> std::result::Result<Time, String> {
    let (bcet, wcet) = (row.optional(Field::Bcet)?.unwrap_or(1).max(1), row.required(Field::Wcet, "wcet")?);
    within(row.optional(Field::Actual)?.unwrap_or(wcet), bcet, wcet, row.1)
}

/// Checks an actual execution time against its bounds.
pub(super) fn within(actual: Time, bcet: Time, wcet: Time, unit: Unit) -> std::result::Result<Time, String> {
    if (bcet..=wcet).contains(&actual) {
        return Ok(actual);
    }
    Err(format!("actual {} is outside bcet {} to wcet {}", unit.show(actual), unit.show(bcet), unit.show(wcet)))
}
