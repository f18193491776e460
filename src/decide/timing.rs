//! The time that a built-in test takes on one set by itself.

use std::hint::black_box;
use std::time::{Duration, Instant};

use super::batch::decide;
use super::method::Method;
use super::options::Options;
use super::sizing::Sizing;
use super::test::Test;
use crate::bounds::BOUNDS;
use crate::model::TaskSet;

impl Test {
    /// Decides the set from scratch. No schedule is shared with another test, and no lane of the
    /// kernel with another set. An analytical test runs its own analysis in full, also where a
    /// cheaper one would have given its verdict.
    pub(crate) fn time_alone(self, set: &TaskSet, options: &Options) -> Duration {
        // The first use builds the table of implications, which is no part of any test.
        black_box(self.implies(self));
        let began = Instant::now();
        match self.analysis_alone() {
            Some(bound) => {
                let (test, set) = self.after_its_rule(set);
                let analyse = |tasks| BOUNDS[bound].analyse(&tasks, options.budget.jobs);
                black_box(test.tasks(&set).map(analyse));
            }
            None => drop(black_box(decide([set], &[self], options))),
        }
        began.elapsed()
    }

    /// Its position in [`BOUNDS`], if it is one run of an analysis, with no search around that.
    pub(crate) fn analysis_alone(self) -> Option<usize> {
        let searches = self.searches_orders() || self.sizing == Some(Sizing::Best);
        match self.method {
            Method::Bound(bound) if !searches => Some(bound),
            _ => None,
        }
    }
}
