//! Sound arguments that spare the simulation, or part of it. They hold in every scenario, and for
//! any releases.
//!
//! # Proof
//!
//! The quick bound is the rule of [`rta`](super::rta), tried on the window D. Let S be the sum Σ
//! min(v_i, h) · I_i of a window that passes, and R = C + ⌊S/h⌋. R is no longer than that window,
//! so its own sum is at most S < h · (R − C + 1). So R passes too, and is the bound.
//!
//! Under `limited`, a job waits only if the walk ends at it or at a job above it. If that one has
//! width v, the jobs that run take at least m − v + 1 processors. So the same rule holds with h
//! from the widest job that can end the walk. Under EDF that is any job. In a fixed order, the
//! leading tasks whose widths total at most m always run, so none of them ends it.
//!
//! In a fixed order, a task that does not pass is *unproven*, and the tasks below take its deadline
//! for its bound. By the argument of [`interference`](super::interference), the first job to exceed
//! its bound is then of an unproven task. A job never delays one above it. So if the tasks down to
//! the last unproven one never miss on their own, no task does.

use super::workload::{due_work, workload};
use crate::model::{PreemptiveTasks, Rule, Task, Time};
use std::ops::Range;

/// Each pass tightens a response-time bound, which helps the tasks below it.
const TIGHTENINGS: usize = 2;
/// Rounds over all tasks under EDF, where each bound depends on all the others.
const EDF_ROUNDS: usize = 4;

/// Whether some deadline is missed whatever the scheduler does: C > D, or U > m.
///
/// **Proof.** At WCET, the work that is due by t is at least U · t less a constant, and at most
/// m · t is done by then.
pub(crate) fn overloaded(problem: &PreemptiveTasks) -> bool {
    // The margin is far above the rounding error of the sum. Closer cases go to the simulation.
    let utilization: f64 = problem.tasks.iter().map(Task::utilization).sum();
    utilization > f64::from(problem.processors) * (1.0 + 1e-9)
        || problem.tasks.iter().any(|task| task.wcet > task.deadline)
}

/// How many leading tasks must be simulated. If none of those misses, no later one does.
/// The problem must not be [`overloaded`].
pub(crate) fn unproven_prefix(problem: &PreemptiveTasks, rule: Rule) -> usize {
    if problem.fixed {
        fixed_prefix(problem, rule, |_, _| ())
    } else if edf_bounds(problem, rule).is_some() {
        0
    } else {
        problem.tasks.len()
    }
}

/// From the first task that is unproven to the last. Those before meet their deadlines in every
/// scenario.
pub(crate) fn unproven_range(problem: &PreemptiveTasks, rule: Rule) -> Range<usize> {
    if !problem.fixed {
        return 0..unproven_prefix(problem, rule);
    }
    let mut leading = 0;
    let end = fixed_prefix(problem, rule, |k, _| leading += usize::from(k == leading));
    leading.min(end)..end
}

/// The tasks that may be the first to miss, lowest first.
pub(crate) fn unproven_tasks(problem: &PreemptiveTasks, rule: Rule) -> impl Iterator<Item = usize> {
    let bounds = quick_bounds(problem, rule);
    (0..bounds.len())
        .rev()
        .filter(move |&task| bounds[task].is_none())
}

/// The bounds that hold whatever the simulation of the unproven tasks shows, provided that those
/// meet their deadlines.
pub(crate) fn quick_bounds(problem: &PreemptiveTasks, rule: Rule) -> Vec<Option<Time>> {
    let mut bounds = vec![None; problem.tasks.len()];
    if problem.fixed {
        fixed_prefix(problem, rule, |k, bound| bounds[k] = Some(bound));
    } else if let Some(all) = edf_bounds(problem, rule) {
        bounds = all.into_iter().map(Some).collect();
    }
    bounds
}

fn fixed_prefix(
    problem: &PreemptiveTasks,
    rule: Rule,
    mut proven: impl FnMut(usize, Time),
) -> usize {
    let mut responses = Vec::with_capacity(problem.tasks.len());
    let (mut prefix, mut widths, mut blocker) = (0, 0, 0);
    for (k, task) in problem.tasks.iter().enumerate() {
        widths += task.width;
        if widths <= problem.processors {
            responses.push(task.wcet);
            proven(k, task.wcet);
            continue;
        }
        blocker = if rule == Rule::Stop {
            task.width.max(blocker)
        } else {
            task.width
        };
        let higher = problem.tasks.iter().zip(&responses);
        let bound = response_bound(task, problem.processors - blocker + 1, |window| {
            higher.clone().map(move |(other, &response)| {
                (other.width, workload(other, response, window).ticks)
            })
        });
        match bound {
            Some(bound) => proven(k, bound),
            None => prefix = k + 1,
        }
        // An unproven task is simulated, so the tasks below may assume that it meets its deadline.
        responses.push(bound.unwrap_or(task.deadline));
    }
    prefix
}

/// A bound for every task, or else none: each rests on all the others.
fn edf_bounds(problem: &PreemptiveTasks, rule: Rule) -> Option<Vec<Time>> {
    let tasks = &problem.tasks;
    let widest = tasks.iter().map(|task| task.width).max().unwrap_or(1);
    let mut responses: Vec<Time> = tasks.iter().map(|task| task.deadline).collect();
    let mut open_before = usize::MAX;
    for _ in 0..EDF_ROUNDS {
        let mut open = 0;
        for (k, task) in tasks.iter().enumerate() {
            let blocker = if rule == Rule::Stop {
                widest
            } else {
                task.width
            };
            let others = tasks
                .iter()
                .zip(&responses)
                .enumerate()
                .filter(|&(i, _)| i != k);
            let bound = response_bound(task, problem.processors - blocker + 1, |window| {
                others.clone().map(move |(_, (other, &response))| {
                    let due = due_work(other, response, task.deadline);
                    (
                        other.width,
                        due.min(workload(other, response, window).ticks),
                    )
                })
            });
            match bound {
                Some(bound) => responses[k] = responses[k].min(bound),
                None => open += 1,
            }
        }
        if open == 0 || open >= open_before {
            return (open == 0).then_some(responses);
        }
        open_before = open;
    }
    None
}

/// A bound within the deadline on the response time of `task`, which waits only while `busy`
/// processors are taken. `work` gives the width and the most work of each rival in a window.
fn response_bound<I>(task: &Task, busy: u32, work: impl Fn(Time) -> I) -> Option<Time>
where
    I: Iterator<Item = (u32, Time)>,
{
    let mut response = task.deadline;
    for _ in 0..TIGHTENINGS {
        let wait = response - task.wcet + 1;
        let demand: u128 = work(response)
            .map(|(width, work)| u128::from(width.min(busy)) * u128::from(work.min(wait)))
            .sum();
        if demand >= u128::from(wait) * u128::from(busy) {
            return None;
        }
        // Dividing in 64 bits is several times as fast.
        response = task.wcet
            + Time::try_from(demand).map_or_else(
                |_| (demand / u128::from(busy)) as Time,
                |demand| demand / Time::from(busy),
            );
    }
    Some(response)
}
