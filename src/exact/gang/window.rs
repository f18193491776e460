//! The jobs that can delay one job, from some instant up to its deadline.
//!
//! Only jobs above the target can delay it. Each is either under way at the start, with some work
//! left within the given bounds, or is released later. So every scenario of the task set is, from
//! the start on, one of the window.

use crate::model::{Job, PreemptiveTasks, Rank, Time};
use crate::simulate::{JobId, Unrolled};

/// The most jobs of a window.
const JOBS: u64 = 20_000;

/// Jobs in priority order, ending with the target.
pub(crate) struct Window {
    pub ids: Vec<JobId<Rank>>,
    /// A job under way at the start is released there, with the work that it has left.
    pub jobs: Vec<Job>,
}

impl Window {
    /// `pending` has the jobs under way at `start`, with the least and most work left of each.
    /// `start` is no later than the target's release. `None` if the window is too large.
    pub fn new(
        problem: &PreemptiveTasks,
        target: JobId<Rank>,
        start: Time,
        pending: impl Iterator<Item = (JobId<Rank>, Time, Time)>,
    ) -> Option<Self> {
        let tasks = if problem.fixed {
            &problem.tasks[..=target.task.index()]
        } else {
            &problem.tasks
        };
        let end = tasks[target.task].job(target.release).deadline;
        if Unrolled::longest(tasks, start..end, JOBS) < end {
            return None;
        }
        let job = |id: JobId<Rank>| problem.tasks[id.task].job(id.release);
        let key = |id: JobId<Rank>| id.key(&problem.tasks, problem.fixed);
        let carried = pending.map(|(id, bcet, wcet)| {
            (
                id,
                Job {
                    release: start,
                    bcet,
                    wcet,
                    ..job(id)
                },
            )
        });
        let released = JobId::released(tasks, start..end).map(|id| (id, job(id)));
        let mut entries: Vec<(JobId<Rank>, Job)> = carried
            .chain(released)
            .filter(|entry| key(entry.0) <= key(target))
            .collect();
        // The work of a carried job is at most 10^18, so the sum check keeps every instant within a
        // `u64`.
        entries
            .iter()
            .try_fold(end, |sum, entry| sum.checked_add(entry.1.wcet))?;
        entries.sort_unstable_by_key(|entry| key(entry.0));
        let (ids, jobs) = entries.into_iter().unzip();
        Some(Self { ids, jobs })
    }
}
