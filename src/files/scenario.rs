//! Scenarios of a task set: a row `task,job,actual` for each job that finishes before its wcet. A
//! further column `actual_jitter` says how long after its arrival a job is released. Tasks are
//! given by their place in the set and jobs by their number, both from 1.

use std::collections::{BTreeMap, BTreeSet};

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::{JobId, Row, Scenario, TaskSet, Time, Unit, HORIZON};

use crate::sets::assemble::within;
use crate::table::records::{clean, Body, Separator};
use crate::text::{squeeze, Text};
use crate::values::fraction::whole_ticks;
use crate::values::number::DecimalMark;
use crate::write::csv::Csv;

const HEADER: [&str; 3] = ["task", "job", "actual"];
const DELAY: &str = "actual_jitter";

/// What a scenario does with one job.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Behaviour {
    pub actual: Time,
    pub delay: Time,
}

pub fn scenario_csv(set: &TaskSet, scenario: &Scenario, unit: Unit) -> Vec<u8> {
    let has_delays = !scenario.delayed.is_empty();
    let mut csv = Csv::with_header(HEADER.into_iter().chain(has_delays.then_some(DELAY)));
    let changed = scenario.shortened.iter().chain(&scenario.delayed);
    for job in BTreeSet::from_iter(changed.map(|&(job, _)| job)) {
        let task = set.task(job.task);
        csv.cell(set.frame(job.task).task + 1)
            .cell(job.number(set))
            .cell(unit.show(scenario.actual(job, task.wcet)));
        csv.cells(has_delays.then(|| unit.show(scenario.delay(job))))
            .end_row();
    }
    csv.finish()
}

/// What a scenario file gives for jobs of `set`.
pub fn read_scenario(
    text: &Text,
    set: &TaskSet,
    unit: Unit,
) -> Result<BTreeMap<JobId<Row>, Behaviour>> {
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
    let rows_by_task = set.rows_by_task();
    let mut behaviours = BTreeMap::new();
    body.for_each(|_, record| {
        let cell = |position: usize| clean(record.get(position).unwrap_or(""));
        let number = |title: &str, position: usize, unit: Unit| {
            let number = whole_ticks(cell(position), mark, unit).and_then(|ticks| {
                Time::try_from(ticks).map_err(|_| "is beyond the limit of 10^18 ticks")
            });
            number.map_err(|cause| format!("{title} `{}` {cause}", cell(position).escape_debug()))
        };
        let row = number("task", positions.task, Unit::TICKS)?;
        let job = number("job", positions.job, Unit::TICKS)?;
        let actual = number("actual", positions.actual, unit)?;
        let delay = match positions.delay {
            Some(position) if !cell(position).is_empty() => number(DELAY, position, unit)?,
            _ => 0,
        };
        let id = job_of(set, &rows_by_task, row, job)?;
        let task = set.task(id.task);
        let actual = within(actual, task.bcet, task.wcet, unit)?;
        if delay > task.jitter {
            return Err(format!(
                "{DELAY} {} is above the task's jitter {}",
                unit.show(delay),
                unit.show(task.jitter)
            ));
        }
        match behaviours.insert(id, Behaviour { actual, delay }) {
            Some(_) => Err(format!("job {job} of task {row} is given twice")),
            None => Ok(()),
        }
    })?;
    Ok(behaviours)
}

/// The job of a set with this task and number, both from 1.
fn job_of(
    set: &TaskSet,
    rows_by_task: &[Vec<Row>],
    task: u64,
    number: u64,
) -> std::result::Result<JobId<Row>, String> {
    let count = rows_by_task.len();
    if !(1..=count as u64).contains(&task) {
        return Err(format!(
            "there is no task {task}; rows count from 1 to {count}"
        ));
    }
    // The jobs take the frames in turn, from the one that is released first.
    let mut frames = rows_by_task[task as usize - 1].clone();
    frames.sort_by_key(|&row| set.task(row).offset);
    let row = frames[(number.saturating_sub(1) % frames.len() as u64) as usize];
    let task = set.task(row);
    let rounds = number
        .checked_sub(1)
        .map(|earlier| earlier / frames.len() as u64);
    let lag = rounds.and_then(|rounds| rounds.checked_mul(task.period));
    match lag.filter(|&lag| lag <= HORIZON) {
        Some(lag) => Ok(JobId {
            task: row,
            release: task.offset + lag,
        }),
        None => Err(format!("there is no job {number}; jobs count from 1")),
    }
}

/// Where each column is.
struct Positions {
    task: usize,
    job: usize,
    actual: usize,
    delay: Option<usize>,
}

/// The rows below the header, and its columns.
fn find_body(text: &Text) -> Option<(Body<'_>, Positions)> {
    Body::candidates(text)
        .take(20)
        .find_map(|(_, line, bodies)| {
            bodies.into_iter().find_map(|body| {
                let cells = body.separator.split(line);
                let position = |name: &str| {
                    cells.iter().position(|cell| {
                        squeeze(cell.split(['(', '[']).next().unwrap_or("")) == squeeze(name)
                    })
                };
                let positions = Positions {
                    task: position("task")?,
                    job: position("job")?,
                    actual: position("actual")?,
                    delay: position(DELAY),
                };
                Some((body, positions))
            })
        })
}
