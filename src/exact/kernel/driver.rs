//! Steps all lanes together, and gives a lane the next set as soon as its own is decided.

use super::edf::Edf;
use super::fixed::Fixed;
use super::lane_state::LaneState;
use super::lanes::Lanes;
use super::policy::Policy;
use super::walk::{is_timed, Walk, ENVELOPE, SKIP, STOP, TIMED_SKIP, TIMED_STOP};
use super::{Mode, Outcome, Run};
use crate::model::Rule;

/// The outcomes of `runs`, which all have the same kind of priority and come largest first.
#[inline(always)]
pub(super) fn drive<V: Lanes>(runs: &[Run<'_>], mode: Mode, jobs: u64) -> Vec<Outcome> {
    match (runs[0].fixed, mode) {
        (true, Mode::Skip) => run_all::<V, SKIP, Fixed<V>>(runs, jobs),
        (true, Mode::Stop) => run_all::<V, STOP, Fixed<V>>(runs, jobs),
        (true, Mode::Envelope) => run_all::<V, ENVELOPE, Fixed<V>>(runs, jobs),
        (true, Mode::Timed(Rule::Skip)) => run_all::<V, TIMED_SKIP, Fixed<V>>(runs, jobs),
        (true, Mode::Timed(Rule::Stop)) => run_all::<V, TIMED_STOP, Fixed<V>>(runs, jobs),
        (false, Mode::Timed(Rule::Skip)) => run_all::<V, TIMED_SKIP, Edf<V>>(runs, jobs),
        (false, Mode::Timed(Rule::Stop)) => run_all::<V, TIMED_STOP, Edf<V>>(runs, jobs),
        (false, Mode::Skip) => run_all::<V, SKIP, Edf<V>>(runs, jobs),
        (false, Mode::Stop) => run_all::<V, STOP, Edf<V>>(runs, jobs),
        (false, Mode::Envelope) => run_all::<V, ENVELOPE, Edf<V>>(runs, jobs),
    }
}

#[inline(always)]
fn run_all<V: Lanes, const MODE: u8, R: Policy<V, MODE>>(
    runs: &[Run<'_>],
    jobs: u64,
) -> Vec<Outcome> {
    let zero = V::splat(0);
    let mut lanes = LaneState::<V, MODE, R> {
        rows: R::new(runs[0].tasks.len()),
        now: zero,
        stop: zero,
        free: zero,
        in_lane: (0..V::COUNT).map(|_| None).collect(),
        occupied: 0,
        runs,
        started: 0,
        jobs,
        outcomes: vec![Outcome::OutOfBudget(0); runs.len()],
        state: Vec::new(),
    };
    for lane in 0..V::COUNT {
        lanes.refill(lane);
    }
    lanes.trust();
    while lanes.occupied != 0 {
        let (mut now, mut elapsed, stop, free) = (lanes.now, zero, lanes.stop, lanes.free);
        let (missed, mut flagged) = loop {
            let mut walk = Walk::<V, MODE>::new(free, now);
            let until = lanes
                .rows
                .step(now, elapsed, &mut walk)
                .min(stop)
                .min(now.add(walk.next_completion()));
            let until = if is_timed(MODE) {
                until.min(walk.latest)
            } else {
                until
            };
            (now, elapsed) = (until, until.sub(now));
            let missed = if is_timed(MODE) {
                now.eq(walk.latest)
            } else {
                now.gt(walk.latest)
            };
            let flagged = V::bits(V::either(missed, now.eq(stop))) & lanes.occupied;
            if flagged != 0 {
                break (V::bits(missed), flagged);
            }
        };
        lanes.rows.settle(now, elapsed);
        lanes.now = now;
        while flagged != 0 {
            let lane = flagged.trailing_zeros() as usize;
            flagged &= flagged - 1;
            lanes.handle_stop(lane, missed >> lane & 1 == 1);
        }
    }
    lanes.outcomes
}
