//! The split envelope: several envelopes over a list of jobs, split on when a job finishes.
//!
//! The plain envelope lets a job that may be done come and go at every instant. Here time is cut
//! into slabs. Where such a job leaves a lower one in doubt, its envelope becomes two: the job
//! outlasts the slab, and is certainly there throughout; or it is done by the end of the slab, and
//! is gone for good. Every scenario lies in one of the two. After each slab, envelopes that nearly
//! agree are merged into their hull, which is always sound.
//!
//! # Proof
//!
//! Each scenario in which the target is still unfinished lies within some envelope. A step keeps
//! that, as it does for the [plain envelope](crate::envelope). At a split, the job is either
//! unfinished at the end of the slab or it is not.
//!
//! - If it is, it is there throughout and has at least 1 left at the end. An envelope in which its
//!   hi falls to 0 then holds no scenario, and is dropped.
//! - If it is not, it has no more work left than the slab has ticks, and none at the end.
//!
//! A hull holds all that its envelopes did. An envelope in which the target is surely done holds no
//! miss of it, and is dropped too. So if none has work of the target left at its deadline, no
//! scenario has.

mod envelopes;
mod merge;
mod slab;
mod span;

use std::cmp::Reverse;

use ganglab_model::{OutOfBudget, Quota, Time};

use super::envelope_window::EnvelopeWindow;
use envelopes::{Column, Envelopes};
use merge::Merger;
use slab::Splitter;

/// A release costs one step of the budget for each this many spans that it moves.
const SPANS_PER_RELEASE_STEP: usize = 64;

/// How hard to try.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// The most envelopes kept between slabs. With 1, this is the plain envelope.
    pub envelopes: usize,
    /// The longest slab.
    pub slab: Time,
}

/// The most work that the only target of a window may have left at its deadline: 0 if it meets that
/// in every scenario.
pub(super) fn excess_of_target(
    window: &EnvelopeWindow,
    effort: Effort,
    quota: &mut Quota,
) -> Result<Time, OutOfBudget> {
    let mut unreleased = Column::all_of(window);
    unreleased.sort_by_key(|job| Reverse(job.release));
    let mut envelopes = Envelopes::new(window);
    let mut splitter = Splitter::new(window.processors, effort.envelopes);
    let mut merger = Merger::new(effort.envelopes);
    let mut now = 0;
    loop {
        while let Some(job) = unreleased.pop_if(|job| job.release <= now) {
            quota.spend(envelopes.spans.len() / SPANS_PER_RELEASE_STEP)?;
            envelopes.admit(job);
        }
        // The loop ends before the target leaves. So if no job is there, one is still to come.
        let next_release = unreleased.last().map_or(Time::MAX, |job| job.release);
        let Some(first_drop) = envelopes.first_drop() else {
            now = next_release;
            continue;
        };
        let end = now.saturating_add(effort.slab);
        let end = end.min(next_release).min(first_drop);
        let crossed = splitter.cross(&mut envelopes, now..end, quota)?;
        merger.merge(&crossed, &mut envelopes);
        if envelopes.count == 0 {
            return Ok(0);
        }
        if end == window.end {
            return Ok(envelopes.most_left_of_target());
        }
        envelopes.retire(end);
        now = end;
    }
}

/// As [`excess_of_target`], for the last of `jobs`, which are in priority order. `None` if the
/// quota ran out.
pub fn excess(
    jobs: &[ganglab_model::Job],
    processors: u32,
    effort: Effort,
    quota: &mut Quota,
) -> Option<Time> {
    use ganglab_model::{Preemption, PreemptiveJobs};

    let set = PreemptiveJobs::new(jobs, processors, Preemption::Preemptive).unwrap();
    excess_of_target(&EnvelopeWindow::of_all(set), effort, quota).ok()
}
