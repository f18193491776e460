//! Scenarios of a task set: a row `task,job,actual` for each job that finishes before its wcet.
//! Tasks are given by their row and jobs by their number, both from 1.

use std::collections::BTreeMap;

use super::assemble::within;
use super::number::{DecimalMark, Number};
use super::records::{clean, Body, Separator};
use super::text::{squeeze, Text};
use super::write::Csv;
use crate::error::{Error, Result};
use crate::model::{Row, TaskSet, Time, Unit, HORIZON};
use crate::simulate::JobId;

const HEADER: [&str; 3] = ["task", "job", "actual"];

pub(crate) fn scenario_csv(set: &TaskSet, shortened: &[(JobId<Row>, Time)], unit: Unit) -> Vec<u8> {
    let mut csv = Csv::with_header(HEADER);
    for &(job, actual) in shortened {
        csv.cell(job.task.index() + 1)
            .cell(job.number(set.task(job.task)))
            .cell(unit.show(actual))
            .end_row();
    }
    csv.finish()
}

/// The execution times that a scenario file gives for jobs of `set`.
pub(crate) fn read_scenario(
    text: &Text,
    set: &TaskSet,
    unit: Unit,
) -> Result<BTreeMap<JobId<Row>, Time>> {
    let (body, positions) = find_body(text).ok_or_else(|| {
        Error::at(
            &text.name,
            1,
            "a scenario needs the columns task, job and actual",
        )
    })?;
    let mark = if body.separator == Separator::Byte(b';') {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    };
    let mut times = BTreeMap::new();
    body.for_each(|_, record| {
        let number = |column: usize, unit: Unit| {
            let cell = clean(record.get(positions[column]).unwrap_or(""));
            let number = Number::parse(cell, mark)
                .and_then(|number| number.ticks(unit).ok_or("is finer than a tick"));
            number.map_err(|cause| format!("{} `{}` {cause}", HEADER[column], cell.escape_debug()))
        };
        let (row, job, actual) = (
            number(0, Unit::TICKS)?,
            number(1, Unit::TICKS)?,
            number(2, unit)?,
        );
        let position = row
            .checked_sub(1)
            .map(|row| row as usize)
            .filter(|&row| row < set.tasks().len());
        let position = position.ok_or_else(|| {
            format!(
                "there is no task {row}; rows count from 1 to {}",
                set.tasks().len()
            )
        })?;
        let task = set.tasks()[position];
        let lag = job
            .checked_sub(1)
            .and_then(|earlier| earlier.checked_mul(task.period))
            .filter(|&lag| lag <= HORIZON);
        let release =
            task.offset + lag.ok_or_else(|| format!("there is no job {job}; jobs count from 1"))?;
        match times.insert(
            JobId {
                task: Row::new(position),
                release,
            },
            within(actual, task.bcet, task.wcet, unit)?,
        ) {
            Some(_) => Err(format!("job {job} of task {row} is given twice")),
            None => Ok(()),
        }
    })?;
    Ok(times)
}

/// The rows below the header, and where each of its columns is.
fn find_body(text: &Text) -> Option<(Body<'_>, [usize; 3])> {
    Body::candidates(text)
        .take(20)
        .find_map(|(_, line, bodies)| {
            bodies.into_iter().find_map(|body| {
                let cells = body.separator.split(line);
                let [task, job, actual] = HEADER.map(|name| {
                    cells.iter().position(|cell| {
                        squeeze(cell.split(['(', '[']).next().unwrap_or("")) == name
                    })
                });
                Some((body, [task?, job?, actual?]))
            })
        })
}
