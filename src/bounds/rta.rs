//! The basic response-time analysis of plain Gang. It does not hold for `limited`.
//!
//! With I_i = min(W_i(L), B), a window passes if Σ min(v_i, h) · I_i < h · B.
//!
//! # Proof
//!
//! With the terms of [`interference`](super::interference): in each of the B ticks, the widths of
//! the rivals that run total at least h. They still do if each counts for at most h. So Σ min(v_i,
//! h) · x_i ≥ h · B, and x_i ≤ I_i.

use super::analysis::Analysis;
use super::interference::{analyse_with, Interference};
use crate::model::{PreemptiveTasks, Quota, Time};

pub(super) const ABOUT: [&str; 2] = [
    "the basic response-time analysis",
    "Lee, Lee and Lee (RTSS 2022); recalled, not checked against the paper",
];

pub(super) fn analyse(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Analysis> {
    analyse_with(problem, basic_window, Time::MAX, quota)
}

pub(super) fn basic_window(test: &Interference<'_>, quota: &mut Quota) -> Option<Option<Time>> {
    let weights: Vec<u64> = test
        .rivals
        .iter()
        .map(|rival| rival.task.width.min(test.busy()).into())
        .collect();
    test.least_window(
        &weights,
        test.busy().into(),
        test.task.wcet..=test.limit,
        quota,
    )
}
