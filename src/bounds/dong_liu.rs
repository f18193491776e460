//! A utilization bound for Gang EDF with D = T, recalled from Dong and Liu, with a guard that it
//! needs.
//!
//! Let u = C/T. While a job of task k is blocked, at least b_k processors are busy: the least sum
//! of other tasks' widths from m − v_k + 1 to m. A task with no such sum is never blocked. Every
//! other task needs
//!
//! 1. U ≤ b_k · (1 − u_k) + v_k · u_k, the recalled rule, and
//! 2. U ≤ b_k, the guard.
//!
//! The first alone accepts sets that miss, where v_k > b_k. `examples/unguarded_dong_liu.py` has
//! one.
//!
//! # Proof
//!
//! **Assumes** rigid tasks with C ≤ D = T and no jitter, whose releases are at least T apart. The
//! scheduler is `gang` under EDF, with any fixed order of ties. Every task that can be blocked
//! meets both conditions above.
//!
//! **Claims** that no job misses its deadline, whatever the execution times up to C are.
//!
//! Suppose that a job misses, and take one with the earliest such deadline d. A job never delays
//! one above it, so drop all jobs below this one. Those left are due by d, and before d no task has
//! two unfinished jobs.
//!
//! Compare with the fluid schedule, which spreads each job's execution time evenly from its release
//! to its deadline. It runs a job of task i at a rate of at most u_i, and keeps at most U
//! processors busy. The *lag* of a job is its width times the execution that the fluid schedule has
//! given it and the real one has not. Let LAG(t) be the sum over all jobs. LAG(0) = 0. And LAG(d) >
//! 0, as the fluid schedule has finished every job by then.
//!
//! Let t be the first whole tick with LAG(t) > 0. Some job has a positive lag there, so it is
//! unfinished. Say that it is of task k, was released at a tick r < t, and has run for a share f of
//! the time since. Its lag is positive, so f < u_k ≤ 1. It was blocked for the rest of that time,
//! so b_k exists, and on average at least v_k · f + b_k · (1 − f) processors were busy from r to t.
//!
//! That is linear in f. It is at least U at f = 0 by the guard, and at f = u_k by the rule, and so
//! in between. The real schedule thus did no less work from r to t than the fluid one, and
//! LAG(t) ≤ LAG(r) ≤ 0. That contradicts the choice of t.

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use ganglab_model::{with_ranks, OutOfBudget, PreemptiveTasks, Quota, Rank, Task, Time};

use crate::analysis::Analysis;
use crate::description::About;
use crate::linear_program::knapsack::Knapsack;
use crate::response_time::workload::share;

pub(crate) const ABOUT: About = About {
    summary: "a utilization bound, for D = T only",
    source: "Dong and Liu (RTSS 2017); recalled, not checked against the paper, and with a guard \
             of ganglab's own",
};

/// Far above the rounding error of U. Closer cases are decided in exact fractions.
const MARGIN: f64 = 1e-6;
/// Far above any sum of widths, with room to add all widths to it.
const UNREACHABLE: u32 = u32::MAX / 2;

/// How many processors are busy while a job is blocked.
#[derive(Debug, Clone, Copy)]
enum Blocking {
    Never,
    /// b_k.
    AtLeast(u32),
}

pub(crate) fn analyse(
    problem: &PreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    let tasks = &problem.tasks;
    for (k, task) in with_ranks(tasks) {
        if task.deadline < task.period {
            return Ok(Analysis::failing_at(k));
        }
    }
    let utilization: f64 = tasks.iter().map(Task::utilization).sum();
    // Two tasks of one width see the same other widths.
    let mut by_width = FxHashMap::default();
    for (k, task) in with_ranks(tasks) {
        let blocking = match by_width.get(&task.width) {
            Some(&known) => known,
            None => blocking(problem, k, quota)?,
        };
        by_width.insert(task.width, blocking);
        let Blocking::AtLeast(busy) = blocking else {
            continue;
        };
        if !passes(tasks, utilization, task, busy, quota)? {
            return Ok(Analysis::failing_at(k));
        }
    }
    Ok(Analysis::accepting())
}

/// The least sum of other tasks' widths from m − v_k + 1 to m.
fn blocking(
    problem: &PreemptiveTasks,
    k: Rank,
    quota: &mut Quota,
) -> Result<Blocking, OutOfBudget> {
    let m = problem.processors;
    let mut others: Vec<u32> = problem.tasks.iter().map(|task| task.width).collect();
    let width = others.remove(k.index());
    let blocking_sets = Knapsack::new(others.clone(), m - width + 1, m);
    // If each task costs its width, the cheapest set is the narrowest.
    match blocking_sets.cheapest(&others, UNREACHABLE, quota)? {
        Some(narrowest) => Ok(Blocking::AtLeast(narrowest.cost)),
        None => Ok(Blocking::Never),
    }
}

/// Both conditions in one: U ≤ b · (1 − u) + min(v, b) · u. That is the rule if v ≤ b and the guard
/// if v ≥ b, and in each case it is the stricter of the two.
fn passes(
    tasks: &[Task],
    utilization: f64,
    task: &Task,
    busy: u32,
    quota: &mut Quota,
) -> Result<bool, OutOfBudget> {
    let while_running = task.width.min(busy);
    let u = share(task);
    let limit = f64::from(busy) * (1.0 - u) + f64::from(while_running) * u;
    if (limit - utilization).abs() > MARGIN {
        return Ok(utilization < limit);
    }
    quota.spend(tasks.len() * tasks.len())?;
    let utilization: BigRational = tasks
        .iter()
        .map(|task| fraction(task.width, task.wcet, task.period))
        .sum();
    let blocked = fraction(busy, task.period - task.wcet, task.period);
    let running = fraction(while_running, task.wcet, task.period);
    Ok(utilization <= blocked + running)
}

/// `processors` · `ticks` / `period`.
fn fraction(processors: u32, ticks: Time, period: Time) -> BigRational {
    let work = u128::from(processors) * u128::from(ticks);
    BigRational::new(work.into(), period.into())
}
