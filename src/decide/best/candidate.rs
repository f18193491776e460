//! Decides the candidates of a search, whose budget pays for them.

use ganglab_model::{Account, OutOfBudget, Quota, TaskSet, Verdict, Work};

use crate::finding::Finding;
use crate::options::Resources;
use crate::pipeline::{screen, Pipeline};
use crate::test::built_in::Test;

/// The scenarios that a candidate of a search costs if an exact test needs more than its WCET
/// schedule, and if it even runs out of budget.
const COST_OF_MORE_STEPS: usize = 16;
const COST_OF_UNKNOWN: u64 = 500;

/// What it takes to set a candidate up and to rank its rows, and that for each row.
const PRICE_OF_A_CANDIDATE: Work = 2_000;
const PRICE_OF_A_ROW: Work = 100;

/// The scenarios of a search among the candidates for a set with this many rows.
pub(crate) fn scenarios_of_a_search(rows: usize, account: &Account) -> Quota {
    account.quota(account.scenarios, price(rows))
}

/// For the candidates that come before a search. Only the account limits those.
pub(crate) fn scenarios_before_a_search(rows: usize, account: &Account) -> Quota {
    account.quota(u64::MAX, price(rows))
}

fn price(rows: usize) -> Work {
    PRICE_OF_A_CANDIDATE + PRICE_OF_A_ROW * rows as Work
}

/// Takes the later steps of an exact test, if the `scenarios` of a search pay for them.
pub(crate) fn at_a_cost<T>(
    scenarios: &mut Quota,
    steps: impl FnOnce() -> T,
    verdict: impl Fn(&T) -> Verdict,
) -> Result<T, OutOfBudget> {
    scenarios.spend(COST_OF_MORE_STEPS)?;
    let result = steps();
    if verdict(&result) == Verdict::Unknown {
        scenarios.deduct(COST_OF_UNKNOWN);
    }
    Ok(result)
}

/// Decides a candidate of a search, whose `scenarios` pay for the later steps of an exact test.
pub(crate) fn decide(
    set: &TaskSet,
    test: Test,
    resources: &Resources,
    scenarios: &mut Quota,
) -> Result<Finding, OutOfBudget> {
    resources.account.charge(1, price(set.tasks().len()));
    if resources.account.is_used_up() {
        return Err(OutOfBudget);
    }
    match screen(&[set], &[test], resources)[0] {
        Some(decision) => Ok(decision.into()),
        None if test.is_exact() => at_a_cost(
            scenarios,
            || Pipeline::new(set).finish(test, resources),
            |finding| finding.decision.verdict,
        ),
        None => Ok(Pipeline::new(set).finish(test, resources)),
    }
}
