//! Execution times for the jobs of a periodic task set.

use super::job_id::JobId;
use super::position::Row;
use crate::Time;

/// Execution times and releases for a task set, and the job that they are about. Tasks are named by
/// their row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scenario {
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
}
