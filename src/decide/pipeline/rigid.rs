//! Hands each test of a rigid set to the steps of its model.

use ganglab_model::{AnyTasks, Decision, Scenario, TaskSet};

use super::{non_preemptive, preemptive};
use crate::finding::{Evidence, Finding};
use crate::options::Options;
use crate::prelude::*;
use crate::test::built_in::Test;

/// Every step that runs on the kernel, for each set in turn and each test within it. `None` is left
/// to a [`Finisher`].
pub(crate) fn screen(
    sets: &[&TaskSet],
    tests: &[Test],
    options: &Options,
) -> Vec<Option<Decision>> {
    let mut decisions = preemptive::screen(sets.iter().copied(), tests, options);
    non_preemptive::screen(sets, tests, options, &mut decisions);
    decisions
}

/// Finishes the tests of one set.
pub(crate) struct Finisher<'a> {
    set: &'a TaskSet,
    preemptive: preemptive::Finisher<'a>,
    non_preemptive: non_preemptive::Finisher<'a>,
}

impl<'a> Finisher<'a> {
    pub fn new(set: &'a TaskSet, options: &'a Options) -> Self {
        Self {
            set,
            preemptive: preemptive::Finisher::new(options),
            non_preemptive: non_preemptive::Finisher::new(set, options),
        }
    }

    /// Decides the set under a test that the screening of a batch left open.
    pub fn finish(&mut self, test: Test) -> Finding {
        match test.tasks(self.set) {
            Some(AnyTasks::Preemptive(problem)) => self.preemptive.finish(test, &problem),
            Some(AnyTasks::NonPreemptive(problem)) => self.non_preemptive.finish(test, &problem),
            Some(AnyTasks::Moldable(_)) | None => Decision::UNKNOWN.into(),
        }
    }

    /// The scenario with which such a test's own steps refute it, if that is how they end.
    pub fn scenario(&mut self, test: Test) -> Option<Scenario> {
        let finding = match test.tasks(self.set)? {
            AnyTasks::Preemptive(problem) => self.preemptive.own_steps(test, &problem),
            AnyTasks::NonPreemptive(problem) => {
                self.non_preemptive.own_steps(test.method, &problem)
            }
            AnyTasks::Moldable(_) => return None,
        };
        match finding.evidence {
            Evidence::Scenario(scenario) => Some(scenario),
            _ => None,
        }
    }
}

/// Every step for one set and test.
pub(crate) fn decide_alone(set: &TaskSet, test: Test, options: &Options) -> Decision {
    let screened = screen(&[set], &[test], options)[0];
    screened.unwrap_or_else(|| Finisher::new(set, options).finish(test).decision)
}
