//! A violation in the schedule of a task set, and the witness that is cut from it.

use std::ops::Range;

use super::witness::Witness;
use crate::decide::Test;
use crate::exact::Scenario;
use crate::model::{Job, JobSet, Priority, TaskSet, Time};
use crate::search::{ExtremeSchedules, Kind};
use crate::simulate::Unrolled;

/// The most jobs that a witness is cut from.
const WITNESS_JOBS: u64 = 500_000;
/// A scenario of a task set in which a job breaks predictability.
#[derive(Debug, Clone)]
pub(crate) struct TaskViolation {
    pub kind: Kind,
    pub scenario: Scenario,
    /// The releases that it takes to show it.
    pub window: Range<Time>,
}

impl TaskViolation {
    /// The jobs down to the offending one, highest first, with their execution times and their WCET
    /// finishes. `None` unless the plain simulator shows the violation on them.
    pub(super) fn replay(
        &self,
        set: &TaskSet,
        test: Test,
    ) -> Option<(Vec<Job>, Vec<Time>, Vec<Time>)> {
        if Unrolled::longest(set.tasks(), self.window.clone(), WITNESS_JOBS) < self.window.end {
            return None;
        }
        let Unrolled { mut ranked, ids } = Unrolled::new(set, test.priority(), self.window.clone());
        let victim = ids.iter().position(|&id| id == self.scenario.job)?;
        ranked.jobs.truncate(victim + 1);
        let actual: Vec<Time> = ranked
            .jobs
            .iter()
            .zip(&ids)
            .map(|(job, &id)| self.scenario.actual(id, job.wcet))
            .collect();
        let mut engine = ranked.engine(test.scheduler()?);
        let extremes = ExtremeSchedules::new(&mut engine, self.window.end);
        let shown = extremes.is_broken(self.kind, victim, engine.run(&actual, &mut ()));
        shown.then(|| (ranked.jobs.clone(), actual, extremes.at_wcet.finish))
    }

    /// The violation as a job set of its own, not yet shrunk. It is judged in file order where the
    /// test's own order does not carry over to the jobs.
    pub fn witness(&self, set: &TaskSet, test: Test) -> Option<Witness> {
        let (mut jobs, actual, finish) = self.replay(set, test)?;
        for (job, finish) in jobs.iter_mut().zip(finish) {
            // Without the releases after the window, a job that is due after it may end at any
            // time.
            job.deadline = job.deadline.max(finish) - self.window.start;
            job.release -= self.window.start;
        }
        let jobs = JobSet::new(set.processors(), jobs).ok()?;
        let in_file_order = Test::exact(test.scheduler()?, Priority::FILE);
        [test, in_file_order]
            .into_iter()
            .find_map(|test| Witness::replay(jobs.clone(), actual.clone(), test, self.kind))
    }
}
