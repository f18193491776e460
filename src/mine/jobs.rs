//! Mining a job set.

use super::witness::Witness;
use super::{Effort, Findings};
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
    let wanted = exact.filter(|_| {
        !exhaustive && search.found(Kind::DeadlineMiss).is_none() && !scheduler.is_predictable()
    });
    let miss = wanted.and_then(|budget| job_sets::decide(&ranked, scheduler, budget).1);
    // A job that misses also finishes later than at WCET.
    let found = |kind| {
        search.found(kind).or(miss
            .as_ref()
            .filter(|_| matches!(kind, Kind::LateFinish | Kind::DeadlineMiss)))
    };
    let violations = Kind::ALL.into_iter().filter_map(|kind| {
        Witness::replay(set.clone(), ranked.by_row(&found(kind)?.actual), test, kind)
    });
    Ok(Some(Findings {
        exhaustive,
        violations: violations.collect(),
    }))
}
