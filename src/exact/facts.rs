//! What WCET schedules show beyond their verdict: the first miss, and the response times.

use super::kernel::{Kernel, Mode, Outcome, Run};
use crate::bounds::{overloaded, unproven_prefix};
use crate::model::{by_row, PreemptiveTasks, Row, Rule, Task, Time};
use crate::simulate::{Cycle, JobId};

/// Tasks and jobs are named by their row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Facts {
    /// The test does not follow the schedule.
    None,
    /// `responses` has those of the tasks that stay above every miss, where their own schedule can
    /// be finished.
    Misses {
        job: JobId<Row>,
        time: Time,
        responses: Vec<Option<Time>>,
    },
    /// Every deadline is met. A job set has no cycle.
    Meets {
        responses: Vec<Time>,
        cycle: Option<Cycle>,
    },
    /// The budget ran out at this instant, with no miss so far. `responses` has those of the
    /// highest tasks, if any.
    Unfinished {
        reached: Time,
        overloaded: bool,
        responses: Vec<Option<Time>>,
    },
}

impl Facts {
    /// The facts of many problems under one rule.
    ///
    /// Under fixed priorities the schedule of the highest tasks does not depend on the rest. So
    /// where a run misses or does not end, fewer tasks are followed again, until their schedule
    /// repeats.
    pub fn of(problems: &[&PreemptiveTasks], rule: Rule, kernel: Kernel, jobs: u64) -> Vec<Self> {
        // Work beyond a deadline comes after the first miss.
        let trim = |task: &Task| Task {
            wcet: task.wcet.min(task.deadline + 1),
            bcet: 1,
            ..*task
        };
        let trimmed: Vec<Vec<Task>> = problems
            .iter()
            .map(|problem| problem.tasks.iter().map(trim).collect())
            .collect();
        let mut facts = vec![Self::None; problems.len()];
        let mut open: Vec<(usize, usize)> = trimmed.iter().map(Vec::len).enumerate().collect();
        while !open.is_empty() {
            let run = |&(index, count): &(usize, usize)| Run {
                tasks: &trimmed[index][..count],
                ..Run::of(problems[index], count)
            };
            let outcomes = kernel.run(
                &open.iter().map(run).collect::<Vec<_>>(),
                Mode::Timed(rule),
                jobs,
            );
            let next = |((index, count), outcome): ((usize, usize), Outcome)| {
                let fewer = facts[index].learn(problems[index], rule, count, outcome);
                (problems[index].fixed && (1..count).contains(&fewer)).then_some((index, fewer))
            };
            open = open.into_iter().zip(outcomes).filter_map(next).collect();
        }
        facts
    }

    /// Takes in the outcome for the first `count` tasks, and returns how many are worth following
    /// next.
    fn learn(
        &mut self,
        problem: &PreemptiveTasks,
        rule: Rule,
        count: usize,
        outcome: Outcome,
    ) -> usize {
        match outcome {
            Outcome::Pass(cycle, worst) => {
                match self {
                    Self::Misses { responses, .. } | Self::Unfinished { responses, .. } => {
                        *responses = by_row(
                            &problem.rows,
                            (0..problem.rows.len())
                                .map(|task| worst.get(task).copied())
                                .collect(),
                        );
                    }
                    _ => {
                        *self = Self::Meets {
                            responses: by_row(&problem.rows, worst),
                            cycle: Some(cycle),
                        }
                    }
                }
                0
            }
            Outcome::Miss(late) => {
                let first = late
                    .iter()
                    .min_by_key(|job| problem.rows[job.task])
                    .filter(|_| !matches!(self, Self::Misses { .. }));
                if let Some(&JobId { task, release }) = first {
                    let time = release + problem.tasks[task].deadline;
                    *self = Self::Misses {
                        job: JobId {
                            task: problem.rows[task],
                            release,
                        },
                        time,
                        responses: Vec::new(),
                    };
                }
                late.iter().map(|job| job.task.index()).min().unwrap_or(0)
            }
            Outcome::OutOfBudget(reached) => {
                let followed = problem.prefix(count);
                if *self == Self::None {
                    *self = Self::Unfinished {
                        reached,
                        overloaded: overloaded(&followed),
                        responses: Vec::new(),
                    };
                }
                // The tasks that a bound covers are never the first to miss.
                if overloaded(&followed) {
                    0
                } else {
                    unproven_prefix(&followed, rule)
                }
            }
        }
    }
}
