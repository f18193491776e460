//! Response-time analysis by linear programming.
//!
//! While a job is blocked, the rivals that run form a *blocking set* S. So it is blocked for at
//! most max Σ x_S, subject to Σ x_S ≤ W_i(L) over the sets that hold task i. Floats solve that
//! program, and propose its dual prices. These are rounded, and all that the proof needs is then
//! computed in integers, so a poor proposal can only lose a proof.
//!
//! # Proof
//!
//! The terms are those of [`interference`](super::interference). Under plain Gang, the widths of a
//! blocking set total from h to m. Under `limited` the walk ends at the job itself or at one of a
//! rival j, and only jobs above that one run. So a set also blocks if it totals from m − v_j + 1 to
//! m and, in a fixed order, lies above j.
//!
//! Take any prices p_i ≥ 0, and let c > 0 be the least that a blocking set costs. Lower every price
//! above c to c: each set still costs at least c. Add up the cost of the rivals that run in each of
//! the B ticks. That gives c · B ≤ Σ p_i · x_i ≤ Σ p_i · I_i, so a window passes if Σ
//! p_i · I_i < c · B. With no blocking set, R = C.

use super::analysis::Analysis;
use super::interference::{analyse_with, Interference};
use super::knapsack::Knapsack;
use super::simplex::Simplex;
use crate::model::{PreemptiveTasks, Quota, Rule, Time};

pub(super) const ABOUT: [&str; 2] = [
    "response-time analysis by a linear program over the sets of tasks that block",
    "ganglab's own",
];
pub(super) const ABOUT_LIMITED: [&str; 2] = ["the form of rta-lp for `limited`", "ganglab's own"];

/// A price of 1. Small denominators divide it, so that most prices round to themselves.
const UNIT: f64 = 720_720.0 * 4096.0;
/// The search for a shorter window ends once it could gain no more than one part in this many.
const PRECISION: Time = 128;
/// Each window that is solved lies at least one part in this many of the way to the best so far.
const STRIDE: Time = 8;

pub(super) fn analyse(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Analysis> {
    analyse_with(
        problem,
        |test, quota| priced_window(test, &blocking_sets(test, Rule::Skip), quota),
        PRECISION,
        quota,
    )
}

pub(super) fn analyse_limited(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Analysis> {
    analyse_with(
        problem,
        |test, quota| priced_window(test, &blocking_sets(test, Rule::Stop), quota),
        PRECISION,
        quota,
    )
}

/// Under `limited` a job also waits when the walk ends at one above it. The tasks that run then are
/// all above that one.
fn blocking_sets(test: &Interference<'_>, rule: Rule) -> Knapsack {
    let processors = test.problem.processors;
    let mut sets = Knapsack::new(
        test.rivals.iter().map(|rival| rival.task.width).collect(),
        test.busy(),
        processors,
    );
    if rule == Rule::Stop {
        let above = |position: usize| {
            if test.problem.fixed {
                position
            } else {
                sets.widths.len()
            }
        };
        let ends: Vec<_> = sets
            .widths
            .iter()
            .enumerate()
            .map(|(position, width)| (above(position), processors - width + 1))
            .collect();
        sets.ends.extend(ends);
    }
    sets
}

/// Solves the program at ever longer windows. The prices of each are tried on all the windows that
/// are left.
fn priced_window(
    test: &Interference<'_>,
    sets: &Knapsack,
    quota: &mut Quota,
) -> Option<Option<Time>> {
    let mut program = Simplex::new(sets, 1.0, 0.0, quota)?;
    let (mut window, mut limit, mut best) = (test.task.wcet, test.limit, None);
    loop {
        let work: Vec<f64> = test
            .rivals
            .iter()
            .map(|rival| rival.work(window).ticks as f64 / window as f64)
            .collect();
        program.solve(&work, None, quota)?;
        let mut prices: Vec<u64> = program
            .prices
            .iter()
            .map(|price| (price.clamp(0.0, 1.0) * UNIT).round() as u64)
            .collect();
        let Some((cheapest, _)) = sets.cheapest(&prices, u64::MAX / 2, quota)? else {
            return Some(Some(test.task.wcet));
        };
        prices
            .iter_mut()
            .for_each(|price| *price = cheapest.min(*price));
        if let Some(passing) = test
            .least_window(&prices, cheapest.max(1), window..=limit, quota)?
            .filter(|_| cheapest > 0)
        {
            (best, limit) = (Some(passing), passing - 1);
        }
        // No window passes before it leaves room for the blocking that this one already has.
        let blocking = (program.objective() * window as f64 * (1.0 - 1e-9)) as Time;
        let stride = 1 + limit.saturating_sub(window) / STRIDE;
        let last = window == limit || limit.saturating_sub(window) < limit / PRECISION;
        window = test.task.wcet.saturating_add(blocking).max(window + stride);
        if last || window > limit {
            return Some(best);
        }
    }
}
