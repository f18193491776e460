//! The job files of nptest, whose columns go by position: task, job, earliest and latest arrival,
//! least and greatest cost, deadline, priority. In place of the two costs, a job may have
//! `{width:least:greatest}`, or several of those between semicolons in one pair of braces.
//!
//! Jobs are put in nptest's priority order: by priority, then task, then job. So `file` is that
//! order.

use csv::StringRecord;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use super::detection::decimal_mark;
use crate::headers::columns::ASK_DIRECTION;
use crate::headers::features::{advice_to_ignore, Feature};
use crate::headers::names::{Field, Name};
use crate::headers::wording::Direction;
use crate::hints::Hints;
use crate::sets::raw::{RawFile, RawRow, RawSizes};
use crate::sets::statements::{Statement, Tool};
use crate::table::heading::cells_of;
use crate::table::records::{clean, Body};
use crate::values::highest::Highest;
use crate::values::number::{signed_key, DecimalMark, Number};

/// nptest skips its header, but a user who has put units or another order there means them. Returns
/// the end of the priorities that is the highest.
fn check_header(body: Body<'_>, hints: &Hints) -> Result<Highest> {
    let line = body.text.content[..body.offset]
        .lines()
        .next_back()
        .unwrap_or("");
    let refuse = |cause: &str| {
        Err(Error::at(
            &body.text.name,
            body.text.source_line(body.text.line_at(body.offset - 1)),
            cause,
        ))
    };
    let names: Vec<Name> = cells_of(line, body.separator)
        .iter()
        .map(|cell| Name::of(cell))
        .collect();
    let position = |own: &str| {
        names
            .iter()
            .position(|name| name.own == own && name.word.len() > 1)
    };
    if position("priority")
        .zip(position("deadline"))
        .is_some_and(|(priority, deadline)| priority < deadline)
    {
        return refuse(
            "this has nptest's columns, but the priority before the deadline; swap them",
        );
    }
    let mut scales = names.iter().filter_map(|name| name.scale);
    let first = scales.next();
    if scales.any(|scale| Some(scale) != first) || names.iter().any(|name| name.is_share) {
        return refuse(
            "this has nptest's columns, whose times must all be in one unit; convert them in the \
             file",
        );
    }
    match (
        hints.highest,
        names
            .iter()
            .map(|name| name.direction)
            .find(|&direction| direction != Direction::Unsaid),
    ) {
        (Some(highest), _) | (None, Some(Direction::Said(highest))) => Ok(highest),
        (None, Some(_)) => refuse(&format!(
            "the header has a remark that is not understood; {ASK_DIRECTION}"
        )),
        (None, None) => Ok(Highest::Smallest),
    }
}

/// What the user should know if a preemptive test gets a file of nptest's. `kind` is `job` or
/// `task`.
pub(crate) fn preemption_warning(file: &str, kind: &str) -> String {
    format!(
        "{file} is an nptest {kind} set. nptest's analysis is non-preemptive, and a preemptive \
         test is used, so verdicts can differ. `np-gang` is nptest's scheduler"
    )
}

pub(crate) fn read(body: Body<'_>, hints: &Hints) -> Result<RawFile> {
    let highest = check_header(body, hints)?;
    let mark = decimal_mark(body, hints);
    let mut jobs = Vec::new();
    body.for_each(|line, record| {
        jobs.push(job(line, record, mark, hints)?);
        Ok(())
    })?;
    let first_jitter = jobs.iter().find_map(|(_, row, ..)| jitter_statement(row));
    let sign = if highest == Highest::Largest { -1 } else { 1 };
    jobs.sort_by_key(|&([priority, task, job], ..)| (sign * priority, task, job));
    let mut file = RawFile::new(true);
    file.in_priority_order = true;
    for (_, row, mut sizes, name) in jobs {
        let set = file.set("0");
        set.add_sizes(&mut sizes);
        set.push(row, Some(name), None);
    }
    let warning = preemption_warning(&body.text.name, "job");
    file.statements.warnings_if_preemptive.push(warning);
    file.statements.jitter = first_jitter;
    file.statements.tool = Some(Tool::NptestJobs);
    Ok(file)
}

fn jitter_statement(row: &RawRow) -> Option<Statement> {
    let jitter = row.get(Field::Jitter).filter(|jitter| jitter.digits > 0)?;
    let earliest = row.get(Field::Start)?;
    let latest = earliest.plus(jitter)?;
    Some(Statement {
        line: row.line as usize,
        what: format!("the job has release jitter, from {earliest} to {latest}"),
        advice: advice_to_ignore(Feature::Jitter.assumption(), "--ignore jitter"),
    })
}

/// The job's sort key, row, sizes and name.
fn job(
    line: usize,
    record: &StringRecord,
    mark: DecimalMark,
    hints: &Hints,
) -> std::result::Result<([i128; 3], RawRow, RawSizes, String), String> {
    let number = |what: &str, cell: &str| {
        let number = match DecimalMark::shown_by(cell.trim()) {
            Some((DecimalMark::Comma, true)) if hints.decimal.is_none() => {
                Err("is ambiguous; pass --decimal point or --decimal comma")
            }
            _ => Number::parse_time(cell.trim(), mark),
        };
        number.map_err(|cause| format!("{what} `{}` {cause}", cell.escape_debug()))
    };
    let cells: Vec<&str> = record.iter().map(clean).collect();
    let mut row = RawRow::on_line(line);
    let (costs, rest) = match cells[..] {
        [_, _, _, _, costs, ref rest @ ..] if costs.starts_with('{') => {
            (listed_costs(costs)?, rest)
        }
        [_, _, _, _, least, greatest, ref rest @ ..] => (vec![(None, [least, greatest])], rest),
        _ => (Vec::new(), &[][..]),
    };
    let [deadline, priority, ref extra @ ..] = rest[..] else {
        return Err(
            "an nptest row needs task, job, earliest and latest arrival, costs, deadline and \
             priority"
                .into(),
        );
    };
    if extra.iter().any(|cell| !["", "0"].contains(cell)) {
        return Err(
            "the row goes on after the priority; the model has no job types or conditional jobs"
                .into(),
        );
    }
    let release = number("earliest arrival", cells[2])?;
    let latest = number("latest arrival", cells[3])?;
    if !hints.ignores("jitter") {
        let jitter = latest.minus(release).ok_or_else(|| {
            format!("the latest arrival {latest} is before the earliest, {release}")
        })?;
        row.set(Field::Jitter, jitter);
    }
    row.set(Field::Start, release);
    let mut sizes = RawSizes::default();
    for (width, [least, greatest]) in costs {
        let count = |width: &str| {
            number("width", width)?
                .count()
                .map_err(|cause| format!("width `{width}` {cause}"))
        };
        let width = width.map(count).transpose()?;
        if let Some(width) = width.filter(|&width| sizes.has(width)) {
            return Err(format!("width {width} is listed twice"));
        }
        sizes.set(&mut row, width, Field::Bcet, number("least cost", least)?);
        sizes.set(
            &mut row,
            width,
            Field::Wcet,
            number("greatest cost", greatest)?,
        );
    }
    row.set(Field::Deadline, number("deadline", deadline)?);
    let key = |what: &str, cell: &str| {
        signed_key(cell, mark).map_err(|cause| format!("{what} `{}` {cause}", cell.escape_debug()))
    };
    let key = [
        key("priority", priority)?,
        key("task", cells[0])?,
        key("job", cells[1])?,
    ];
    Ok((key, row, sizes, format!("T{}J{}", cells[0], cells[1])))
}

/// A width, if it is given, with the least and the greatest cost there.
type Costs<'a> = (Option<&'a str>, [&'a str; 2]);

/// The entries of `{1:5:10; 2:3:6}`.
fn listed_costs(cell: &str) -> std::result::Result<Vec<Costs<'_>>, String> {
    let inside = cell[1..]
        .strip_suffix('}')
        .map(|inside| inside.trim().trim_end_matches(';'));
    let entries = inside.and_then(|inside| {
        let entries = inside
            .split(';')
            .map(|entry| match Vec::from_iter(entry.split(':'))[..] {
                [width, least, greatest] => Some((Some(width), [least, greatest])),
                _ => None,
            });
        entries.collect()
    });
    entries.ok_or_else(|| {
        "the cost is not {width:least:greatest}, nor several of those between semicolons".into()
    })
}
