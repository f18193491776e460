//! Response-time analysis by linear programming.
//!
//! While a job is blocked, the tasks that run form a blocking set: one whose widths total from h to m.
//! So it is blocked for at most max Σ x_S over the blocking sets S, subject to Σ x_S ≤ W_i(L) over the
//! sets that hold task i. By duality, any prices under which every blocking set costs at least c bound
//! that by Σ price_i · W_i(L) / c. Floats propose the prices. They are then rounded, and both c and the
//! window are found in integers, so a poor proposal can only lose a proof.

use super::analysis::Analysis;
use super::interference::{analyse_with, Interference};
use super::knapsack::Knapsack;
use super::simplex::Simplex;
use crate::model::{Problem, Quota, Rule, Time};

pub(super) const ABOUT: [&str; 2] =
    ["response-time analysis by a linear program over the sets of tasks that block", "ganglab's own"];
pub(super) const ABOUT_LIMITED: [&str; 2] = ["the form of rta-lp for `limited`", "ganglab's own"];

/// A price of 1. Small denominators divide it, so that most prices round to themselves.
const UNIT: f64 = 720_720.0 * 4096.0;
/// The search for a shorter window ends once it could gain no more than one part in this many.
const PRECISION: Time = 128;
/// Each window that is solved lies at least one part in this many of the way to the best so far.
const STRIDE: Time = 8;

pub(super) fn analyse(problem: &Problem, quota: &mut Quota) -> Option<Analysis> {
    analyse_with(problem, |test, quota| priced_window(test, &blocking_sets(test, Rule::Skip), quota), PRECISION, quota)
}

pub(super) fn analyse_limited(problem: &Problem, quota: &mut Quota) -> Option<Analysis> {
    analyse_with(problem, |test, quota| priced_window(test, &blocking_sets(test, Rule::Stop), quota), PRECISION, quota)
}

/// Under `limited` a job also waits when the walk ends at one above it. The tasks that run then are all above that one.
fn blocking_sets(test: &Interference<'_>, rule: Rule) -> Knapsack {
    let processors = test.problem.processors;
    let mut sets = Knapsack::new(test.rivals.iter().map(|rival| rival.task.width).collect(), test.busy(), processors);
    if rule == Rule::Stop {
        let above = |position: usize| if test.problem.fixed { position } else { sets.widths.len() };
        let ends: Vec<_> =
            sets.widths.iter().enumerate().map(|(position, width)| (above(position), processors - width + 1)).collect();
        sets.ends.extend(ends);
    }
    sets
}

/// Solves the program at ever longer windows. The prices of each are tried on all the windows that are left.
fn priced_window(test: &Interference<'_>, sets: &Knapsack, quota: &mut Quota) -> Option<Option<Time>> {
    let mut program = Simplex::new(sets, 1.0, 0.0)?;
    let (mut window, mut limit, mut best) = (test.task.wcet, test.limit, None);
    loop {
        let work: Vec<f64> = test.rivals.iter().map(|rival| rival.work(window).ticks as f64 / window as f64).collect();
        program.solve(&work, None, quota)?;
        let mut prices: Vec<u64> =
            program.prices.iter().map(|price| (price.clamp(0.0, 1.0) * UNIT).round() as u64).collect();
        let Some((cheapest, _)) = sets.cheapest(&prices, u64::MAX / 2, quota)? else {
            return Some(Some(test.task.wcet));
        };
        prices.iter_mut().for_each(|price| *price = cheapest.min(*price));
        if let Some(passing) =
            test.least_window(&prices, cheapest.max(1), window..=limit, quota)?.filter(|_| cheapest > 0)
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
