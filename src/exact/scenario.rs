//! Execution times for the jobs of a periodic task set.

use crate::model::{PreemptiveTasks, Rank, Row, Rule, Time};
use crate::simulate::{JobId, PeriodicSchedule};

/// Execution times for a task set, and the job that they are about. Tasks are named by their row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Scenario {
    pub job: JobId<Row>,
    /// The jobs that finish before their wcet, with their execution times, sorted.
    pub shortened: Vec<(JobId<Row>, Time)>,
}

impl Scenario {
    /// The execution time of a job with this wcet.
    pub fn actual(&self, job: JobId<Row>, wcet: Time) -> Time {
        self.shortened
            .binary_search_by_key(&job, |entry| entry.0)
            .map_or(wcet, |index| self.shortened[index].1)
    }

    /// The last instant before any of its jobs at which the WCET schedule has no unfinished job.
    pub fn last_idle(&self, problem: &PreemptiveTasks, rule: Rule) -> Time {
        let first = self
            .shortened
            .iter()
            .map(|entry| entry.0.release)
            .fold(self.job.release, Time::min);
        let mut schedule = PeriodicSchedule::new(problem, rule);
        schedule
            .advance_at_wcet(first)
            .map_or(0, |()| schedule.last_idle)
    }

    /// Runs a candidate from time 0, and keeps it only if some job does miss.
    pub(super) fn replay(problem: &PreemptiveTasks, miss: Miss<JobId<Rank>>) -> Option<Self> {
        let by_row = |job: JobId<Rank>| job.by_row(problem);
        let mut shortened: Vec<_> = miss
            .shortened
            .into_iter()
            .map(|(job, time)| (by_row(job), time))
            .collect();
        shortened.sort_unstable();
        let scenario = Self {
            job: by_row(miss.job),
            shortened,
        };
        let deadline = miss.job.release + problem.tasks[miss.job.task].deadline;
        let actual = |job: JobId<Rank>| scenario.actual(by_row(job), problem.tasks[job.task].wcet);
        let late = PeriodicSchedule::new(problem, Rule::Skip)
            .advance(deadline, actual)
            .err()?;
        Some(Self {
            job: by_row(late),
            ..scenario
        })
    }
}

/// A scenario that misses.
pub(crate) struct Miss<Id> {
    pub job: Id,
    /// The jobs that finish before their wcet, with their execution times.
    pub shortened: Vec<(Id, Time)>,
}
