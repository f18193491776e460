//! The jobs that a task set releases during a window.

use std::ops::Range;

use super::ranked::Ranked;
use crate::model::{by_row, Job, Priority, Task, TaskSet, Time, HORIZON};

/// A job of a task set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct JobId {
    /// The position of its task.
    pub task: usize,
    pub release: Time,
}

impl JobId {
    /// The sort key of its priority. `ranked` is in priority order, which for EDF is the order of
    /// ties.
    pub fn key(self, ranked: &[Task], fixed: bool) -> (Time, Self) {
        (
            if fixed {
                0
            } else {
                self.release + ranked[self.task].deadline
            },
            self,
        )
    }

    /// Which job of `task` this is, counted from 1.
    pub fn number(self, task: &Task) -> u64 {
        task.jobs_before(self.release) + 1
    }

    /// The jobs released during `window`, task by task.
    pub fn released(tasks: &[Task], window: Range<Time>) -> impl Iterator<Item = Self> + '_ {
        tasks.iter().enumerate().flat_map(move |(position, task)| {
            let numbers = task.jobs_before(window.start)..task.jobs_before(window.end);
            numbers.map(move |number| Self {
                task: position,
                release: task.offset + number * task.period,
            })
        })
    }
}

/// The jobs of a window. Their rows are task by task, and by release within a task.
#[derive(Debug, Clone)]
pub(crate) struct Unrolled {
    pub ranked: Ranked,
    /// By rank, with tasks by their row.
    pub ids: Vec<JobId>,
}

impl Unrolled {
    /// Check the size of the window with [`Self::longest`] first.
    pub fn new(set: &TaskSet, priority: Priority, window: Range<Time>) -> Self {
        Self::of(set, priority, JobId::released(set.tasks(), window))
    }

    /// Any jobs of a set, with tasks by their row.
    pub fn of(set: &TaskSet, priority: Priority, jobs: impl Iterator<Item = JobId>) -> Self {
        let order = priority.rank_tasks(set);
        let tasks: Vec<Task> = order.iter().map(|&row| set.tasks()[row]).collect();
        let positions = by_row(&order, (0..order.len()).collect());
        let mut ids: Vec<JobId> = jobs
            .map(|id| JobId {
                task: positions[id.task],
                ..id
            })
            .collect();
        ids.sort_by_key(|id| id.key(&tasks, priority.is_fixed()));
        let jobs: Vec<Job> = ids
            .iter()
            .map(|id| tasks[id.task].job(id.release))
            .collect();
        ids.iter_mut().for_each(|id| id.task = order[id.task]);
        let mut ranks: Vec<usize> = (0..ids.len()).collect();
        ranks.sort_by_key(|&rank| ids[rank]);
        let mut rows = vec![0; ids.len()];
        ranks
            .iter()
            .enumerate()
            .for_each(|(row, &rank)| rows[rank] = row);
        Self {
            ranked: Ranked {
                processors: set.processors(),
                jobs,
                rows,
            },
            ids,
        }
    }

    /// How many jobs are released during `window`.
    pub fn count(tasks: &[Task], window: Range<Time>) -> u64 {
        tasks.iter().fold(0, |sum: u64, task| {
            sum.saturating_add(task.jobs_before(window.end) - task.jobs_before(window.start))
        })
    }

    /// The latest end, up to that of `window`, that leaves at most `jobs` jobs in it.
    pub fn reach(tasks: &[Task], window: Range<Time>, jobs: u64) -> Time {
        latest(window.clone(), |end| {
            Self::count(tasks, window.start..end) <= jobs
        })
    }

    /// As [`Self::reach`], and with work that stays within the horizon, so that no time of the
    /// jobs' schedule can overflow.
    pub fn longest(tasks: &[Task], window: Range<Time>, jobs: u64) -> Time {
        latest(
            window.start..Self::reach(tasks, window.clone(), jobs),
            |end| {
                let work = |task: &Task| {
                    (task.jobs_before(end) - task.jobs_before(window.start))
                        .saturating_mul(task.wcet)
                };
                tasks.iter().map(work).fold(0, Time::saturating_add) <= HORIZON
            },
        )
    }
}

/// The last instant of the closed `window`, within the horizon, up to which `fits` holds.
fn latest(window: Range<Time>, fits: impl Fn(Time) -> bool) -> Time {
    let (mut low, mut high) = (window.start, window.end.min(HORIZON).max(window.start));
    if fits(high) {
        return high;
    }
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if fits(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
