//! Mining a job set.

use super::witness::Witness;
use super::{Effort, Findings, KINDS_OF_A_MISS};
use crate::decide::Test;
use crate::error::Result;
use crate::exact::job_sets;
use crate::model::{Budget, JobSet, Time};
use crate::search::{Kind, ScenarioSearch};
use crate::simulate::Ranked;

/// The violations of a job set, each replayed and not yet shrunk. `None` if its WCET schedule
/// misses. With an `exact` budget, the test for plain Gang looks for a miss too.
pub(crate) fn mine_jobs(
    set: &JobSet,
    test: Test,
    effort: Effort,
    exact: Option<Budget>,
) -> Result<Option<Findings<Witness>>> {
    let ranked = Ranked::new(set, test.priority())?;
    let scheduler = test.need_scheduler()?;
    let mut search = ScenarioSearch::new(&ranked.jobs, ranked.processors, scheduler, Time::MAX);
    if !search.meets_deadlines_at_wcet() {
        return Ok(None);
    }
    let exhaustive = search.search(&Kind::ALL, effort.scenarios, effort.strategy);

    let may_hide_a_miss =
        !exhaustive && search.found(Kind::DeadlineMiss).is_none() && !scheduler.is_predictable();
    let exact_miss = match exact {
        Some(budget) if may_hide_a_miss => job_sets::decide(&ranked, scheduler, budget).witness,
        _ => None,
    };

    let mut violations = Vec::new();
    for kind in Kind::ALL {
        let mut found = search.found(kind);
        if found.is_none() && KINDS_OF_A_MISS.contains(&kind) {
            found = exact_miss.as_ref();
        }
        if let Some(violation) = found {
            let actual = ranked.by_row(&violation.actual);
            violations.extend(Witness::replay(set.clone(), actual, test, kind));
        }
    }
    Ok(Some(Findings {
        exhaustive,
        violations,
    }))
}
