//! This folder decides sporadic tasks without preemption. The releases of a *sporadic* task are at
//! least T apart and otherwise free, so offsets are ignored. The tasks must have no jitter.
//!
//! It is used once no analytical bound has proven a set. A short search looks for a miss first.
//! Then the tasks that are too wide to run together are given their worst case, and every state is
//! explored if the set is small. Then the search goes on. A miss counts only once it has been
//! replayed.
//!
//! - `one_at_a_time` builds the worst case of tasks of which no two fit together.
//! - `shorten` takes needless jobs out of a run that misses, so that it is easy to read.
//!
//! No step here asks a bound, so the audit can use them all against one.

mod one_at_a_time;
mod shorten;

use ganglab_bounds::overloaded;
use ganglab_model::{
    with_ranks, Account, Decided, Decision, JobId, NonPreemptiveTasks, OutOfBudget, Reason, Rule,
};
use ganglab_search::BlockingSearch;

use crate::prices;
use crate::sporadic::{explore, Explored};
use crate::MissingRun;
use shorten::shortened;

/// The scenarios that come before the exploration. They spare it for sets with an easy miss.
const FIRST_SEARCH: u64 = 200;

/// Decides tasks without jitter that no bound has proven. A miss comes with a run that shows it,
/// except that an overloaded set may have none that is short enough.
pub fn decide(problem: &NonPreemptiveTasks, rule: Rule, account: &Account) -> Decided<MissingRun> {
    let too_long = with_ranks(&problem.tasks).find(|(_, task)| task.wcet > task.deadline);
    if let Some((rank, task)) = too_long {
        let job = JobId {
            task: rank,
            release: 0,
        };
        return Decided {
            decision: Decision::miss(Reason::Wcet),
            witness: MissingRun::replay(problem, rule, vec![(job, task.wcet)]),
        };
    }
    let Decided { decision, witness } = take_steps(problem, rule, account);
    if decision == Decision::UNKNOWN && overloaded(problem) {
        return Decision::miss(Reason::Wcet).into();
    }
    Decided {
        decision,
        witness: witness.map(|run| shortened(problem, rule, run)),
    }
}

/// No task has C > D.
fn take_steps(problem: &NonPreemptiveTasks, rule: Rule, account: &Account) -> Decided<MissingRun> {
    let mut search = BlockingSearch::new(problem, rule);
    let first_scenarios = account.scenarios.min(FIRST_SEARCH);
    if let Some(run) = search_on(&mut search, problem, rule, first_scenarios, account) {
        return Decided::refuted(Reason::Search, run);
    }
    if let Ok(Some(run)) = one_at_a_time::miss(
        problem,
        rule,
        &mut account.quota(account.jobs, prices::STEP_OF_ONE_AT_A_TIME),
    ) {
        return Decided::refuted(Reason::Search, run);
    }
    match explore(
        problem.into(),
        rule,
        &mut account.quota(account.states, prices::SPORADIC_STATE),
    ) {
        Ok(Explored::NoMiss) => return Decision::pass(Reason::Exploration).into(),
        Ok(Explored::Miss(jobs)) => {
            if let Some(run) = MissingRun::replay(problem, rule, jobs) {
                return Decided::refuted(Reason::Exploration, run);
            }
        }
        Ok(Explored::TooLarge) | Err(OutOfBudget) => {}
    }
    let other_scenarios = account.scenarios - first_scenarios;
    match search_on(&mut search, problem, rule, other_scenarios, account) {
        Some(run) => Decided::refuted(Reason::Search, run),
        None => Decision::UNKNOWN.into(),
    }
}

/// Goes on with a search for so many scenarios, or until it finds a miss that a replay confirms.
fn search_on(
    search: &mut BlockingSearch<'_>,
    problem: &NonPreemptiveTasks,
    rule: Rule,
    scenarios: u64,
    account: &Account,
) -> Option<MissingRun> {
    let mut quota = account.quota(scenarios, prices::SCENARIO_OF_BLOCKING);
    while let Ok(jobs) = search.next_miss(&mut quota) {
        if let Some(run) = MissingRun::replay(problem, rule, jobs) {
            return Some(run);
        }
    }
    None
}

#[cfg(test)]
mod tests;
