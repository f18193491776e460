//! The job files of nptest, whose columns go by position: task, job, earliest and latest arrival,
//! least and greatest cost or `{width:least:greatest}`, deadline, priority.
//!
//! Jobs are put in nptest's priority order: by priority, then task, then job. So `file` is that order.

use csv::StringRecord;

use super::assemble::{RawFile, RawRow};
use super::columns::{normalise, Field};
use super::number::{DecimalMark, Number};
use super::records::{clean, Body};
use super::text::Text;
use crate::error::Result;

/// The body of the file, if its header is that of nptest.
pub(super) fn find(text: &Text) -> Option<Body<'_>> {
    for (_, line, bodies) in Body::candidates(text).take(20).filter(|candidate| candidate.1.contains(['j', 'J'])) {
        for body in bodies {
            let words: Vec<String> = body.separator.split(line).iter().map(|cell| normalise(cell).0).collect();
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

pub(super) fn read(body: Body<'_>, warnings: &mut Vec<String>) -> Result<RawFile> {
    let (mut jobs, mut zero_cost) = (Vec::new(), false);
    body.for_each(|line, record| {
        jobs.push(job(line, record, &mut zero_cost)?);
        Ok(())
    })?;
    jobs.sort_by_key(|job| job.0);
    let mut file = RawFile::new(true);
    for (_, row, name) in jobs {
        file.set("0").push(row, Some(name));
    }
    let name = &body.text.name;
    warnings.push(format!("{name} is an nptest job set. nptest's own analysis is non-preemptive and ganglab's is preemptive, so verdicts can differ. The order `file` follows its priority column"));
    if zero_cost {
        warnings.push(format!("{name}: a least cost of 0 is read as one tick, the shortest execution in the model"));
    }
    Ok(file)
}

/// The job's sort key, row and name.
fn job(
    line: usize,
    record: &StringRecord,
    zero_cost: &mut bool,
) -> std::result::Result<([u128; 3], RawRow, String), String> {
    let number = |what: &str, cell: &str| {
        Number::parse(cell.trim(), DecimalMark::Point)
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
                return Err("the job has a choice of widths, or its cost is not {width:least:greatest}; the model has only rigid jobs, of one width".into());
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
    if release != number("latest arrival", cells[3])? {
        return Err(format!(
            "the job has release jitter, from {} to {}; the model has exact releases",
            cells[2], cells[3]
        ));
    }
    row.set(Field::Start, release);
    match number("least cost", least)? {
        Number { digits: 0, .. } => *zero_cost = true,
        least => row.set(Field::Bcet, least),
    }
    row.set(Field::Wcet, number("greatest cost", greatest)?);
    row.set(Field::Deadline, number("deadline", deadline)?);
    let key = |number: Number| u128::from(number.digits) * 10u128.pow(18 - u32::from(number.decimals));
    let key = [number("priority", priority)?, number("task", cells[0])?, number("job", cells[1])?].map(key);
    Ok((key, row, format!("T{}J{}", cells[0], cells[1])))
}
