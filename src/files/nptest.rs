//! The job files of nptest, whose columns go by position: task, job, earliest and latest arrival,
//! least and greatest cost or `{width:least:greatest}`, deadline, priority.
//!
//! Jobs are put in nptest's priority order: by priority, then task, then job. So `file` is that order.

use csv::StringRecord;

use super::features::Feature;
use super::hints::{Highest, Hints};
use super::names::{Field, Name};
use super::number::{signed_key, DecimalMark, Number};
use super::raw::{RawFile, RawRow};
use super::records::{clean, Body};
use super::text::{squeeze, Text};
use crate::error::Result;

/// The body of the file, if its header is that of nptest.
pub(super) fn find(text: &Text) -> Option<Body<'_>> {
    for (_, line, bodies) in Body::candidates(text).take(20).filter(|candidate| candidate.1.contains(['j', 'J'])) {
        for body in bodies {
            let words: Vec<String> = body.separator.split(line).iter().map(|cell| squeeze(cell)).collect();
            let bound = |word: &str, ends: [&str; 2]| ends.iter().any(|end| word.contains(end));
            if words.len() >= 7
                && words[0].starts_with('t')
                && bound(&words[2], ["min", "earliest"])
                && bound(&words[3], ["max", "latest"])
                && words[1].starts_with('j')
            {
                return Some(body);
            }
        }
    }
    None
}

/// The body of a file whose rows have the shape of nptest's. nptest skips the first line, whatever it says.
pub(super) fn under_any_header(text: &Text) -> Option<Body<'_>> {
    let (_, first, [body, ..]) = Body::candidates(text).next()?;
    let is_job = |line: &str| {
        let cells = body.separator.split(line);
        let costs = if cells.get(4).is_some_and(|cell| cell.starts_with('{')) { 1 } else { 2 };
        (6 + costs..=7 + costs).contains(&cells.len())
            && cells[..4].iter().all(|cell| Number::plain(cell.as_bytes()).is_some())
    };
    // A first line that is a job as well, or names the columns of a task, belongs to some other table.
    let of_tasks = body.separator.split(first).iter().any(|cell| Name::of(cell).own == "period");
    let mut rows = text.content[body.offset..].lines().filter(|line| !line.trim().is_empty()).peekable();
    (!is_job(first) && !of_tasks && rows.peek().is_some() && rows.all(is_job)).then_some(body)
}

pub(super) fn read(body: Body<'_>, hints: &Hints, warnings: &mut Vec<String>) -> Result<RawFile> {
    let mut jobs = Vec::new();
    body.for_each(|line, record| {
        jobs.push(job(line, record, hints)?);
        Ok(())
    })?;
    let sign = if hints.highest == Some(Highest::Largest) { -1 } else { 1 };
    jobs.sort_by_key(|&([priority, task, job], ..)| (sign * priority, task, job));
    let mut file = RawFile::new(true);
    file.in_priority_order = true;
    for (_, row, name) in jobs {
        file.set("0").push(row, Some(name), None);
    }
    let name = &body.text.name;
    warnings.push(format!(
        "{name} is an nptest job set. nptest's own analysis is non-preemptive and ganglab's is preemptive, so \
         verdicts can differ. The order `file` follows its priority column"
    ));

    Ok(file)
}

/// The job's sort key, row and name.
fn job(line: usize, record: &StringRecord, hints: &Hints) -> std::result::Result<([i128; 3], RawRow, String), String> {
    let number = |what: &str, cell: &str| {
        Number::parse_time(cell.trim(), DecimalMark::Point)
            .map_err(|cause| format!("{what} `{}` {cause}", cell.escape_debug()))
    };
    let cells: Vec<&str> = record.iter().map(clean).collect();
    let mut row = RawRow::on_line(line);
    let (least, greatest, rest) = match cells[..] {
        [_, _, _, _, costs, ref rest @ ..] if costs.starts_with('{') => {
            let inside = costs[1..].strip_suffix('}').map(|inside| inside.trim().trim_end_matches(';'));
            let Some([width, least, greatest]) =
                inside.and_then(|inside| <[&str; 3]>::try_from(inside.split(':').collect::<Vec<_>>()).ok())
            else {
                return Err("the job has a choice of widths, or its cost is not {width:least:greatest}; the model \
                            has only rigid jobs, of one width"
                    .into());
            };
            row.width = Some(number("width", width)?.count().map_err(|cause| format!("width `{width}` {cause}"))?);
            (least, greatest, rest)
        }
        [_, _, _, _, least, greatest, ref rest @ ..] => (least, greatest, rest),
        _ => ("", "", &[][..]),
    };
    let [deadline, priority, ref extra @ ..] = rest[..] else {
        return Err("an nptest row needs task, job, earliest and latest arrival, costs, deadline and priority".into());
    };
    if extra.iter().any(|cell| !["", "0"].contains(cell)) {
        return Err("the row goes on after the priority; the model has no job types or conditional jobs".into());
    }
    let release = number("earliest arrival", cells[2])?;
    if release != number("latest arrival", cells[3])? && !hints.ignores("jitter") {
        return Err(Feature::Jitter
            .refusal(&format!("the job has release jitter, from {} to {}", cells[2], cells[3]), "jitter"));
    }
    row.set(Field::Start, release);
    row.set(Field::Bcet, number("least cost", least)?);
    row.set(Field::Wcet, number("greatest cost", greatest)?);
    row.set(Field::Deadline, number("deadline", deadline)?);
    let key = |what: &str, cell: &str| {
        signed_key(cell, DecimalMark::Point).map_err(|cause| format!("{what} `{}` {cause}", cell.escape_debug()))
    };
    let key = [key("priority", priority)?, key("task", cells[0])?, key("job", cells[1])?];
    Ok((key, row, format!("T{}J{}", cells[0], cells[1])))
}
