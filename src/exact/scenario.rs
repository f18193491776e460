//! Execution times for the jobs of a periodic task set.

use crate::model::{PreemptiveTasks, Rank, Row, Rule, TasksRef, Time};
use crate::simulate::{Advance, JobId, PeriodicSchedule};

/// Execution times and releases for a task set, and the job that they are about. Tasks are named by
/// their row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Scenario {
    pub job: JobId<Row>,
    /// The jobs that finish before their wcet, with their execution times, sorted.
    pub shortened: Vec<(JobId<Row>, Time)>,
    /// The jobs that are released after they arrive, with how long after, sorted.
    pub delayed: Vec<(JobId<Row>, Time)>,
}

impl Scenario {
    /// The scenario about this job in which every job takes its wcet.
    pub fn at_wcet(job: JobId<Row>) -> Self {
        Self {
            job,
            shortened: Vec::new(),
            delayed: Vec::new(),
        }
    }

    /// The execution time of a job with this wcet.
    pub fn actual(&self, job: JobId<Row>, wcet: Time) -> Time {
        let Ok(index) = self.shortened.binary_search_by_key(&job, |&(id, _)| id) else {
            return wcet;
        };
        let (_, execution_time) = self.shortened[index];
        execution_time
    }

    /// How long after its arrival a job is released.
    pub fn delay(&self, job: JobId<Row>) -> Time {
        let found = self.delayed.binary_search_by_key(&job, |&(id, _)| id);
        found.map_or(0, |index| self.delayed[index].1)
    }

    /// The last instant before any of its jobs at which the WCET schedule has no unfinished job. It
    /// is 0 if that schedule misses before them.
    pub fn last_idle<'a>(&self, problem: impl Into<TasksRef<'a>>, rule: Rule) -> Time {
        let changed = self.shortened.iter().chain(&self.delayed);
        let first_release = changed
            .map(|(job, _)| job.release)
            .fold(self.job.release, Time::min);
        let mut schedule = PeriodicSchedule::new(problem, rule);
        match schedule.advance_at_wcet(first_release) {
            Advance::InTime => schedule.last_idle,
            Advance::Misses(_) => 0,
        }
    }

    /// Runs a candidate from time 0, and keeps it only if some job does miss.
    pub(super) fn replay(problem: &PreemptiveTasks, miss: Miss<JobId<Rank>>) -> Option<Self> {
        let deadline = miss.job.release + problem.tasks[miss.job.task].deadline;
        let candidate = Self::by_row(problem, miss);
        let actual =
            |job: JobId<Rank>| candidate.actual(job.by_row(problem), problem.tasks[job.task].wcet);
        let mut schedule = PeriodicSchedule::new(problem, Rule::Skip);
        match schedule.advance(deadline, actual) {
            Advance::InTime => None,
            Advance::Misses(late) => Some(Self {
                job: late.by_row(problem),
                ..candidate
            }),
        }
    }

    /// A candidate with its tasks named by their row.
    fn by_row(problem: &PreemptiveTasks, miss: Miss<JobId<Rank>>) -> Self {
        let mut shortened: Vec<(JobId<Row>, Time)> = miss
            .shortened
            .into_iter()
            .map(|(job, execution_time)| (job.by_row(problem), execution_time))
            .collect();
        shortened.sort_unstable();
        Self {
            job: miss.job.by_row(problem),
            shortened,
            delayed: Vec::new(),
        }
    }
}

/// A scenario that misses.
pub(crate) struct Miss<Id> {
    pub job: Id,
    /// The jobs that finish before their wcet, with their execution times.
    pub shortened: Vec<(Id, Time)>,
}
