//! The files that show how a set refutes the claim of a test.

use super::gantt::{Chart, Lane};
use crate::decide::Test;
use crate::error::{Error, Result};
use crate::files::{job_set_csv, task_set_csv};
use crate::mine::{Claim, Refutation};
use crate::model::{JobSet, Row, Scheduler, Time, Unit};
use crate::simulate::{JobId, Trace, Unrolled};

/// A refutation as a job set in priority order, which `simulate` replays under `file`.
pub(crate) struct Replay<'a> {
    refutation: &'a Refutation,
    scheduler: Scheduler,
    ids: Vec<JobId<Row>>,
    jobs: JobSet,
    actual: Vec<Time>,
    pub chart: Chart,
}

impl<'a> Replay<'a> {
    pub fn new(refutation: &'a Refutation, claim: &Claim) -> Result<Self> {
        let Refutation { set, run } = refutation;
        let (priority, scheduler) = claim.scheduler();
        // The rows of a chart go task by task.
        let mut by_task = run.jobs.clone();
        by_task.sort_unstable();
        let Unrolled { ranked, ids } = Unrolled::of(set, priority, by_task.iter().map(|job| job.0));
        let actual: Vec<Time> = by_task.iter().map(|job| job.1).collect();
        let lanes = Lane::per_task(set, &ranked.by_row(&ids), |row| format!("T{}", row + 1));
        let title = format!(
            "{} accepts this set, and it misses under {}",
            claim.suite.tests[0].name,
            Test::exact(scheduler, priority)
        );
        let chart = Chart::new(
            title,
            set.processors(),
            ranked.by_row(&ranked.jobs),
            lanes,
            Trace::record(&ranked, scheduler, &actual, 0),
            Unit::TICKS,
        );
        let jobs = JobSet::new(set.processors(), ranked.jobs.clone()).map_err(|invalid| {
            Error::Failure(format!(
                "the counterexample is too long to replay: {invalid}"
            ))
        })?;
        Ok(Self {
            refutation,
            scheduler,
            ids,
            jobs,
            actual: ranked.by_rank(&actual),
            chart,
        })
    }

    /// Each file with its name. `check` holds the arguments with which `ganglab check` runs both
    /// tests.
    pub fn files(&self, stem: &str, sentence: &str, check: &str) -> Vec<(String, Vec<u8>)> {
        let tasks = task_set_csv(0, &self.refutation.set, Unit::TICKS);
        let name = |row: usize| {
            format!(
                "T{}@{}",
                self.ids[row].task.index() + 1,
                self.ids[row].release
            )
        };
        let note = format!(
            "{sentence}\n\nSee both verdicts:\n  ganglab check {stem}.tasks.csv {check}\n\nReplay \
             the miss. T2@5 is the job of task 2 that is released at 5, and the rows are in \
             priority order:\n  ganglab simulate {stem}.jobs.csv --test {}/file\n",
            self.scheduler
        );
        vec![
            (format!("{stem}.tasks.csv"), tasks),
            (
                format!("{stem}.jobs.csv"),
                job_set_csv(&self.jobs, &self.actual, &vec![0; self.actual.len()], name),
            ),
            (
                format!("{stem}.svg"),
                Chart::svg("", std::slice::from_ref(&self.chart), false).into(),
            ),
            (format!("{stem}.txt"), note.into()),
        ]
    }
}
