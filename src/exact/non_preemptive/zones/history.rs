//! The instants that led to each state, and a scenario that takes those to a failing job.
//!
//! # Proof
//!
//! **Assumes** a sequence of steps that an exploration has taken, from one of its first states.
//!
//! **Claims** that any solution of their bounds is a scenario that follows those steps from that
//! state. A miss is still replayed before it counts.
//!
//! Zones are never merged, so each is the exact image of one sequence of instants. Every constraint
//! on the way is on the present alone, or on an end less the present. A [`Step`] keeps those
//! bounds, so a solution keeps to every constraint.

use std::collections::BTreeMap;

use super::zone::{Zone, NOW, ZERO};
use crate::interval::{Interval, Tick};
use crate::stream::Serial;

/// The position of a step in a [`History`].
#[derive(Debug, Clone, Copy)]
pub(super) struct StepId(usize);

#[derive(Debug, Clone)]
pub(super) struct Step {
    previous: Option<StepId>,
    instant: Interval,
    /// For each job that may have been running, its end less the instant.
    left: Vec<(Serial, Interval)>,
    started: Vec<Serial>,
    blocker: Option<Serial>,
}

impl Step {
    pub fn new(
        previous: Option<StepId>,
        zone: &Zone,
        started: Vec<Serial>,
        blocker: Option<Serial>,
    ) -> Self {
        Self {
            previous,
            instant: zone.difference(NOW, ZERO),
            left: zone
                .ends()
                .map(|(holder, end)| (holder.serial, zone.difference(end, NOW)))
                .collect(),
            started,
            blocker,
        }
    }
}

/// What one scenario does with a job. What is `None` is not on the path.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Timing {
    /// The first instant at which a walk found it released, if it started or ended the walk there.
    pub released_by: Option<Tick>,
    pub start: Option<Tick>,
    pub end: Option<Tick>,
}

/// A scenario from the first state of an exploration to a failing job.
#[derive(Debug)]
pub(crate) struct Path {
    pub late: Serial,
    pub timings: BTreeMap<Serial, Timing>,
}

#[derive(Default)]
pub(super) struct History(Vec<Step>);

impl History {
    pub fn add(&mut self, step: Step) -> StepId {
        self.0.push(step);
        StepId(self.0.len() - 1)
    }

    /// The scenario through `last` in which everything is as late as it can be.
    pub fn path(&self, last: &Step, late: Serial) -> Path {
        let previous = |step: &&Step| step.previous.map(|id| &self.0[id.0]);
        let mut steps: Vec<&Step> = std::iter::successors(Some(last), previous).collect();
        steps.reverse();
        let (instants, ends) = greatest_solution(&steps);
        let mut timings = BTreeMap::<Serial, Timing>::new();
        for (step, &instant) in steps.iter().zip(&instants) {
            for &serial in step.started.iter().chain(&step.blocker) {
                timings
                    .entry(serial)
                    .or_default()
                    .released_by
                    .get_or_insert(instant);
            }
            for &serial in &step.started {
                timings.entry(serial).or_default().start = Some(instant);
            }
        }
        for (serial, end) in ends {
            timings.entry(serial).or_default().end = Some(end);
        }
        Path { late, timings }
    }
}

/// The instant of each step and the end of each job, by the method of Bellman and Ford: each starts
/// at an upper bound, and is lowered as far as a constraint demands.
fn greatest_solution(steps: &[&Step]) -> (Vec<Tick>, BTreeMap<Serial, Tick>) {
    let mut instants: Vec<Tick> = steps.iter().map(|step| step.instant.latest).collect();
    let mut ends = BTreeMap::<Serial, Tick>::new();
    // With a solution, each round settles at least one more variable.
    let variables: usize = steps.iter().map(|step| 1 + step.left.len()).sum();
    for _ in 0..=variables {
        let mut is_lowered = false;
        let mut lower = |value: &mut Tick, bound: Tick| {
            is_lowered |= bound < *value;
            *value = bound.min(*value);
        };
        for (position, step) in steps.iter().enumerate() {
            for &(serial, left) in &step.left {
                lower(
                    ends.entry(serial).or_insert(Tick::MAX),
                    instants[position] + left.latest,
                );
            }
        }
        let mut following = Tick::MAX;
        for (step, instant) in steps.iter().zip(&mut instants).rev() {
            lower(instant, following - 1);
            for &(serial, left) in &step.left {
                lower(instant, ends[&serial] - left.earliest);
            }
            for &(serial, left) in &step.left {
                lower(
                    ends.entry(serial).or_insert(Tick::MAX),
                    *instant + left.latest,
                );
            }
            following = *instant;
        }
        if !is_lowered {
            break;
        }
    }
    (instants, ends)
}
