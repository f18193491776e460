//! The ceiling that no scheduler can pass (Goossens and Richard).
//!
//! Let x_S be the share of time for which exactly the tasks of S run. A linear program finds the
//! least Σ x_S that gives each task its share C/T. Floats propose its solution and its prices, and
//! integers check whichever of them decides.
//!
//! # Proof
//!
//! **A total above 1.** Take prices p_i ≥ 0 under which no set of tasks that fit together costs
//! more than c, and let Σ p_i · C_i/T_i > c. Count each tick that task i runs as worth p_i. As long
//! as no job has missed, no task runs two jobs at once, so any schedule has done work worth at most
//! c · t by t. At WCET, the work that is due by t is worth at least t · Σ p_i · C_i/T_i less a
//! constant. So some job misses. By duality, such prices exist whenever the total is above 1.
//!
//! **A total of at most 1, with D = T.** Run each S for its share of every tick. A job then gets C
//! in its period. That may preempt between ticks.

use std::cmp::Reverse;

use num_rational::BigRational;
use num_traits::One;

use super::knapsack::Knapsack;
use super::shortcut::overloaded;
use super::simplex::Simplex;
use crate::model::{PreemptiveTasks, Quota, Task, Verdict};

/// Shares and prices are checked in units of 1 / this.
const UNIT: u128 = 1 << 40;
/// Floats leave a total this close to 1 to exact fractions.
const MARGIN: f64 = 1e-6;

/// `None` if the quota ran out.
pub(crate) fn verdict(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Verdict> {
    Some(match !overloaded(problem) && fits(problem, quota)? {
        false => Verdict::Unschedulable,
        true if problem
            .tasks
            .iter()
            .all(|task| task.deadline == task.period) =>
        {
            Verdict::Schedulable
        }
        true => Verdict::Unknown,
    })
}

fn fits(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<bool> {
    let tasks = &problem.tasks;
    if fits_greedily(problem) {
        return Some(true);
    }
    let sets = Knapsack::new(
        tasks.iter().map(|task| task.width).collect(),
        1,
        problem.processors,
    );
    let mut program = Simplex::new(&sets, -1.0, -1.0, quota)?;
    let shares: Vec<f64> = tasks.iter().map(share).collect();
    // Whatever the floats have reached when they stop is only a proposal.
    let _ = program.solve(&shares, Some(MARGIN - 1.0), quota);
    if has_schedule(tasks, &program) {
        return Some(true);
    }
    // If no set is worth more than 1, the total is at least the worth of all the work.
    let prices: Vec<i64> = program
        .prices
        .iter()
        .map(|price| (price.clamp(-1.0, 0.0) * UNIT as f64) as i64)
        .collect();
    let dearest = sets
        .cheapest(&prices, i64::MAX, quota)?
        .map_or(0, |(price, _)| price.unsigned_abs());
    let worth = |(task, price): (&Task, &i64)| {
        u128::from(price.unsigned_abs()) * u128::from(task.wcet) / u128::from(task.period)
    };
    if tasks.iter().zip(&prices).map(worth).sum::<u128>() > u128::from(dearest) {
        return Some(false);
    }
    fits_exactly(tasks, &sets, quota)
}

/// Whether plain Gang gives every task its share within one unit of time, with the widest first or
/// with the longest first. Light sets of any size pass this, and need no program.
fn fits_greedily(problem: &PreemptiveTasks) -> bool {
    let mut widest_first: Vec<&Task> = problem.tasks.iter().collect();
    widest_first.sort_by_key(|task| Reverse(task.width));
    let mut longest_first = widest_first.clone();
    longest_first.sort_by(|a, b| share(b).total_cmp(&share(a)));
    fits_in_order(&widest_first, problem.processors)
        || fits_in_order(&longest_first, problem.processors)
}

/// **Proof.** A task of width v waits only while the tasks above it take more than m − v
/// processors, and no fewer than the narrowest of them has. So it waits for at most their
/// utilization over that many.
fn fits_in_order(tasks: &[&Task], processors: u32) -> bool {
    let mut above = 0.0;
    let mut narrowest = processors;
    for task in tasks {
        let busy = (processors - task.width + 1).max(narrowest);
        if above / f64::from(busy) + share(task) > 1.0 - MARGIN {
            return false;
        }
        above += task.utilization();
        narrowest = narrowest.min(task.width);
    }
    true
}

fn share(task: &Task) -> f64 {
    task.wcet as f64 / task.period as f64
}

/// Whether the proposed shares, rounded up with a little to spare, serve every task and total at
/// most 1.
fn has_schedule(tasks: &[Task], program: &Simplex<'_, f64>) -> bool {
    let (mut served, mut total) = (vec![0u128; tasks.len()], 0);
    for (column, share) in program.solution() {
        let share = ((share.clamp(0.0, 2.0) + 1e-10) * UNIT as f64).ceil() as u128;
        column.set.iter().for_each(|&task| served[task] += share);
        total += share;
    }
    total <= UNIT
        && tasks
            .iter()
            .zip(served)
            .all(|(task, served)| served * u128::from(task.period) >= u128::from(task.wcet) * UNIT)
}

pub(super) fn fits_exactly(tasks: &[Task], sets: &Knapsack, quota: &mut Quota) -> Option<bool> {
    let mut program = Simplex::new(sets, -BigRational::one(), -BigRational::one(), quota)?;
    let shares: Vec<BigRational> = tasks
        .iter()
        .map(|task| BigRational::new(task.wcet.into(), task.period.into()))
        .collect();
    program.solve(&shares, Some(-BigRational::one()), quota)?;
    Some(program.objective() >= -BigRational::one())
}
