//! The clock, releases and priority order that the scalar simulations share.

use crate::model::{Problem, Rank, Time};
use crate::simulate::JobId;

/// The latest job of each task.
#[derive(Debug, Clone)]
pub(crate) struct Releases {
    pub now: Time,
    /// The next release of each task.
    pub next: Vec<Time>,
    /// The absolute deadline of each task's latest job.
    pub due: Vec<Time>,
    /// The tasks, by the priority of their latest jobs.
    pub order: Vec<Rank>,
}

impl Releases {
    pub fn new(problem: &Problem) -> Self {
        let next: Vec<Time> = problem.tasks.iter().map(|task| task.offset).collect();
        Self {
            now: 0,
            due: vec![0; next.len()],
            order: Rank::all(next.len()).collect(),
            next,
        }
    }

    /// Just before the releases of `now`, which is later than every offset.
    pub fn at(problem: &Problem, now: Time) -> Self {
        let next: Vec<Time> = problem
            .tasks
            .iter()
            .map(|task| task.release_from(now))
            .collect();
        let due: Vec<Time> = next
            .iter()
            .zip(&problem.tasks)
            .map(|(next, task)| next - task.period + task.deadline)
            .collect();
        let mut order: Vec<Rank> = Rank::all(next.len()).collect();
        order.sort_by_key(|&task| if problem.fixed { 0 } else { due[task] });
        Self {
            now,
            next,
            due,
            order,
        }
    }

    /// Releases the jobs of this instant to `released`, and returns the next release after them.
    pub fn release(&mut self, problem: &Problem, mut released: impl FnMut(JobId<Rank>)) -> Time {
        let mut soonest = Time::MAX;
        let mut any = false;
        for (position, (next, task)) in self.next.iter_mut().zip(&problem.tasks).enumerate() {
            if *next == self.now {
                *next += task.period;
                self.due[position] = self.now + task.deadline;
                released(JobId {
                    task: Rank::new(position),
                    release: self.now,
                });
                any = true;
            }
            soonest = soonest.min(*next);
        }
        if any && !problem.fixed {
            let due = &self.due;
            self.order.sort_by_key(|&task| (due[task], task));
        }
        soonest
    }

    /// The latest job of a task that has released one.
    pub fn latest(&self, problem: &Problem, task: Rank) -> JobId<Rank> {
        JobId {
            task,
            release: self.next[task] - problem.tasks[task].period,
        }
    }
}
