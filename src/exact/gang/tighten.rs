//! Brings forward the `done_by` of each job above a target, by that job's own bound from
//! [prices](super::prices). The envelope then drops it sooner, which helps all the jobs below it.
//!
//! # Proof
//!
//! Take a job with release r, and let d be the earlier of the target's deadline and the instant by
//! which the envelope has it done. Let prices show that it is blocked for at most b ticks between r
//! and d. If it were unfinished at r + C + b ≤ d, it would have been blocked for more. That bound
//! rests on the jobs above it whose `done_by` is by d. That is by the target's deadline, so they
//! keep to the ones that they had, and by induction to the new ones too.

use super::envelope_window::{EnvelopeJob, EnvelopeWindow, Target};
use super::prices::{bound_blocking, Blocking};
use super::sweep::{sweep, Pending};
use crate::model::{with_ranks, OutOfBudget, Quota, Rank, Time};

/// The window of a job costs one step of the budget, and another for each this many jobs above it.
const JOBS_PER_WINDOW_STEP: usize = 64;

/// What the plain envelope shows of one job.
#[derive(Clone, Default)]
struct Observed {
    /// The jobs above it that may be unfinished at its release.
    carried: Vec<Pending>,
    /// When the envelope drops it.
    done_by: Time,
    /// Whether the scenarios may ever differ on whether it runs. If not, no bound is better than
    /// the envelope.
    is_ever_in_doubt: bool,
}

/// One pass over the jobs above the target, highest first.
pub(super) fn tighten(window: &mut EnvelopeWindow, quota: &mut Quota) -> Result<(), OutOfBudget> {
    let observations = observe(window, quota)?;
    for (rank, observed) in with_ranks(&observations) {
        if !observed.is_ever_in_doubt {
            continue;
        }
        let deadline = observed.done_by.min(window.target.deadline);
        let job = window.above[rank].as_target(deadline);
        if job.deadline <= job.release {
            continue;
        }
        quota.spend(1 + rank.index() / JOBS_PER_WINDOW_STEP)?;
        let own = own_window(window, rank, job, &observed.carried);
        let finish = latest_finish(&own, quota)?;
        window.above[rank].done_by = finish.unwrap_or(observed.done_by);
    }
    Ok(())
}

fn observe(window: &EnvelopeWindow, quota: &mut Quota) -> Result<Vec<Observed>, OutOfBudget> {
    let jobs = &window.above;
    let mut observations = vec![Observed::default(); jobs.len()];
    sweep(jobs, window.processors, quota, |time, pending| {
        for (position, job) in pending.iter().enumerate() {
            let observed = &mut observations[job.rank];
            if jobs[job.rank].release == time.start {
                observed.carried = pending[..position].to_vec();
            }
            observed.done_by = time.end;
            observed.is_ever_in_doubt |= job.chance.is_in_doubt();
        }
    })?;
    Ok(observations)
}

/// The window from the release of `target`, which is the job of this rank in the `whole`.
fn own_window(
    whole: &EnvelopeWindow,
    rank: Rank,
    target: Target,
    carried: &[Pending],
) -> EnvelopeWindow {
    let mut carried = carried.iter().peekable();
    let mut above = Vec::new();
    for (other, job) in with_ranks(&whole.above[..rank.index()]) {
        if let Some(pending) = carried.next_if(|pending| pending.rank == other) {
            // Its own `done_by` may have been brought forward since it was observed.
            if job.done_by > target.release {
                above.push(EnvelopeJob {
                    release: target.release,
                    work: pending.left,
                    ..*job
                });
            }
        } else if target.release < job.release && job.release < target.deadline {
            above.push(*job);
        }
    }
    EnvelopeWindow {
        processors: whole.processors,
        above,
        target,
    }
}

/// r + C + b for the target of a window. `None` unless that is by its deadline d.
fn latest_finish(window: &EnvelopeWindow, quota: &mut Quota) -> Result<Option<Time>, OutOfBudget> {
    let Blocking::AtMost(blocked) = bound_blocking(window, 0, quota)? else {
        return Ok(None);
    };
    let target = window.target;
    let finish = (target.release + target.work.hi).saturating_add(blocked);
    Ok((finish <= target.deadline).then_some(finish))
}
