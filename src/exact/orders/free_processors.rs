//! The processors that a prefix leaves free in its WCET schedule, as a step function of time.
//!
//! It covers only a window from time 0. An order with no miss there is left to the ordinary test.
//!
//! **Assumes** rigid periodic tasks with D ≤ T and no jitter, under a preemptive scheduler in a
//! fixed order. No task of the prefix misses in the window.
//!
//! **Claims** that a miss in the window is a true one of the WCET schedule. For a task never delays
//! one above it, and so runs just where the prefix leaves it room.

use ganglab_model::prelude::*;
use ganglab_model::{OutOfBudget, Quota, Row, Rule, Task, Time};

use super::from_the_top::{Prefix, Service};

/// What a pass over a step function costs beyond its steps.
const COST_OF_A_PASS: usize = 16;

/// It begins where the one before it ends.
#[derive(Debug, Clone, Copy)]
struct Step {
    end: Time,
    /// None are free once the walk has ended.
    free: u32,
}

pub struct FreeProcessors<'a> {
    /// By row.
    tasks: &'a [Task],
    rule: Rule,
    /// The last ends with the window.
    steps: Vec<Step>,
}

impl<'a> FreeProcessors<'a> {
    /// Before any task is placed. The `window` must be positive, and within the horizon.
    pub fn empty(tasks: &'a [Task], processors: u32, rule: Rule, window: Time) -> Self {
        Self {
            tasks,
            rule,
            steps: vec![Step {
                end: window,
                free: processors,
            }],
        }
    }

    fn window(&self) -> Time {
        self.steps[self.steps.len() - 1].end
    }

    /// Follows each job of a task. `None` if one is sure to miss. `position` is left at the last
    /// step that was looked at.
    fn follow(&self, task: &Task, position: &mut usize) -> Option<Service> {
        let window = self.window();
        let mut longest = task.wcet.min(task.deadline);
        // Lower down no job ends sooner, nor has less left when the window ends. So this sum stays
        // the same only if each job gets the same ticks.
        let mut sum_of_ends = 0;
        let mut ends_the_walk = false;
        let mut release = task.offset;
        while release < window {
            while self.steps[*position].end <= release {
                *position += 1;
            }
            let mut now = release;
            let mut left = task.wcet;
            while now + left <= release + task.deadline {
                let Step { end, free } = self.steps[*position];
                if free < task.width {
                    ends_the_walk |= self.rule == Rule::Stop && free > 0;
                } else if now + left <= end {
                    break;
                } else {
                    left -= end - now;
                }
                now = end;
                if now == window {
                    break;
                }
                *position += 1;
            }
            let end = now + left;
            if end > release + task.deadline {
                return None;
            }
            longest = longest.max(end - release);
            sum_of_ends += u128::from(end);
            release += task.period;
        }
        Some(Service {
            response: longest,
            signature: (!ends_the_walk).then_some(sum_of_ends),
        })
    }
}

impl Prefix for FreeProcessors<'_> {
    fn task(&self, row: Row) -> &Task {
        &self.tasks[row.index()]
    }

    fn service(&self, row: Row, quota: &mut Quota) -> Result<Option<Service>, OutOfBudget> {
        let task = self.task(row);
        let mut position = 0;
        let service = self.follow(task, &mut position);
        let jobs = task.jobs_before(self.steps[position].end) as usize;
        quota.spend(COST_OF_A_PASS + position + jobs)?;
        Ok(service)
    }

    fn with(&self, row: Row, _: Service, quota: &mut Quota) -> Result<Self, OutOfBudget> {
        let task = self.task(row);
        let most_steps = self.steps.len() + 2 * task.jobs_before(self.window()) as usize;
        quota.spend(COST_OF_A_PASS + 2 * most_steps)?;
        let mut steps: Vec<Step> = Vec::with_capacity(most_steps);
        let mut now = 0;
        let mut next_release = task.offset;
        let mut left = 0;
        for step in &self.steps {
            while now < step.end {
                if now == next_release {
                    left = task.wcet;
                    next_release += task.period;
                }
                let mut end = step.end.min(next_release);
                let mut free = step.free;
                if left > 0 && task.width <= free {
                    end = end.min(now + left);
                    left -= end - now;
                    free -= task.width;
                } else if left > 0 && self.rule == Rule::Stop {
                    free = 0;
                }
                match steps.last_mut() {
                    Some(last) if last.free == free => last.end = end,
                    _ => steps.push(Step { end, free }),
                }
                now = end;
            }
        }
        Ok(Self { steps, ..*self })
    }
}
