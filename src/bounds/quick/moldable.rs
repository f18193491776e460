//! A quick bound on the response times of moldable tasks, with preemption and in a fixed order. It
//! holds in every scenario, and spares the exact tests the lowest tasks, or all.
//!
//! # Proof
//!
//! **Assumes** moldable tasks with D ≤ T and no jitter, each with some width at which C ≤ D. A job
//! keeps the width of its first run. The scheduler is `gang` or `limited`, in a fixed order. The
//! slots of `idling` count as jobs of `gang`. A task for which no bound is found misses in no
//! scenario, which the caller must show. So each of its jobs starts while some width can still meet
//! its deadline.
//!
//! **Claims** that each job of any other task ends within its bound, and so meets its deadline.
//!
//! It is the quick bound of [`rigid`](super::rigid), taken for each
//! [configuration](Fit::configurations) of task k. That is a width w, with its wcet, that a job of
//! k can be given.
//!
//! **The configurations.** The jobs above k take at most the sum of their widest configurations, so
//! at least f processors are left for it. Under `fit-widest` and `fit-fastest` it thus takes no
//! configuration before the last that fits in f. Under `fit-narrowest` it takes none before the
//! first with C ≤ D, and takes that one at once if it fits in f.
//!
//! **The wait.** A job that takes w needs no more than w processors before it starts, and w after.
//! So whenever it waits, at least h = m − w + 1 are taken. Under `limited`, h is that of the widest
//! configuration at which the walk can end, if that is wider. A job that has not started at all is
//! blocked only when a job of its widest configuration would be. So the greatest of the bounds of
//! its configurations holds.
//!
//! **The interfering tasks.** In a tick, a job above k counts for min(v, h) processors if it has
//! width v. Let v̂ be the most of that over its configurations, and Ĉ the most of
//! min(v, h) · C / v̂. In any x ticks the job counts for at most v̂ · min(x, Ĉ), as a rigid job of
//! width v̂ and wcet Ĉ would. The proof of the workload bound needs no more. No job runs for longer
//! than its response time, so C is cut to that.

use ganglab_model::prelude::*;
use ganglab_model::{with_ranks, Account, Fit, MoldableTasks, Rule, Size, Task, Time};

use super::rigid::{quick_bound, InterfererWork};
use crate::cost::quota_of_quick_bounds;
use crate::response_time::window::ResponseWindow;
use crate::response_time::workload::workload;

/// A task above the one in hand.
struct Above<'a> {
    task: &'a Task,
    configurations: Vec<Size>,
    response: Time,
    /// What it counts for where each of its configurations counts in full.
    in_full: Size,
}

impl Above<'_> {
    /// What [`Self::as_rigid`] costs.
    fn terms(&self, busy: u32) -> usize {
        if self.in_full.width <= busy {
            1
        } else {
            self.configurations.len()
        }
    }

    /// The rigid task that counts for as much as this one, where `busy` processors block a job.
    #[inline]
    fn as_rigid(&self, busy: u32) -> Task {
        let size = if self.in_full.width <= busy {
            self.in_full
        } else {
            counted_size(&self.configurations, self.response, busy)
        };
        self.task.with_size(size)
    }
}

/// v̂ and Ĉ.
fn counted_size(configurations: &[Size], response: Time, busy: u32) -> Size {
    let counted = |configuration: &Size| {
        Size::new(
            configuration.width.min(busy),
            configuration.wcet.min(response),
        )
    };
    let width = configurations
        .iter()
        .map(|configuration| counted(configuration).width)
        .fold(1, u32::max);
    let area = configurations
        .iter()
        .map(|configuration| counted(configuration).area())
        .fold(1, u128::max);
    Size::new(width, area.div_ceil(width.into()) as Time)
}

/// How many leading tasks must be followed. If none of those misses, no later one does. The tasks
/// must not be [overloaded](super::rigid::overloaded).
pub fn unproven_moldable_prefix(problem: &MoldableTasks, rule: Rule, account: &Account) -> usize {
    let molding = problem.molding();
    if !problem.fixed || !problem.preemption().is_preemptive() || !molding.fit.keeps_widths() {
        return problem.tasks.len();
    }
    let mut above: Vec<Above> = Vec::with_capacity(problem.tasks.len());
    let mut quota = quota_of_quick_bounds(account);
    let mut prefix = 0;
    let mut least_free = problem.processors;
    // The widest configuration so far of a task that does not always run.
    let mut widest_waiting = 0;
    for (k, task) in with_ranks(&problem.tasks) {
        let configurations = possible_configurations(
            molding.fit,
            molding.fit.configurations(&molding.tables[k]),
            task,
            least_free,
        );
        let widest = configurations[configurations.len() - 1].width;
        let mut bound = |configuration: &Size| {
            if configuration.wcet > task.deadline {
                return ResponseWindow::NonePasses;
            }
            if widest <= least_free {
                return ResponseWindow::Passes(configuration.wcet);
            }
            let not_fitting = match rule {
                Rule::Skip => configuration.width,
                Rule::Stop => configuration.width.max(widest_waiting),
            };
            let busy = problem.processors - not_fitting + 1;
            let terms = above.iter().map(|other| other.terms(busy)).sum();
            if quota.spend(terms).is_err() {
                return ResponseWindow::NonePasses;
            }
            bound_of_configuration(&task.with_size(*configuration), busy, &above)
        };
        let response =
            configurations
                .iter()
                .try_fold(0, |longest: Time, configuration| {
                    match bound(configuration) {
                        ResponseWindow::Passes(response) => Some(longest.max(response)),
                        ResponseWindow::NonePasses => None,
                    }
                });
        if response.is_none() {
            // It is followed, so the tasks below may assume that it meets its deadline.
            prefix = k.index() + 1;
        }
        if widest > least_free {
            widest_waiting = widest_waiting.max(widest);
        }
        least_free = least_free.saturating_sub(widest);
        let response = response.unwrap_or(task.deadline);
        above.push(Above {
            task,
            in_full: counted_size(&configurations, response, u32::MAX),
            configurations,
            response,
        });
    }
    prefix
}

/// Those of its `configurations` that a job can take, if at least `least_free` processors are left
/// for it.
fn possible_configurations(
    fit: Fit,
    mut configurations: Vec<Size>,
    task: &Task,
    least_free: u32,
) -> Vec<Size> {
    if fit.looks_at_the_deadline() {
        configurations.retain(|configuration| configuration.wcet <= task.deadline);
        if configurations[0].width <= least_free {
            configurations.truncate(1);
        }
    } else {
        let fitting =
            configurations.partition_point(|configuration| configuration.width <= least_free);
        configurations.drain(..fitting.saturating_sub(1));
    }
    configurations
}

fn bound_of_configuration(task: &Task, busy: u32, above: &[Above<'_>]) -> ResponseWindow {
    let interferers_in = |window: Time| {
        above.iter().map(move |other| {
            let rigid = other.as_rigid(busy);
            InterfererWork {
                width: rigid.width,
                ticks: workload(&rigid, other.response, window).ticks,
            }
        })
    };
    quick_bound(task, busy, interferers_in)
}
