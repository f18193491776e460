//! Response-time analysis after Lee, Lee and Lee: a window passes if either of two rules says so.
//! Each takes something off the sum of the basic test. This is not their RTA*, which is
//! `rta-star`. This picks its groups and its order otherwise, and does not compose the rules. Each
//! of the two accepts sets that the other does not.
//!
//! # Proof
//!
//! **Assumes** rigid tasks with C ≤ D ≤ T and no jitter, whose releases are at least T apart. The
//! scheduler is `gang`, in a fixed order or under EDF. The other tasks keep to the bounds R_i from
//! which their work is computed.
//!
//! **Claims** that if a window of L ticks passes by either rule below, each job of the task ends
//! within L of its release.
//!
//! With the terms of [`interference`](crate::response_time::interference), let w_i = min(v_i, h).
//! As under `rta`, the w_i of the interfering tasks that run total at least h in each of the B
//! ticks, so Σ w_i · x_i ≥ h · B. Each rule gives a number that is then at least h · B too, and the
//! window passes if it is less.
//!
//! **Tasks that cannot run together.** Sort the interfering tasks by decreasing width. Let q_p be
//! the most of the first p that fit on m together, so that x_1 + … + x_p ≤ q_p · B. Put X_0 = 0 and
//! X_p = min(X_(p−1) + I_p, q_p · B). By induction x_1 + … + x_p ≤ X_p. The w_p never increase, so
//! summing by parts gives Σ w_p · x_p ≤ Σ w_p · (X_p − X_(p−1)).
//!
//! **Ticks that overfill the platform.** Mark I_i of the B ticks for each interfering task, among
//! them all in which it runs. The load of a tick is the sum of the w_i that are marked there. It is
//! at least h, and the loads total Σ w_i · I_i. Take any interfering tasks in any order. The first
//! p are all marked in at least s_p = B − Σ (B − I_i) ticks, whose load exceeds h by at least e_p =
//! max(0, w_1 + … + w_p − h). Those ticks are among the ones of the first p − 1. So the loads total
//! at least h · B + cut, with cut = Σ s_p · (e_p − e_(p−1)), and Σ w_i · I_i − cut ≥ h · B.

use std::cmp::Reverse;

use ganglab_model::{OutOfBudget, PreemptiveTasks, Quota, Time};

use crate::analysis::Analysis;
use crate::cost::TASKS_PER_SLOW_UNIT;
use crate::description::About;
use crate::response_time::interference::{analyse_with, Interference};
use crate::response_time::window::ResponseWindow;
use crate::response_time::workload::Work;

pub(crate) const ABOUT: About = About {
    summary: "rta, less the work of tasks that cannot run together or that overfill the platform",
    source: "ganglab's own, after two ideas of Lee, Lee and Lee (RTSS 2022); their own test is \
             rta-star",
};

/// Windows are told apart to one part in this many. It only affects speed and reach.
const PRECISION: u64 = 2048;

pub(crate) fn analyse(
    problem: &PreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    analyse_with(problem, lee_window, PRECISION, quota)
}

/// The interfering tasks of one task, ready for both rules. An interfering task is named by its
/// place among them.
struct Rules {
    /// h.
    busy: u128,
    /// w_i.
    weights: Vec<u128>,
    widest_first: Vec<Prefix>,
}

/// The first p interfering tasks by decreasing width.
struct Prefix {
    /// The p-th.
    last: usize,
    /// q_p, the most of them that fit on m together.
    together: u128,
}

fn prefixes_by_width(widths: &[u32], processors: u32) -> Vec<Prefix> {
    let mut order: Vec<usize> = (0..widths.len()).collect();
    order.sort_by_key(|&i| Reverse(widths[i]));
    // The narrowest of a prefix are its last. So the most that fit are those from `first` to
    // `position`, whose widths total `taken`.
    let mut first = 0;
    let mut taken = 0;
    let mut prefixes = Vec::with_capacity(order.len());
    for (position, &last) in order.iter().enumerate() {
        taken += widths[last];
        while taken > processors {
            taken -= widths[order[first]];
            first += 1;
        }
        let together = (position + 1 - first) as u128;
        prefixes.push(Prefix { last, together });
    }
    prefixes
}

impl Rules {
    fn new(widths: &[u32], processors: u32, busy: u32) -> Self {
        Self {
            busy: busy.into(),
            weights: widths.iter().map(|&width| width.min(busy).into()).collect(),
            widest_first: prefixes_by_width(widths, processors),
        }
    }

    /// `work` is I_i, each at most `blocked`, which is B.
    fn pass(&self, work: &[Time], blocked: Time) -> bool {
        let needed = self.busy * u128::from(blocked);
        self.without_exclusive_work(work, blocked) < needed
            || self.without_overfull_ticks(work, blocked) < needed
    }

    /// Σ w_p · (X_p − X_(p−1)). If at most q of some tasks fit together, they run for at most q · B
    /// between them.
    fn without_exclusive_work(&self, work: &[Time], blocked: Time) -> u128 {
        let mut used = 0; // X_p
        let mut demand = 0;
        for prefix in &self.widest_first {
            let room = prefix.together * u128::from(blocked) - used;
            let added = u128::from(work[prefix.last]).min(room);
            used += added;
            demand += self.weights[prefix.last] * added;
        }
        demand
    }

    /// Σ w_i · I_i − cut. Tasks that each run for nearly all of B must overlap, and such ticks are
    /// counted for more than h.
    fn without_overfull_ticks(&self, work: &[Time], blocked: Time) -> u128 {
        let mut demand = 0;
        for (&weight, &ticks) in self.weights.iter().zip(work) {
            demand += weight * u128::from(ticks);
        }
        demand - self.cut(work, blocked)
    }

    /// The proof allows any interfering tasks in any order. This takes them by increasing (B − I_i)
    /// / w_i.
    fn cut(&self, work: &[Time], blocked: Time) -> u128 {
        let unmarked = |i: usize| u128::from(blocked - work[i]);
        let mut order: Vec<usize> = (0..work.len()).collect();
        order.sort_by(|&a, &b| {
            let left = unmarked(a) * self.weights[b];
            let right = unmarked(b) * self.weights[a];
            left.cmp(&right)
        });
        let mut shared = u128::from(blocked); // s_p
        let mut load: u128 = 0; // w_1 + … + w_p
        let mut cut = 0;
        for i in order {
            // It leaves out each interfering task that would leave no tick shared.
            if shared <= unmarked(i) {
                continue;
            }
            shared -= unmarked(i);
            let excess_before = load.saturating_sub(self.busy);
            load += self.weights[i];
            let excess = load.saturating_sub(self.busy);
            cut += shared * (excess - excess_before);
        }
        cut
    }
}

/// From a window that fails, it bisects for the next that would pass if no further job arrived, and
/// tries that. Under the first rule this skips no window that passes, apart from rounding to
/// [`PRECISION`].
pub(crate) fn lee_window(
    test: &Interference<'_>,
    quota: &mut Quota,
) -> Result<ResponseWindow, OutOfBudget> {
    let rules = Rules::new(&test.widths(), test.problem.processors, test.busy());
    let mut interference = vec![0; test.interferers.len()];
    let mut window = test.task.wcet;
    loop {
        let work: Vec<Work> = test
            .interferers
            .iter()
            .map(|interferer| interferer.work(window))
            .collect();
        // The I_i are exact only if `longer` is 0, and only that answer gives a bound.
        let mut passes = |longer: Time| {
            quota.spend(1 + work.len() / TASKS_PER_SLOW_UNIT)?;
            let blocked = test.blocked(window + longer);
            for (ticks, work) in interference.iter_mut().zip(&work) {
                let grown = work.ticks + work.rising.min(longer);
                *ticks = grown.min(blocked);
            }
            Ok(rules.pass(&interference, blocked))
        };
        if passes(0)? {
            return Ok(ResponseWindow::Passes(window));
        }
        let mut failing = 0;
        let mut passing = test.limit - window;
        if !passes(passing)? {
            return Ok(ResponseWindow::NonePasses);
        }
        while passing - failing > 1 + window / PRECISION {
            let middle = failing.midpoint(passing);
            if passes(middle)? {
                passing = middle;
            } else {
                failing = middle;
            }
        }
        window += passing;
    }
}
