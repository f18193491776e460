//! Response-time analysis after Lee, Lee and Lee: a window passes if either of two rules says so.
//! Each takes something off the sum of the basic test.
//!
//! # Proof
//!
//! With the terms of [`interference`](super::interference), let w_i = min(v_i, h). As under `rta`,
//! the w_i of the rivals that run total at least h in each of the B ticks, so Σ w_i · x_i ≥ h · B.
//! Each rule gives a number that is then at least h · B too, and the window passes if it is less.
//!
//! **Tasks that cannot run together.** Sort the rivals by decreasing width. Let q_p be the most of
//! the first p that fit on m together, so that x_1 + … + x_p ≤ q_p · B. Put X_0 = 0 and
//! X_p = min(X_(p−1) + I_p, q_p · B). By induction x_1 + … + x_p ≤ X_p. The w_p never increase, so
//! summing by parts gives Σ w_p · x_p ≤ Σ w_p · (X_p − X_(p−1)).
//!
//! **Ticks that overfill the platform.** Mark I_i of the B ticks for each rival, among them all in
//! which it runs. The load of a tick is the sum of the w_i that are marked there. It is at least h,
//! and the loads total Σ w_i · I_i. Take any rivals in any order. The first p are all marked in at
//! least s_p = B − Σ (B − I_i) ticks, whose load exceeds h by at least e_p = max(0, w_1 + … +
//! w_p − h). Those ticks are among the ones of the first p − 1. So the loads total at least h · B +
//! cut, with cut = Σ s_p · (e_p − e_(p−1)), and Σ w_i · I_i − cut ≥ h · B.

use std::cmp::Reverse;

use super::analysis::Analysis;
use super::interference::{analyse_with, Interference};
use super::workload::Work;
use crate::model::{PreemptiveTasks, Quota, Time};

pub(super) const ABOUT: [&str; 2] = [
    "rta, less the work of tasks that cannot run together or that overfill the platform",
    "after Lee, Lee and Lee (RTSS 2022); derived anew from its ideas, not checked against the \
     paper",
];

/// Windows are told apart to one part in this many.
const PRECISION: Time = 2048;

pub(super) fn analyse(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Analysis> {
    analyse_with(problem, lee_window, PRECISION, quota)
}

/// The rivals of one task, ready for both rules.
pub(super) struct Rules {
    busy: u128,
    weights: Vec<u128>,
    /// The rivals by decreasing width, each with the most of those up to it that fit on m together.
    widest_first: Vec<(usize, u128)>,
}

impl Rules {
    pub fn new(widths: &[u32], processors: u32, busy: u32) -> Self {
        let mut order: Vec<usize> = (0..widths.len()).collect();
        order.sort_by_key(|&i| Reverse(widths[i]));
        // The narrowest so far are the last, so those that fit are a run that slides along.
        let (mut first, mut taken) = (0, 0);
        let together = |(position, &i): (usize, &usize)| {
            taken += widths[i];
            while taken > processors {
                taken -= widths[order[first]];
                first += 1;
            }
            (i, (position + 1 - first) as u128)
        };
        let widest_first = order.iter().enumerate().map(together).collect();
        Self {
            busy: busy.into(),
            weights: widths.iter().map(|&width| width.min(busy).into()).collect(),
            widest_first,
        }
    }

    /// `work` is I_i, each at most `blocked`.
    pub fn pass(&self, work: &[Time], blocked: Time) -> bool {
        let needed = self.busy * u128::from(blocked);
        self.without_exclusive_work(work, blocked.into()) < needed
            || self.without_overfull_ticks(work, blocked) < needed
    }

    /// If at most q of some tasks fit together, they run for at most q · B between them.
    fn without_exclusive_work(&self, work: &[Time], blocked: u128) -> u128 {
        let (mut used, mut demand) = (0, 0);
        for &(i, together) in &self.widest_first {
            let own = u128::from(work[i]).min(together * blocked - used);
            used += own;
            demand += self.weights[i] * own;
        }
        demand
    }

    /// Tasks that each run for nearly all of B must overlap, and such ticks are counted for more
    /// than h.
    fn without_overfull_ticks(&self, work: &[Time], blocked: Time) -> u128 {
        let idle = |i: usize| u128::from(blocked - work[i]);
        let mut order: Vec<usize> = (0..work.len()).collect();
        order.sort_by(|&a, &b| (idle(a) * self.weights[b]).cmp(&(idle(b) * self.weights[a])));
        let (mut shared, mut width, mut cut) = (u128::from(blocked), 0u128, 0);
        for i in order {
            if shared > idle(i) {
                shared -= idle(i);
                cut += shared
                    * ((width + self.weights[i]).saturating_sub(self.busy)
                        - width.saturating_sub(self.busy));
                width += self.weights[i];
            }
        }
        self.weights
            .iter()
            .zip(work)
            .map(|(weight, &work)| weight * u128::from(work))
            .sum::<u128>()
            - cut
    }
}

/// From a window that fails, it bisects for the next that would pass if no further job arrived, and
/// tries that. Under the first rule this skips no window that passes, apart from rounding to
/// [`PRECISION`].
fn lee_window(test: &Interference<'_>, quota: &mut Quota) -> Option<Option<Time>> {
    let widths: Vec<u32> = test.rivals.iter().map(|rival| rival.task.width).collect();
    let (rules, mut window) = (
        Rules::new(&widths, test.problem.processors, test.busy()),
        test.task.wcet,
    );
    let mut capped = vec![0; widths.len()];
    loop {
        let work: Vec<Work> = test.rivals.iter().map(|rival| rival.work(window)).collect();
        let mut passes = |longer: Time| {
            quota.spend_or_none(1 + work.len() / 16)?;
            let blocked = test.blocked(window + longer);
            capped.iter_mut().zip(&work).for_each(|(capped, work)| {
                *capped = (work.ticks + work.rising.min(longer)).min(blocked)
            });
            Some(rules.pass(&capped, blocked))
        };
        if passes(0)? {
            return Some(Some(window));
        }
        let (mut fails, mut holds) = (0, test.limit - window);
        if !passes(holds)? {
            return Some(None);
        }
        while holds - fails > 1 + window / PRECISION {
            let middle = fails.midpoint(holds);
            *(if passes(middle)? {
                &mut holds
            } else {
                &mut fails
            }) = middle;
        }
        window += holds;
    }
}
