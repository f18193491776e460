//! Follows the states over a whole stream, for all time.
//!
//! A job that fails in some state is a *suspect*. Unless states are left out, each scenario passes
//! through a point of some state at each of its events, up to the first at which a job fails. So
//! with no suspect, no scenario misses.
//!
//! # Proof that it holds for all time
//!
//! **Assumes** moldable jobs without jitter under preemptive `gang` or `limited`, in a fixed order
//! or under EDF. The stream is finite, or repeats with the hyperperiod of its tasks. It is not cut
//! off, and the survey is finished.
//!
//! **Claims** that the first job to fail in any scenario is a suspect, or a copy of one in a later
//! cycle.
//!
//! States that are merged keep all their points. Jobs that repeat have the same future from two
//! points that differ by whole cycles. So a state is dropped if such a copy of it lies within one
//! that was followed before.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use ganglab_model::{OutOfBudget, Quota};

use super::crossing::{Crossing, Layer};
use super::state::State;
use super::thinning::Thinning;
use super::walk::Times;
use crate::interval::Tick;
use crate::stream::{Repeat, Serial, Stream};

/// States are compared with earlier ones once in this many jobs, so that a survey ends soon after
/// one cycle if the start-up leaves no trace.
const JOBS_PER_COMPARISON: usize = 64;

/// The most steps of one crossing, and the most jobs of the states that are kept for comparisons.
/// Each bounds some memory at about 200 MB.
const MOST_STEPS_OF_A_CROSSING: u64 = 1 << 18;
const MOST_SAVED_JOBS: usize = 1 << 21;

pub(super) struct Survey {
    /// Whether it followed all the jobs of the stream. If not, it is only a guide for a search.
    pub is_finished: bool,
    /// For each suspect among the kept jobs, by how much it may miss.
    pub suspects: BTreeMap<Serial, Tick>,
}

/// What a survey may spend.
pub(super) struct Allowance<'a> {
    /// For the stretches of time in which all states of a shape are merged.
    pub coarse: &'a mut Quota,
    /// For those that have a resolution, and so keep more states apart.
    pub fine: &'a mut Quota,
}

impl Survey {
    /// `resolutions` has the resolution, if any, from the arrival of each kept job to the next. It
    /// may be empty.
    pub fn of(stream: &Stream, resolutions: &[Option<Tick>], allowance: Allowance<'_>) -> Self {
        let mut survey = Self {
            is_finished: false,
            suspects: BTreeMap::new(),
        };
        survey.is_finished = survey.follow(stream, resolutions, allowance).is_ok();
        survey
    }

    fn follow(
        &mut self,
        stream: &Stream,
        resolutions: &[Option<Tick>],
        allowance: Allowance<'_>,
    ) -> Result<(), OutOfBudget> {
        let resolution_after =
            |layer: &Layer| *resolutions.get(stream.original(layer.next.checked_sub(1)?))?;
        let mut crossing = Crossing::new(stream, Times::Any, None);
        let mut saved = Saved::default();
        let mut layer = Layer::first(stream);
        while !layer.states.is_empty() {
            let resolution = resolution_after(&layer);
            let quota = if resolution.is_some() {
                &mut *allowance.fine
            } else {
                &mut *allowance.coarse
            };
            let before = layer.next;
            let granted = quota.left().min(MOST_STEPS_OF_A_CROSSING);
            let mut steps = Quota::of(granted);
            let crossed = crossing.cross(layer, Thinning::Merge { resolution }, &mut steps);
            quota.deduct(granted - steps.left());
            for failure in crossing.failures.drain(..) {
                let excess = self
                    .suspects
                    .entry(stream.original(failure.serial))
                    .or_default();
                *excess = failure.excess.max(*excess);
            }
            layer = crossed?;
            let thinning = Thinning::Merge {
                resolution: resolution_after(&layer),
            };
            saved.keep_new(stream, before, &mut layer, thinning)?;
        }
        Ok(())
    }
}

/// States that have been followed, each moved back into the first cycle.
#[derive(Default)]
pub(super) struct Saved {
    /// By the first job that has not arrived, and by their key.
    states: FxHashMap<(Serial, u64), Vec<State>>,
    jobs: usize,
}

impl Saved {
    /// Keeps the states of a layer that must still be followed. The layer before it had `before`
    /// for its next job.
    pub fn keep_new(
        &mut self,
        stream: &Stream,
        before: Serial,
        layer: &mut Layer,
        thinning: Thinning,
    ) -> Result<(), OutOfBudget> {
        let Some(repeat) = stream
            .repeat()
            .filter(|repeat| is_compared(repeat, before, layer.next))
        else {
            return Ok(());
        };
        for state in std::mem::take(&mut layer.states) {
            let first = state
                .jobs
                .iter()
                .map(|job| job.serial)
                .fold(layer.next, Serial::min);
            if first < repeat.first {
                layer.states.push(state);
                continue;
            }
            let cycles = repeat.cycles_before(first);
            let jobs = cycles * repeat.jobs;
            let ticks = cycles as Tick * repeat.period;
            let moved_back = state.moved(-(jobs as isize), -ticks);
            if let Some(new) = self.save(layer.next - jobs, moved_back, thinning) {
                layer.states.push(new.moved(jobs as isize, ticks));
            }
        }
        if self.jobs > MOST_SAVED_JOBS {
            return Err(OutOfBudget);
        }
        Ok(())
    }

    /// The state to follow in place of one, unless it has been followed. Where states are merged,
    /// it holds its earlier copies too, so that the saved states only grow.
    fn save(&mut self, next: Serial, state: State, thinning: Thinning) -> Option<&State> {
        let key = thinning.key(&state, state.now.earliest);
        let alike = self.states.entry((next, key)).or_default();
        let has_its_shape = |earlier: &State| earlier.shape().eq(state.shape());
        if alike
            .iter()
            .any(|earlier| has_its_shape(earlier) && earlier.contains(&state))
        {
            return None;
        }
        if let Some(position) = alike
            .iter()
            .position(has_its_shape)
            .filter(|_| !thinning.is_exact())
        {
            alike[position].widen(&state);
            return alike.get(position);
        }
        self.jobs += 1 + state.jobs.len();
        alike.push(state);
        alike.last()
    }
}

/// Whether a layer is compared with earlier ones: the jobs from `before` up to `next`, which have
/// just arrived, hold one whose place in the cycle is a multiple of [`JOBS_PER_COMPARISON`].
fn is_compared(repeat: &Repeat, before: Serial, next: Serial) -> bool {
    let mut places =
        (before.max(repeat.first)..next).map(|serial| (serial - repeat.first) % repeat.jobs);
    places.any(|place| place.is_multiple_of(JOBS_PER_COMPARISON))
}
