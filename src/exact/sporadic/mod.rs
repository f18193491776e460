//! This folder decides rigid sporadic tasks with preemption. The releases of a *sporadic* task are
//! at least T apart and otherwise free, so offsets are ignored.
//!
//! Once no analytical bound has proven a set, a short search looks for a miss. A small set is then
//! decided by listing every state that it can reach. Otherwise the search goes on. Last, the set's
//! own periodic WCET schedule is one more pattern of releases to try.
//!
//! - `state` has the state of the tasks between two ticks, and says how a tick changes it.
//! - `explore` lists the states breadth first. It keeps only those that no other is ahead of, which
//!   is known as an antichain. It also serves the test without preemption.

mod explore;
mod state;

use ganglab_bounds::{overloaded, runs_one_at_a_time, unproven_prefix, unproven_tasks};
use ganglab_model::{
    with_ranks, Account, Decided, Decision, JobId, OutOfBudget, PreemptiveTasks, Rank, Reason,
    Rule, Scenario,
};
use ganglab_search::ReleaseSearch;
use ganglab_simulate::{reach, PeriodicSchedule, Reach};

use crate::goossens_berten::{self, Followed};
use crate::prices;
use crate::run::MissingRun;
pub(crate) use explore::{explore, Explored};

/// The scenarios that come before the exploration. They spare it for sets with an easy miss.
const FIRST_SEARCH: u64 = 200;

/// The decision, and for a miss a run that shows it. An overloaded set may have no run that is
/// short enough.
pub fn decide(whole: &PreemptiveTasks, rule: Rule, account: &Account) -> Decided<MissingRun> {
    let too_long = with_ranks(&whole.tasks).find(|(_, task)| task.wcet > task.deadline);
    if let Some((rank, task)) = too_long {
        let job = JobId {
            task: rank,
            release: 0,
        };
        let alone = MissingRun::replay(whole, rule, vec![(job, task.wcet)]);
        return Decided {
            decision: Decision::miss(Reason::Wcet),
            witness: alone,
        };
    }
    let problem = &whole.prefix(unproven_prefix(whole, rule, account));
    if problem.tasks.is_empty() {
        return Decision::pass(Reason::Bound).into();
    }
    let decided = without_bounds(
        problem,
        rule,
        unproven_tasks(problem, rule, account),
        account,
    );
    if decided.decision == Decision::UNKNOWN && overloaded(whole) {
        return Decision::miss(Reason::Wcet).into();
    }
    decided
}

/// The step with which [`decide`] proves a problem that is not overloaded, if it does. This takes
/// no search.
pub fn prove(whole: &PreemptiveTasks, rule: Rule, account: &Account) -> Option<Reason> {
    let problem = &whole.prefix(unproven_prefix(whole, rule, account));
    if problem.tasks.is_empty() {
        return Some(Reason::Bound);
    }
    match explore(
        problem.into(),
        rule,
        &mut account.quota(account.states, prices::SPORADIC_STATE),
    ) {
        Ok(Explored::NoMiss) => Some(Reason::Exploration),
        Ok(Explored::Miss(_) | Explored::TooLarge) | Err(OutOfBudget) => None,
    }
}

/// The steps that need no analysis, with the search aimed at the ranks in `targets`. No task has
/// C > D.
pub fn without_bounds(
    problem: &PreemptiveTasks,
    rule: Rule,
    targets: impl Iterator<Item = Rank>,
    account: &Account,
) -> Decided<MissingRun> {
    let refuted = |reason, run: MissingRun| Decided::refuted(reason, run.shifted_to_zero());
    let mut search = ReleaseSearch::new(problem, rule, targets);

    let first_scenarios = account.scenarios.min(FIRST_SEARCH);
    if let Some(run) = search_on(&mut search, problem, rule, first_scenarios, account) {
        return refuted(Reason::Search, run);
    }
    match explore(
        problem.into(),
        rule,
        &mut account.quota(account.states, prices::SPORADIC_STATE),
    ) {
        Ok(Explored::NoMiss) => return Decision::pass(Reason::Exploration).into(),
        Ok(Explored::Miss(jobs)) => {
            if let Some(run) = MissingRun::replay(problem, rule, jobs) {
                return refuted(Reason::Exploration, run);
            }
        }
        Ok(Explored::TooLarge) | Err(OutOfBudget) => {}
    }
    let other_scenarios = account.scenarios - first_scenarios;
    if let Some(run) = search_on(&mut search, problem, rule, other_scenarios, account) {
        return refuted(Reason::Search, run);
    }
    if let Some(run) = periodic_miss(problem, rule, account) {
        return refuted(Reason::Search, run);
    }
    Decision::UNKNOWN.into()
}

/// Goes on with a search for so many scenarios, or until it finds a miss that a replay confirms.
fn search_on(
    search: &mut ReleaseSearch<'_>,
    problem: &PreemptiveTasks,
    rule: Rule,
    scenarios: u64,
    account: &Account,
) -> Option<MissingRun> {
    let mut quota = account.quota(scenarios, prices::SCENARIO_OF_RELEASES);
    while let Ok(Some(jobs)) = search.next_miss(&mut quota) {
        if let Some(run) = MissingRun::replay(problem, rule, jobs) {
            return Some(run);
        }
    }
    None
}

/// A miss of a periodic WCET schedule: the set's own, if its hyperperiod is within the budget.
fn periodic_miss(problem: &PreemptiveTasks, rule: Rule, account: &Account) -> Option<MissingRun> {
    if runs_one_at_a_time(problem) {
        // As on one processor, releasing all together is the worst case, and shows any miss before
        // the first idle tick.
        let synchronous = problem.with_offsets(std::iter::repeat(0));
        return miss_at_wcet(&synchronous, rule, account);
    }
    if reach(&problem.tasks, account.jobs) != Reach::Within {
        return None;
    }
    miss_at_wcet(problem, rule, account)
}

fn miss_at_wcet(problem: &PreemptiveTasks, rule: Rule, account: &Account) -> Option<MissingRun> {
    let mut schedule = PeriodicSchedule::new(problem, rule);
    let Followed::Misses(late) = goossens_berten::follow(&mut schedule, account.jobs, account)
    else {
        return None;
    };
    MissingRun::of_scenario(problem, rule, &Scenario::at_wcet(late.by_row(problem)))
}
