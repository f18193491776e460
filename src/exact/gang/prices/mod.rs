//! Prices on work: a bound on how long a job of plain Gang is blocked.
//!
//! The envelope lets a job that may be there block others at every such instant, though it can run
//! only for its wcet, and cannot come back once it has ended. So give each job j above the target a
//! price λ_j. In every scenario the target is blocked for
//!
//! Σ_j λ_j · (the work of j) + ∫ (1 if it does not fit, less Σ λ_j over the jobs that run).
//!
//! The first term is at most what it is with the most work, or with the least if λ_j < 0. The
//! second is at most what it is if each job ends whenever is worst within its envelope. That is a
//! longest path through the `stretches` of the envelope, in a `graph` with a node for each set of
//! the uncertain jobs that may still be there. Any prices give a bound. Floats propose them, in
//! `volume`, and the bound is always computed in integers.
//!
//! # Proof
//!
//! Let the target miss. It is then unfinished throughout, and does not fit for more than D − C of
//! its D ticks. The sum above is that number of ticks, since the terms with λ_j cancel.
//!
//! A job whose `done_by` is by the target's deadline does all its work before then, from its least
//! to its most. Any other does no more than its most or than time allows. It runs whenever it must
//! until it is done, so it does at least its least work or the time for which it must run.
//!
//! In each stretch, the scenario has all the certain jobs and some of the uncertain ones. Jobs only
//! leave within a stretch, so the scenario passes through ever smaller sets, each with a fixed
//! worth per tick. Staying with the best of them for the whole stretch is worth no less. That set
//! lies between those at the two ends of the stretch, so the path may take it. So the longest path
//! is worth at least the integral, and a bound of at most D − C rules the miss out.

mod graph;
mod stretches;
mod volume;

use graph::{price_unit, Graph};
use stretches::Timeline;
use volume::least_bound;

use super::envelope_window::EnvelopeWindow;
use crate::model::{OutOfBudget, Quota, Time};

/// What prices show of the time for which a target does not fit, from its release to its deadline.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Blocking {
    AtMost(Time),
    /// The window is too long, or has too many jobs at once.
    TooLarge,
}

/// The least bound that it finds. It stops once that is at most `enough`, or is no longer getting
/// there.
pub(super) fn bound_blocking(
    window: &EnvelopeWindow,
    enough: Time,
    quota: &mut Quota,
) -> Result<Blocking, OutOfBudget> {
    let Some(unit) = price_unit(window) else {
        return Ok(Blocking::TooLarge);
    };
    let Some(timeline) = Timeline::of(window, quota)? else {
        return Ok(Blocking::TooLarge);
    };
    let mut graph = Graph::new(window, timeline, unit, quota)?;
    let bound = least_bound(&mut graph, enough, quota)?;
    Ok(Blocking::AtMost(bound))
}
