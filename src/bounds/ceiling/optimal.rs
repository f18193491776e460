//! The ceiling that no scheduler can pass (Goossens and Richard).
//!
//! Let x_S be the share of time for which exactly the tasks of S run. A linear program finds the
//! least Σ x_S that gives each task its share C/T. Floats propose its solution and its dual values,
//! and integers check whichever of them decides.
//!
//! # Proof
//!
//! **Assumes** rigid periodic tasks with D ≤ T and no jitter, whose jobs may all take their wcets.
//! A scheduler may preempt and migrate at no cost, even between ticks.
//!
//! **Claims** that if the least total Σ x_S is above 1, a job misses under every scheduler. If it
//! is at most 1 and every D = T, some scheduler meets every deadline. Nothing is claimed otherwise.
//!
//! **A total above 1.** Take dual values p_i ≥ 0 that sum to at most c over any set of tasks that
//! fit together, and let Σ p_i · C_i/T_i > c. Count each tick that task i runs as worth p_i. As
//! long as no job has missed, no task runs two jobs at once, so any schedule has done work worth at
//! most c · t by t. At WCET, the work that is due by t is worth at least t · Σ p_i · C_i/T_i less a
//! constant. So some job misses. By duality, such dual values exist whenever the total is above 1.
//!
//! **A total of at most 1, with D = T.** Run each S for its share of every tick. A job then gets C
//! in its period. That may preempt between ticks.

use std::cmp::Reverse;

use num_rational::BigRational;
use num_traits::One;

use ganglab_model::{OutOfBudget, PreemptiveTasks, Quota, Task, Verdict};

use crate::linear_program::knapsack::Knapsack;
use crate::linear_program::scalar::Scalar;
use crate::linear_program::simplex::{Progress, Sets, Simplex};
use crate::quick::rigid::overloaded;
use crate::response_time::workload::share;

/// Shares and dual values are checked in units of 1 / this.
pub(crate) const UNIT: u128 = 1 << 40;
/// Floats leave a total this close to 1 to exact fractions.
pub(crate) const MARGIN: f64 = 1e-6;
/// What each set earns in floats. The program maximises, so its objective is −Σ x_S, and its dual
/// values are the −p_i.
pub(crate) const GAIN: f64 = -1.0;
/// Added to each proposed share, so that rounding leaves no task short.
const SPARE_SHARE: f64 = 1e-10;
/// A proposed share is cut to this, so that no sum overflows. Any above 1 fails the check.
const LARGEST_SHARE: f64 = 2.0;
/// Above the cost of any set. No dual value is positive, so adding them to it cannot overflow.
const UNREACHABLE: i64 = i64::MAX;

pub fn verdict(problem: &PreemptiveTasks, quota: &mut Quota) -> Result<Verdict, OutOfBudget> {
    if overloaded(problem) {
        return Ok(Verdict::Unschedulable);
    }
    Ok(least_total(problem, quota)?.verdict(&problem.tasks))
}

/// The least Σ x_S that gives each task its share.
pub(crate) enum Total {
    AtMostOne,
    AboveOne,
}

impl Total {
    pub(crate) fn verdict(self, tasks: &[Task]) -> Verdict {
        let is_implicit = |task: &Task| task.deadline == task.period;
        match self {
            Self::AboveOne => Verdict::Unschedulable,
            Self::AtMostOne if tasks.iter().all(is_implicit) => Verdict::Schedulable,
            Self::AtMostOne => Verdict::Unknown,
        }
    }
}

fn least_total(problem: &PreemptiveTasks, quota: &mut Quota) -> Result<Total, OutOfBudget> {
    let tasks = &problem.tasks;
    if fits_greedily(tasks, problem.processors) {
        return Ok(Total::AtMostOne);
    }
    let widths = tasks.iter().map(|task| task.width).collect();
    let sets = Knapsack::new(widths, 1, problem.processors);
    let mut program = Simplex::new(&sets, GAIN, GAIN, quota)?;
    let shares: Vec<f64> = tasks.iter().map(share).collect();
    // Whatever the floats have reached when they stop is only a proposal.
    let _ = program.solve(&shares, Some(MARGIN - 1.0), quota);
    if has_schedule(tasks, &program) {
        return Ok(Total::AtMostOne);
    }
    if duals_refute(tasks, &sets, &program.duals, quota)? {
        return Ok(Total::AboveOne);
    }
    let shares = tasks
        .iter()
        .map(|task| BigRational::ratio(task.wcet, task.period));
    exact_total(&sets, &Vec::from_iter(shares), quota)
}

/// Whether plain Gang gives every task its share within one unit of time, with the widest first or
/// with the longest first. Light sets of any size pass this, and need no program.
pub(crate) fn fits_greedily(tasks: &[Task], processors: u32) -> bool {
    let mut widest_first: Vec<&Task> = tasks.iter().collect();
    widest_first.sort_by_key(|task| Reverse(task.width));
    let mut longest_first = widest_first.clone();
    longest_first.sort_by(|a, b| share(b).total_cmp(&share(a)));
    fits_in_order(&widest_first, processors) || fits_in_order(&longest_first, processors)
}

/// **Assumes** that each task releases one job of length C/T at time 0, and that plain Gang runs
/// those in the order of `tasks`, in continuous time.
///
/// **Claims** that if this returns true, all of them end by time 1. The least Σ x_S is then
/// at most 1.
///
/// **Proof.** A task of width v waits only while the tasks above it take more than m − v
/// processors, and no fewer than the narrowest of them has. So it waits for at most their
/// utilization over that many.
fn fits_in_order(tasks: &[&Task], processors: u32) -> bool {
    let mut above = 0.0;
    let mut narrowest = processors;
    for task in tasks {
        let busy = (processors - task.width + 1).max(narrowest);
        let wait = above / f64::from(busy);
        if wait + share(task) > 1.0 - MARGIN {
            return false;
        }
        above += task.utilization();
        narrowest = narrowest.min(task.width);
    }
    true
}

/// Whether the proposed shares, rounded up with a little to spare, serve every task and total at
/// most 1.
fn has_schedule(tasks: &[Task], program: &Simplex<'_, f64>) -> bool {
    let mut served = vec![0u128; tasks.len()];
    let mut total = 0;
    for (column, proposed) in program.solution() {
        let units = padded_units(*proposed);
        for &task in &column.set {
            served[task] += units;
        }
        total += units;
    }
    let has_its_share = |(task, units): (&Task, u128)| {
        units * u128::from(task.period) >= u128::from(task.wcet) * UNIT
    };
    total <= UNIT && tasks.iter().zip(served).all(has_its_share)
}

/// A proposed share in whole units, rounded up with a little to spare.
pub(crate) fn padded_units(share: f64) -> u128 {
    let padded = share.clamp(0.0, LARGEST_SHARE) + SPARE_SHARE;
    (padded * UNIT as f64).ceil() as u128
}

/// Whether Σ p_i · C_i/T_i > c, with the `proposed` dual values rounded, and each term rounded
/// down.
fn duals_refute(
    tasks: &[Task],
    sets: &Knapsack,
    proposed: &[f64],
    quota: &mut Quota,
) -> Result<bool, OutOfBudget> {
    // These are the −p_i, so the cheapest set is the one that costs c.
    let negated: Vec<i64> = proposed
        .iter()
        .map(|dual| (dual.clamp(-1.0, 0.0) * UNIT as f64) as i64)
        .collect();
    let dearest = match sets.cheapest(&negated, UNREACHABLE, quota)? {
        Some(set) => set.cost.unsigned_abs(),
        None => 0,
    };
    let mut worth = 0;
    for (task, negated) in tasks.iter().zip(&negated) {
        let dual = u128::from(negated.unsigned_abs());
        worth += dual * u128::from(task.wcet) / u128::from(task.period);
    }
    Ok(worth > u128::from(dearest))
}

/// The same program in exact fractions.
pub(crate) fn exact_total(
    sets: &impl Sets<BigRational>,
    shares: &[BigRational],
    quota: &mut Quota,
) -> Result<Total, OutOfBudget> {
    let minus_one = || -BigRational::one();
    let mut program = Simplex::new(sets, minus_one(), minus_one(), quota)?;
    match program.solve(shares, Some(minus_one()), quota)? {
        Progress::Solved if program.objective() >= minus_one() => Ok(Total::AtMostOne),
        Progress::Solved => Ok(Total::AboveOne),
        Progress::Stuck => Err(OutOfBudget),
    }
}
