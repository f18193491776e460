//! What the other tasks can do while a job waits. The terms and the proof are in the
//! [module above](super).

use ganglab_model::{Problem, Rank, Rule, Task, Time};

use crate::linear_program::knapsack::{End, Knapsack};
use crate::response_time::interference::Interferer;
use crate::response_time::workload::{due_work, Work};

/// The window with R = D, or 0 if J + C > D.
pub(super) fn longest_window(task: &Task) -> Time {
    (task.deadline + 1).saturating_sub(task.jitter + task.wcet)
}

/// One task under test.
pub(super) struct Waiting<'a> {
    processors: u32,
    /// All other tasks, in an order that does not depend on their R.
    pub interferers: Vec<Interferer<'a>>,
    /// A set blocks if it leaves no room for a job of this width.
    blocked_width: u32,
    /// A set without the last interfering task also blocks if it leaves no room for that one.
    last_ends_the_walk: bool,
    /// The longest window that is of use.
    pub limit: Time,
}

impl<'a> Waiting<'a> {
    /// Task k, given the R of every task.
    pub fn new(problem: &'a Problem, rule: Rule, k: Rank, responses: &[Time]) -> Self {
        let tasks = &problem.tasks;
        let others = Rank::all(tasks.len()).filter(|&i| i != k);
        let can_end_the_walk = |&j: &Rank| rule == Rule::Stop && (j < k || !problem.fixed);
        let ends = others.clone().filter(can_end_the_walk);
        // Only the widest of those is left out of the sets that block it. To let the others count
        // towards their own blocking adds sets, which can only lose a proof.
        let widest = ends.clone().max_by_key(|&j| tasks[j].width);
        let other_widths = ends.filter(|&j| Some(j) != widest).map(|j| tasks[j].width);
        let widest_last = others.filter(|&i| Some(i) != widest).chain(widest);
        let mut interferers = Vec::with_capacity(tasks.len());
        interferers.extend(widest_last.map(|i| Interferer {
            task: &tasks[i],
            response: responses[i],
            most: most_work(problem, rule, k, i, responses[i]),
        }));
        Self {
            processors: problem.processors,
            interferers,
            blocked_width: other_widths.fold(tasks[k].width, u32::max),
            last_ends_the_walk: widest.is_some(),
            limit: longest_window(&tasks[k]),
        }
    }

    /// The I_i of a window, before they are capped at its length.
    pub fn work(&self, window: Time) -> Vec<Work> {
        self.interferers
            .iter()
            .map(|interferer| interferer.work(window))
            .collect()
    }

    /// The fewest processors that leave no room for a job of this width.
    fn busy_for(&self, width: u32) -> u32 {
        self.processors - width + 1
    }

    /// The same for the last interfering task, if it can end the walk.
    fn busy_for_last(&self) -> Option<u32> {
        let last = self
            .interferers
            .last()
            .filter(|_| self.last_ends_the_walk)?;
        Some(self.busy_for(last.task.width))
    }

    /// h: no blocking set is narrower.
    pub fn least_busy(&self) -> u32 {
        let busy = self.busy_for(self.blocked_width);
        self.busy_for_last().map_or(busy, |last| last.min(busy))
    }

    /// They include every blocking set.
    pub fn blocking_sets(&self) -> Knapsack {
        let widths = self
            .interferers
            .iter()
            .map(|interferer| interferer.task.width)
            .collect();
        let mut sets = Knapsack::new(widths, self.busy_for(self.blocked_width), self.processors);
        if let Some(least_width) = self.busy_for_last() {
            sets.ends.push(End {
                leading: self.interferers.len() - 1,
                least_width,
            });
        }
        sets
    }
}

/// The most that task i runs while a job of k waits, however long that is.
fn most_work(problem: &Problem, rule: Rule, k: Rank, i: Rank, response: Time) -> Time {
    let task = &problem.tasks[k];
    let other = &problem.tasks[i];
    let can_overtake = rule == Rule::Skip && other.width < task.width;
    let started_earlier = other.wcet - 1;
    if can_overtake || (problem.fixed && i < k) {
        Time::MAX
    } else if problem.fixed {
        started_earlier
    } else {
        due_work(other, response, task.deadline - task.jitter).max(started_earlier)
    }
}
