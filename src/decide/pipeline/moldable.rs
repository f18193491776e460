//! The steps of the tests whose scheduler chooses the widths, and of `optimal` with such a choice.

use ganglab_bounds::malleable;
use ganglab_exact::{moldable, AtWcet};
use ganglab_model::prelude::*;
use ganglab_model::{
    AnyTasks, Choice, Decided, Decision, Fit, MoldableTasks, Preemption, Priority, Quota, Reason,
    TaskSet, Verdict,
};

use super::distinct::Distinct;
use super::rigid;
use crate::finding::{Evidence, Finding};
use crate::options::Options;
use crate::prelude::*;
use crate::test::built_in::Test;
use crate::test::method::Method;

/// The set as such a test takes it.
pub(crate) fn problem(test: Test, set: &TaskSet) -> Option<MoldableTasks> {
    match test.tasks(set)? {
        AnyTasks::Moldable(problem) => Some(problem),
        AnyTasks::Preemptive(_) | AnyTasks::NonPreemptive(_) => None,
    }
}

/// What the WCET schedules decide, set by set and test by test. No schedule is run twice.
pub(crate) fn screen(
    sets: &[&TaskSet],
    tests: &[Test],
    options: &Options,
) -> Vec<Option<Decision>> {
    let mut schedules = Distinct::new();
    let mut places = Vec::with_capacity(sets.len() * tests.len());
    for set in sets {
        schedules.begin_set();
        for &test in tests {
            let schedule = test
                .rule()
                .and_then(|rule| Some((rule, problem(test, set)?)));
            places.push(schedule.map(|(rule, problem)| schedules.add(rule, problem)));
        }
    }
    let Options { kernel, budget } = *options;
    let results =
        schedules.follow(|problems, rule| moldable::at_wcet(problems, rule, kernel, budget.jobs));
    let pairs = sets
        .iter()
        .flat_map(|set| tests.iter().map(move |test| (set, test)));
    let decision = |((set, test), place): ((&&TaskSet, &Test), Option<_>)| match *results.at(place?)
    {
        AtWcet::Misses => Some(Decision::miss(Reason::Wcet)),
        AtWcet::Meets | AtWcet::Bounded if test.is_decided_at_wcet(set.features()) => {
            Some(Decision::pass(Reason::Wcet))
        }
        AtWcet::Bounded => Some(Decision::pass(Reason::Bound)),
        AtWcet::Meets | AtWcet::OutOfBudget => None,
    };
    pairs.zip(places).map(decision).collect()
}

/// The verdict of `optimal` for a moldable set, with every job released when it arrives.
pub(crate) fn ceiling(set: &TaskSet, options: &Options) -> Decision {
    let problem = MoldableTasks::new(
        &set.without_jitter(),
        Priority::FILE.into(),
        Preemption::Preemptive,
    );
    let verdict = problem
        .and_then(|problem| malleable::verdict(&problem, &mut Quota(options.budget.jobs)).ok());
    verdict.map_or(Decision::UNKNOWN, |verdict| Decision {
        verdict,
        reason: Reason::Optimal,
    })
}

/// Finishes the tests of one set. None is decided twice.
pub(crate) struct Finisher<'a> {
    set: &'a TaskSet,
    options: &'a Options,
    found: Vec<(Test, Finding)>,
}

impl<'a> Finisher<'a> {
    pub fn new(set: &'a TaskSet, options: &'a Options) -> Self {
        Self {
            set,
            options,
            found: Vec::new(),
        }
    }

    /// Decides the set under a test that the screening of a batch left open.
    pub fn finish(&mut self, test: Test) -> Finding {
        if let Some((_, finding)) = self.found.iter().find(|known| known.0 == test) {
            return finding.clone();
        }
        let finding = problem(test, self.set).map_or(Decision::UNKNOWN.into(), |problem| {
            self.steps(test, &problem)
        });
        self.found.push((test, finding.clone()));
        finding
    }

    fn steps(&self, test: Test, problem: &MoldableTasks) -> Finding {
        if test.method == Method::Optimal {
            return ceiling(self.set, self.options).into();
        }
        if let Some(scheduler) = test
            .scheduler()
            .filter(|_| !test.is_decided_at_wcet(self.set.features()))
        {
            let Decided { decision, witness } =
                moldable::decide_tasks(problem, scheduler, self.options.budget);
            if decision != Decision::UNKNOWN {
                return Finding {
                    decision,
                    evidence: witness.map_or(Evidence::None, Evidence::Scenario),
                };
            }
        }
        if let Some(decision) = self.proof_at_least_widths(test) {
            return Finding {
                decision,
                evidence: Evidence::AtLeastWidths,
            };
        }
        let ceiling = ceiling(self.set, self.options);
        if ceiling.verdict == Verdict::Unschedulable {
            ceiling
        } else {
            Decision::UNKNOWN
        }
        .into()
    }

    /// A set passes under `fit-narrowest` if it does with the widths of `min-width`.
    ///
    /// **Proof.** Let w be a task's least width with C ≤ D, and run both schedulers side by side.
    /// The rigid one starts each job by d − C(w), or that job could miss. Until then
    /// `fit-narrowest` gives it w if that fits, and nothing if not: no narrower width meets the
    /// deadline, and no wider one fits. So both have the same schedule in every scenario.
    fn proof_at_least_widths(&self, test: Test) -> Option<Decision> {
        if test.fit() != Some(Fit::Narrowest) {
            return None;
        }
        let decision =
            rigid::decide_alone(&self.set.chosen(Choice::Width), test.rigid(), self.options);
        (decision.verdict == Verdict::Schedulable).then_some(decision)
    }
}
