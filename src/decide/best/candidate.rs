//! Decides the candidates of a search, whose budget pays for them.

use ganglab_model::{OutOfBudget, Quota, TaskSet, Verdict};

use crate::finding::Finding;
use crate::options::Options;
use crate::pipeline::{screen, Pipeline};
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

/// Decides a candidate of a search, whose `scenarios` pay for the later steps of an exact test.
pub(crate) fn decide(
    set: &TaskSet,
    test: Test,
    options: &Options,
    scenarios: &mut Quota,
) -> Result<Finding, OutOfBudget> {
    match screen(&[set], &[test], options)[0] {
        Some(decision) => Ok(decision.into()),
        None if test.is_exact() => at_a_cost(
            scenarios,
            || Pipeline::new(set, options).finish(test),
            |finding| finding.decision.verdict,
        ),
        None => Ok(Pipeline::new(set, options).finish(test)),
    }
}
