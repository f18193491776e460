//! The tests of Lee, Guan and Lee, for a fixed order.
//!
//! In their scheduler each task has a flag. A waiting job that does not fit is skipped if its task
//! *allows*, and else ends the walk. Under `npg` every task allows, which is `np-gang`. `npg-star`
//! sets the flags from the top down: a task allows if it then passes (their Algorithm 3).
//!
//! For task k, put l = D_k − C_k and h_x = m − v_x + 1. W_i is the [`workload`] with R_i = D_i.
//!
//! - E_i = min(l, W_i(l)) if i is above k, or if k allows and v_i < v_k. Else E_i = min(l, C_i).
//! - The *ends* of k are k and the tasks above it that do not allow. Let H_i be the least h_x of an
//!   end x other than i.
//! - k passes if Σ E_i · min(v_i, H_i) / H_i < l, over all i ≠ k (their Theorem 3).
//!
//! Their Algorithm 2 does not leave i out of the ends. If it picks x = i, their sum has no term for
//! that pair, and all of E_i is lost. A test has a set that then passes and misses.
//!
//! # Proof
//!
//! **Assumes** rigid tasks with C ≤ D ≤ T and no jitter, whose releases are at least T apart. The
//! scheduler is the one above: it does not preempt, its order is fixed, and its flags are those
//! that the test has used. Every task passes.
//!
//! **Claims** that each job of a task k starts within l − 1 ticks of its release, and so meets its
//! deadline.
//!
//! No task with l = 0 passes.
//!
//! Suppose that some job has not started within l − 1 ticks of its release. Take the first instant
//! at which that happens, so that it has waited for l ticks. Every job that ran in them started in
//! time, so task i ran in at most min(l, W_i(l)) of them. A job below cannot start while this one
//! waits, unless k allows and that job is narrower. If it cannot, only one job of its task runs in
//! those ticks. So task i runs in at most E_i of them.
//!
//! In each of them a job of some end x waits because it does not fit, so the jobs that run take at
//! least h_x processors. None of them is of task x, as D ≤ T. So their min(v_i, h_x) / h_x total at
//! least 1, and so do their min(v_i, H_i) / H_i, since H_i ≤ h_x. Adding up the l ticks gives
//! Σ E_i · min(v_i, H_i) / H_i ≥ l, so k does not pass.

use ganglab_model::{with_ranks, NonPreemptiveTasks, OutOfBudget, Problem, Quota, Rank, Rule};

use crate::analysis::Analysis;
use crate::cost;
use crate::description::About;
use crate::response_time::workload::workload;

pub(crate) const ABOUT: About = About {
    summary: "a bound on the work that can keep a job from starting before D - C",
    source: "Lee, Guan and Lee (RTSS 2022), Theorem 2 for NPG-FP; checked against the paper",
};
pub(crate) const ABOUT_STAR: About = About {
    summary: "another scheduler: as np-gang, but the waiting jobs of chosen tasks end the walk",
    source: "Lee, Guan and Lee (RTSS 2022), Theorem 3 and Algorithm 3; checked against the paper, \
             with a correction to its Algorithm 2",
};

pub(crate) fn analyse(
    problem: &NonPreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    for k in Rank::all(problem.tasks.len()) {
        if !passes(problem, k, Rule::Skip, &[], quota)? {
            return Ok(Analysis::failing_at(k));
        }
    }
    Ok(Analysis::accepting())
}

pub(crate) fn analyse_star(
    problem: &NonPreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    let mut allows = vec![None; problem.tasks.len()];
    let mut stopping = Vec::new();
    let mut failing = None;
    for k in Rank::all(problem.tasks.len()) {
        if passes(problem, k, Rule::Skip, &stopping, quota)? {
            allows[k] = Some(true);
        } else if passes(problem, k, Rule::Stop, &stopping, quota)? {
            allows[k] = Some(false);
            stopping.push(k);
        } else {
            failing = Some(k);
            break;
        }
    }
    Ok(Analysis {
        allows,
        ..Analysis::accepting_unless(failing)
    })
}

/// Whether task k passes if the walk follows `rule` at its jobs. `stopping` has the tasks above it
/// that do not allow.
pub(super) fn passes(
    problem: &Problem,
    k: Rank,
    rule: Rule,
    stopping: &[Rank],
    quota: &mut Quota,
) -> Result<bool, OutOfBudget> {
    quota.spend(cost::of_pass(problem.tasks.len()))?;
    let task = &problem.tasks[k];
    let laxity = task.deadline - task.wcet;
    let ends = Ends::new(problem, k, stopping);
    // Both sides are multiplied by this, so that every term is whole.
    let scale = u128::from(ends.least_busy) * u128::from(ends.least_busy_without_widest);
    let mut demand = 0;
    for (i, other) in with_ranks(&problem.tasks).filter(|&(i, _)| i != k) {
        let can_overtake = rule == Rule::Skip && other.width < task.width;
        let work = if i < k || can_overtake {
            workload(other, other.deadline, laxity).ticks
        } else {
            other.wcet
        };
        let busy = ends.least_busy_without(i);
        let weight = u128::from(other.width.min(busy)) * scale / u128::from(busy);
        demand += weight * u128::from(work.min(laxity));
    }
    Ok(demand < scale * u128::from(laxity))
}

/// The ends of one task. H_i has at most two values.
struct Ends {
    widest: Rank,
    /// The h of that one.
    least_busy: u32,
    /// The least h of the others, or that of the task itself if there are none.
    least_busy_without_widest: u32,
}

impl Ends {
    fn new(problem: &Problem, k: Rank, stopping: &[Rank]) -> Self {
        let busy = |x: Rank| problem.processors - problem.tasks[x].width + 1;
        let all = stopping.iter().copied().chain([k]);
        let widest = all.clone().min_by_key(|&x| busy(x)).unwrap_or(k);
        let others = all.filter(|&x| x != widest);
        Self {
            widest,
            least_busy: busy(widest),
            least_busy_without_widest: others.map(busy).min().unwrap_or(busy(k)),
        }
    }

    /// H_i.
    fn least_busy_without(&self, i: Rank) -> u32 {
        if i == self.widest {
            self.least_busy_without_widest
        } else {
            self.least_busy
        }
    }
}
