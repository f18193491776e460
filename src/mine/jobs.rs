//! Mining a job set.

use super::witness::Witness;
use super::{Effort, Findings};
use crate::decide::Test;
use crate::error::Result;
use crate::model::{JobSet, Time};
use crate::search::{Kind, ScenarioSearch};
use crate::simulate::Ranked;

/// The violations of a job set, each replayed and not yet shrunk. `None` if its WCET schedule misses.
pub(crate) fn mine_jobs(set: &JobSet, test: Test, effort: Effort) -> Result<Option<Findings<Witness>>> {
    let ranked = Ranked::new(set, test.priority())?;
    let mut search = ScenarioSearch::new(&ranked.jobs, ranked.processors, test.need_scheduler()?, Time::MAX);
    if !search.meets_deadlines_at_wcet() {
        return Ok(None);
    }
    let exhaustive = search.search(&Kind::ALL, effort.scenarios, effort.strategy);
    let found = Kind::ALL.into_iter().filter_map(|kind| search.found(kind));
    let violations =
        found.filter_map(|found| Witness::replay(set.clone(), ranked.by_row(&found.actual), test, found.kind));
    Ok(Some(Findings { exhaustive, violations: violations.collect() }))
}
