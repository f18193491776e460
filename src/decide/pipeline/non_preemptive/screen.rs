//! The WCET schedules of the tests without preemption, for many sets at once.

use ganglab_exact::{non_preemptive, AtWcet};
use ganglab_model::prelude::*;
use ganglab_model::{Decision, Reason, Rule, TaskSet};

use crate::options::Options;
use crate::pipeline::distinct::Distinct;
use crate::prelude::*;
use crate::test::built_in::Test;
use crate::test::method::Method;

/// Fills in what those decide. `decisions` go set by set and test by test.
pub(crate) fn screen(
    sets: &[&TaskSet],
    tests: &[Test],
    options: &Options,
    decisions: &mut [Option<Decision>],
) {
    if tests
        .iter()
        .all(|test| followed_rule(test.method).is_none())
    {
        return;
    }
    let mut schedules = Distinct::new();
    let mut places = Vec::with_capacity(decisions.len());
    for set in sets {
        schedules.begin_set();
        for test in tests {
            let schedule = followed_rule(test.method)
                .and_then(|rule| Some((rule, test.non_preemptive_tasks(set)?)));
            places.push(schedule.map(|(rule, problem)| schedules.add(rule, problem)));
        }
    }
    let Options { kernel, budget } = *options;
    let results = schedules
        .follow(|problems, rule| non_preemptive::at_wcet(problems, rule, kernel, budget.jobs));
    for (position, place) in places.into_iter().enumerate() {
        if let Some(place) = place {
            let set = sets[position / tests.len()];
            let method = tests[position % tests.len()].method;
            decisions[position] = decision(method, set, *results.at(place));
        }
    }
}

/// The rule of the WCET schedule, if the method follows one without preemption.
pub(super) fn followed_rule(method: Method) -> Option<Rule> {
    match method {
        Method::Exact(scheduler) if !scheduler.preemption().is_preemptive() => {
            Some(scheduler.rule())
        }
        Method::NpAtWcet(rule) => Some(rule),
        Method::Exact(_)
        | Method::Sporadic(..)
        | Method::LimitedAtWcet
        | Method::Bound(_)
        | Method::Optimal => None,
    }
}

/// Whether the WCET schedule of a set is all that a method asks about.
pub(super) fn is_decided_at_wcet(method: Method, set: &TaskSet) -> bool {
    match method {
        Method::Exact(scheduler) => scheduler.is_decided_at_wcet(set.features()),
        Method::NpAtWcet(_) | Method::LimitedAtWcet => true,
        Method::Sporadic(..) | Method::Bound(_) | Method::Optimal => false,
    }
}

pub(super) fn decision(method: Method, set: &TaskSet, at_wcet: AtWcet) -> Option<Decision> {
    match at_wcet {
        AtWcet::Misses => Some(Decision::miss(Reason::Wcet)),
        AtWcet::Meets if is_decided_at_wcet(method, set) => Some(Decision::pass(Reason::Wcet)),
        AtWcet::Meets | AtWcet::Bounded | AtWcet::OutOfBudget => None,
    }
}
