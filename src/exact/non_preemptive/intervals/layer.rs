//! The states in which equally many jobs have started.
//!
//! States in which the same jobs have started are merged into one, whose intervals hold those of
//! each. Every scenario that either state held is one of the merged state, so a proof stays sound.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use ganglab_model::{weight, OutOfBudget, Quota};

use crate::configurations::Configuration;
use crate::interval::{Interval, Tick};
use crate::stream::{Serial, Stream, StreamJob};

/// The most intervals and passed jobs of one layer, which bounds its memory at about 50 MB.
const MOST_ENTRIES: usize = 1 << 21;

/// The capacity that the index keeps between layers. Clearing a larger one would cost more than a
/// small layer does.
const IDLE_CAPACITY: usize = 256;

/// A job that can be the next to start.
#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    pub job: StreamJob,
    /// The position of its configuration.
    pub configuration: usize,
    pub instant: Interval,
}

/// The jobs that have started are those before `next`, except the `passed` ones.
#[derive(Debug, Clone, Copy)]
pub(super) struct State<'a> {
    pub next: Serial,
    /// In ascending order.
    pub passed: &'a [Serial],
    /// Bounds on A_1 to A_m.
    pub availability: &'a [Interval],
}

impl State<'_> {
    /// Bounds on the instant at which `count` processors are free.
    #[inline]
    pub fn free(&self, count: u32) -> Interval {
        self.availability[count as usize - 1]
    }

    /// The first job that has not started.
    pub fn first_waiting(&self) -> Serial {
        self.passed.first().copied().unwrap_or(self.next)
    }
}

struct Node {
    next: Serial,
    passed: Range<usize>,
}

pub(super) struct Layer {
    processors: usize,
    nodes: Vec<Node>,
    passed: Vec<Serial>,
    availability: Vec<Interval>,
    /// The node with each hash of the jobs that have started. A collision only loses a merge.
    index: FxHashMap<u64, usize>,
}

impl Layer {
    pub fn new(processors: u32) -> Self {
        Self {
            processors: processors as usize,
            nodes: Vec::new(),
            passed: Vec::new(),
            availability: Vec::new(),
            index: FxHashMap::default(),
        }
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.passed.clear();
        self.availability.clear();
        self.index.clear();
        self.index.shrink_to(IDLE_CAPACITY);
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn states(&self) -> impl Iterator<Item = State<'_>> {
        let rows = self.availability.chunks_exact(self.processors);
        self.nodes
            .iter()
            .zip(rows)
            .map(|(node, availability)| State {
                next: node.next,
                passed: &self.passed[node.passed.clone()],
                availability,
            })
    }

    pub fn add(&mut self, state: State<'_>) {
        let first_passed = self.passed.len();
        self.passed.extend_from_slice(state.passed);
        self.availability.extend_from_slice(state.availability);
        self.merge_last(state.next, first_passed);
    }

    /// Adds the state that follows `from` when a job starts.
    pub fn add_start(
        &mut self,
        stream: &Stream,
        from: State<'_>,
        start: &Start,
        quota: &mut Quota,
    ) -> Result<(), OutOfBudget> {
        quota.spend(weight(self.processors + from.passed.len()) as usize)?;
        if self.availability.len() + self.passed.len() > MOST_ENTRIES {
            return Err(OutOfBudget);
        }
        let started = start.job.serial;
        let first_passed = self.passed.len();
        self.passed
            .extend(from.passed.iter().filter(|&&serial| serial != started));
        self.passed.extend(from.next..started);
        let next = from.next.max(started + 1);

        // No job starts before this one, nor before the first that is left arrives.
        let first_waiting = self.passed.get(first_passed).copied().unwrap_or(next);
        let first_arrival = stream.get(first_waiting).map_or(0, |job| job.arrival);
        let configuration = stream.configurations(start.job.rank)[start.configuration];
        self.push_availability(
            from,
            configuration,
            start.instant,
            start.instant.earliest.max(first_arrival),
        );
        self.merge_last(next, first_passed);
        Ok(())
    }

    /// The job takes the first v processors, and gives them back at its end. So A_x is then the
    /// middle one of A_x, that end and A_(x+v), which grows with each of them. All are raised to
    /// `floor`.
    fn push_availability(
        &mut self,
        from: State<'_>,
        configuration: Configuration,
        start: Interval,
        floor: Tick,
    ) {
        let end = start.plus(configuration.time);
        let width = configuration.width as usize;
        let never = Interval::at(Tick::MAX);
        let old = from.availability;
        self.availability.extend((0..old.len()).map(|x| {
            // The first v are free before the end, whatever their intervals say.
            let below = if x < width {
                Interval::at(floor)
            } else {
                old[x]
            };
            let above = old.get(x + width).copied().unwrap_or(never);
            Interval {
                earliest: end
                    .earliest
                    .min(above.earliest)
                    .max(below.earliest)
                    .max(floor),
                latest: end.latest.min(above.latest).max(below.latest).max(floor),
            }
        }));
    }

    /// Makes a node of the entries that were just pushed, or merges them into one with the same
    /// jobs.
    fn merge_last(&mut self, next: Serial, first_passed: usize) {
        let passed = &self.passed[first_passed..];
        let position = self.nodes.len();
        let known = *self
            .index
            .entry(FxBuildHasher.hash_one((next, passed)))
            .or_insert(position);
        let is_same =
            |node: &Node| node.next == next && self.passed[node.passed.clone()] == *passed;
        if !self.nodes.get(known).is_some_and(is_same) {
            self.nodes.push(Node {
                next,
                passed: first_passed..self.passed.len(),
            });
            return;
        }
        let (old, new) = self.availability.split_at_mut(position * self.processors);
        for (old, new) in old[known * self.processors..].iter_mut().zip(new) {
            old.widen(*new);
        }
        self.availability.truncate(position * self.processors);
        self.passed.truncate(first_passed);
    }
}
