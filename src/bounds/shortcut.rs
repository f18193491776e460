//! Sound arguments that spare the simulation, or part of it.
//!
//! A job of width v waits only while at least h = m − v + 1 processors run jobs of higher priority.
//! Under `limited`, v is the width of the widest job that can end the walk at or above it. If the
//! work that can arrive in a window cannot keep h processors busy for x ticks, the job finishes
//! within C + x − 1. This holds in every scenario and at any offsets.

use super::rta::workload;
use crate::model::{Problem, Rule, Task, Time};

/// Each pass tightens a response-time bound, which helps the tasks below it.
const TIGHTENINGS: usize = 2;
/// Rounds over all tasks under EDF, where each bound depends on all the others.
const EDF_ROUNDS: usize = 4;

/// Whether some deadline is missed whatever the scheduler does: C > D, or U > m.
pub(crate) fn overloaded(problem: &Problem) -> bool {
    // The margin is far above the rounding error of the sum. Closer cases go to the simulation.
    let utilization: f64 = problem.tasks.iter().map(Task::utilization).sum();
    utilization > f64::from(problem.processors) * (1.0 + 1e-9)
        || problem.tasks.iter().any(|task| task.wcet > task.deadline)
}

/// How many leading tasks must be simulated. If none of those misses, no later one does.
/// The problem must not be [`overloaded`].
pub(crate) fn unproven_prefix(problem: &Problem, rule: Rule) -> usize {
    if problem.fixed {
        fixed_prefix(problem, rule)
    } else if edf_proven(problem, rule) {
        0
    } else {
        problem.tasks.len()
    }
}

fn fixed_prefix(problem: &Problem, rule: Rule) -> usize {
    let mut responses = Vec::with_capacity(problem.tasks.len());
    let (mut prefix, mut widths, mut blocker) = (0, 0, 0);
    for (k, task) in problem.tasks.iter().enumerate() {
        widths += task.width;
        if widths <= problem.processors {
            responses.push(task.wcet);
            continue;
        }
        blocker = if rule == Rule::Stop { task.width.max(blocker) } else { task.width };
        let higher = problem.tasks.iter().zip(&responses);
        let bound = response_bound(task, problem.processors - blocker + 1, |window| {
            higher.clone().map(move |(other, &response)| (other.width, workload(other, response, window).0))
        });
        if bound.is_none() {
            prefix = k + 1;
        }
        // An unproven task is simulated, so the tasks below may assume that it meets its deadline.
        responses.push(bound.unwrap_or(task.deadline));
    }
    prefix
}

/// A bound assumes only that earlier deadlines were met, so bounds for all tasks rule out a first miss.
fn edf_proven(problem: &Problem, rule: Rule) -> bool {
    let tasks = &problem.tasks;
    let widest = tasks.iter().map(|task| task.width).max().unwrap_or(1);
    let mut responses: Vec<Time> = tasks.iter().map(|task| task.deadline).collect();
    let mut open_before = usize::MAX;
    for _ in 0..EDF_ROUNDS {
        let mut open = 0;
        for (k, task) in tasks.iter().enumerate() {
            let blocker = if rule == Rule::Stop { widest } else { task.width };
            let others = tasks.iter().zip(&responses).enumerate().filter(|&(i, _)| i != k);
            let bound = response_bound(task, problem.processors - blocker + 1, |window| {
                others.clone().map(move |(_, (other, &response))| {
                    // Only jobs that are due no later than this one can delay it.
                    let first = (task.deadline % other.period).saturating_sub(other.deadline - response);
                    let due = task.deadline / other.period * other.wcet + first.min(other.wcet);
                    (other.width, due.min(workload(other, response, window).0))
                })
            });
            match bound {
                Some(bound) => responses[k] = responses[k].min(bound),
                None => open += 1,
            }
        }
        if open == 0 || open >= open_before {
            return open == 0;
        }
        open_before = open;
    }
    false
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
        let demand: u128 =
            work(response).map(|(width, work)| u128::from(width.min(busy)) * u128::from(work.min(wait))).sum();
        let delay = demand / u128::from(busy);
        if delay >= u128::from(wait) {
            return None;
        }
        response = task.wcet + delay as Time;
    }
    Some(response)
}
