//! What an audit has asked the test, for the report of one that finds nothing.

use std::collections::BTreeMap;
use std::time::Duration;

use ganglab_decide::Answer;
use ganglab_model::prelude::*;
use ganglab_model::{Features, Reason, Row, TaskSet};

use crate::runs::run::Margin;
use crate::sets::ranges::Span;

#[derive(Debug, Clone)]
pub struct Tried {
    pub attempts: u64,
    pub sets: u64,
    pub accepted: u64,
    /// The sets that were searched for a miss.
    pub searched: u64,
    /// The sets of a config that were attacked, and those that were not within the ranges.
    pub given: u64,
    pub given_outside: u64,
    pub tasks: Span,
    pub processors: Span,
    pub periods: Span,
    pub has_constrained_deadlines: bool,
    /// Those of the accepted sets.
    pub features: Features,
    pub has_bounds: bool,
    /// The accepted sets, by the step that proved them.
    pub steps: BTreeMap<Reason, u64>,
    /// Over the accepted sets of the climbs. An enlarged set is built to be close.
    pub closest: Margin,
    /// The time of the answers about enlarged sets: in all, and the longest.
    pub(crate) large_time: Duration,
    pub(crate) longest_time: Duration,
}

impl Tried {
    pub(crate) fn new() -> Self {
        Self {
            attempts: 0,
            sets: 0,
            accepted: 0,
            searched: 0,
            given: 0,
            given_outside: 0,
            tasks: Span::EMPTY,
            processors: Span::EMPTY,
            periods: Span::EMPTY,
            has_constrained_deadlines: false,
            features: Features::NONE,
            has_bounds: false,
            steps: BTreeMap::new(),
            closest: Margin::default(),
            large_time: Duration::ZERO,
            longest_time: Duration::ZERO,
        }
    }

    /// Counts a set, with the answer if that accepts it.
    pub(crate) fn count(&mut self, set: &TaskSet, acceptance: Option<&Answer>) {
        self.sets += 1;
        self.processors = self.processors.hull(Span::of(set.processors().into()));
        let mut tasks = 0;
        for row in Row::all(set.tasks().len()) {
            tasks += u64::from(set.frame(row).index == 0);
            self.periods = self.periods.hull(Span::of(set.period(row)));
            self.has_constrained_deadlines |= set.task(row).deadline < set.period(row);
        }
        self.tasks = self.tasks.hull(Span::of(tasks));
        if let Some(answer) = acceptance {
            self.accepted += 1;
            self.features = self.features.union(set.features());
            self.has_bounds |= !answer.bounds.is_empty();
            *self.steps.entry(answer.decision.reason).or_default() += 1;
        }
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.attempts += other.attempts;
        self.sets += other.sets;
        self.accepted += other.accepted;
        self.searched += other.searched;
        self.given += other.given;
        self.given_outside += other.given_outside;
        self.tasks = self.tasks.hull(other.tasks);
        self.processors = self.processors.hull(other.processors);
        self.periods = self.periods.hull(other.periods);
        self.has_constrained_deadlines |= other.has_constrained_deadlines;
        self.features = self.features.union(other.features);
        self.has_bounds |= other.has_bounds;
        for (step, sets) in other.steps {
            *self.steps.entry(step).or_default() += sets;
        }
        self.closest = self.closest.closer(other.closest);
        self.large_time += other.large_time;
        self.longest_time = self.longest_time.max(other.longest_time);
    }
}
