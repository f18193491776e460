//! Every step for one set and one test that has nothing left to search for: its order is given, and
//! its widths are fixed or left to the scheduler.

use ganglab_model::prelude::*;
use ganglab_model::{Decision, OutOfBudget, Quota, TaskSet, Verdict};

use crate::finding::Finding;
use crate::options::Options;
use crate::pipeline::{moldable, rigid};
use crate::prelude::*;
use crate::test::built_in::Test;

/// The scenarios that a candidate of a search costs if an exact test needs more than its WCET
/// schedule, and if it even runs out of budget.
const COST_OF_MORE_STEPS: usize = 16;
const COST_OF_UNKNOWN: usize = 500;

/// Takes the later steps of an exact test, if the `scenarios` of a search pay for them.
pub(crate) fn at_a_cost<T>(
    scenarios: &mut Quota,
    steps: impl FnOnce() -> T,
    verdict: impl Fn(&T) -> Verdict,
) -> Result<T, OutOfBudget> {
    scenarios.spend(COST_OF_MORE_STEPS)?;
    let result = steps();
    if verdict(&result) == Verdict::Unknown {
        // Whether that was too much shows at the next candidate.
        let _ = scenarios.spend(COST_OF_UNKNOWN);
    }
    Ok(result)
}

/// What the kernel decides of sets that are all rigid, or all moldable.
pub(crate) fn screen(sets: &[&TaskSet], test: Test, options: &Options) -> Vec<Option<Decision>> {
    if sets.first().is_some_and(|set| set.is_moldable()) {
        return moldable::screen(sets, &[test], options);
    }
    rigid::screen(sets, &[test.rigid()], options)
}

/// Decides a set that the screening has left open.
pub(crate) fn finish(set: &TaskSet, test: Test, options: &Options) -> Finding {
    if set.is_moldable() {
        return moldable::Finisher::new(set, options).finish(test);
    }
    rigid::Finisher::new(set, options).finish(test.rigid())
}

/// Decides a candidate of a search, whose `scenarios` pay for the later steps of an exact test.
pub(crate) fn decide(
    set: &TaskSet,
    test: Test,
    options: &Options,
    scenarios: &mut Quota,
) -> Result<Finding, OutOfBudget> {
    match screen(&[set], test, options)[0] {
        Some(decision) => Ok(decision.into()),
        None if test.is_exact() => at_a_cost(
            scenarios,
            || finish(set, test, options),
            |finding| finding.decision.verdict,
        ),
        None => Ok(finish(set, test, options)),
    }
}
