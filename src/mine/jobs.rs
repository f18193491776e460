//! Mining a job set.

use ganglab_decide::prelude::*;
use ganglab_decide::{decide_jobs, Test};
use ganglab_model::error::Result;
use ganglab_model::prelude::*;
use ganglab_model::{Account, Budget, JobSet, Time};
use ganglab_search::{Kind, ScenarioSearch, Violation};
use ganglab_simulate::user::Purpose;
use ganglab_simulate::Ranked;

use crate::witness::Witness;
use crate::{kinds_of_a_miss, Effort, Findings};

/// Whether the WCET schedule meets every deadline. `None` if a user's scheduler needs more than the
/// budget to tell.
pub fn passes_at_wcet(set: &JobSet, test: Test, budget: Budget) -> Result<Option<bool>> {
    let dispatcher = test.need_dispatcher(set, Purpose::verdict(budget.jobs))?;
    let passes = Ranked::new(set, test.policy())?.meets_deadlines_at_wcet(&*dispatcher);
    Ok((!dispatcher.has_given_up()).then_some(passes))
}

/// The violations of a job set, each replayed and not yet shrunk. `None` unless it passes at
/// WCET. With an `exact` budget, the exact test looks for a miss too.
pub fn mine_jobs(
    set: &JobSet,
    test: Test,
    effort: Effort,
    exact: Option<Budget>,
) -> Result<Option<Findings<Witness>>> {
    let ranked = Ranked::new(set, test.policy())?;
    if passes_at_wcet(set, test, exact.unwrap_or_default())? != Some(true) {
        return Ok(None);
    }
    let dispatcher = test.need_dispatcher(set, effort.purpose())?;
    let mut search = ScenarioSearch::on(ranked.engine(&*dispatcher), Time::MAX);
    let mut exhaustive =
        search.search(&Kind::ALL, effort.scenarios, effort.strategy) && !dispatcher.has_given_up();

    let is_predictable = test
        .scheduler()
        .is_some_and(|own| own.is_decided_at_wcet(set.features()));
    let may_hide_a_miss =
        !exhaustive && search.found(Kind::DeadlineMiss).is_none() && !is_predictable;
    let exact_miss = match exact {
        Some(budget) if may_hide_a_miss => decide_jobs(set, test, &Account::new(budget))?.witness,
        _ => None,
    };

    let mut violations = Vec::new();
    for kind in Kind::ALL {
        let shows_it = |miss: &&Violation| {
            kinds_of_a_miss(miss.delays.iter().any(|&delay| delay > 0)).contains(&kind)
        };
        if let Some(violation) = search.found(kind).or(exact_miss.as_ref().filter(shows_it)) {
            let delayed = set.with_jitter_up_to(&ranked.by_row(&violation.delays));
            let witness = Witness::replay(delayed, ranked.by_row(&violation.actual), test, kind);
            // A user's scheduler may run out of budget in the replay.
            exhaustive &= witness.is_some();
            violations.extend(witness);
        }
    }
    Ok(Some(Findings {
        exhaustive,
        violations,
    }))
}
