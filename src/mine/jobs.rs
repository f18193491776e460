//! Mining a job set.

use ganglab_decide::prelude::*;
use ganglab_decide::Test;
use ganglab_exact::job_sets;
use ganglab_model::error::Result;
use ganglab_model::prelude::*;
use ganglab_model::{Budget, JobSet, Time};
use ganglab_search::{Kind, ScenarioSearch, Violation};
use ganglab_simulate::Ranked;

use crate::witness::Witness;
use crate::{kinds_of_a_miss, Effort, Findings};

/// The violations of a job set, each replayed and not yet shrunk. `None` if its WCET schedule
/// misses. With an `exact` budget, the exact test looks for a miss too.
pub fn mine_jobs(
    set: &JobSet,
    test: Test,
    effort: Effort,
    exact: Option<Budget>,
) -> Result<Option<Findings<Witness>>> {
    let ranked = Ranked::new(set, test.policy())?;
    let scheduler = test.need_scheduler()?;
    let mut search = ScenarioSearch::on(ranked.engine(scheduler), Time::MAX);
    if !search.meets_deadlines_at_wcet() {
        return Ok(None);
    }
    let exhaustive = search.search(&Kind::ALL, effort.scenarios, effort.strategy);

    let is_predictable = scheduler.is_decided_at_wcet(set.features());
    let may_hide_a_miss =
        !exhaustive && search.found(Kind::DeadlineMiss).is_none() && !is_predictable;
    let exact_miss = match exact {
        Some(budget) if may_hide_a_miss => job_sets::decide(&ranked, scheduler, budget).witness,
        _ => None,
    };

    let mut violations = Vec::new();
    for kind in Kind::ALL {
        let shows_it = |miss: &&Violation| {
            kinds_of_a_miss(miss.delays.iter().any(|&delay| delay > 0)).contains(&kind)
        };
        if let Some(violation) = search.found(kind).or(exact_miss.as_ref().filter(shows_it)) {
            let delayed = set.with_jitter_up_to(&ranked.by_row(&violation.delays));
            violations.extend(Witness::replay(
                delayed,
                ranked.by_row(&violation.actual),
                test,
                kind,
            ));
        }
    }
    Ok(Some(Findings {
        exhaustive,
        violations,
    }))
}
