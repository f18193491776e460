//! Sporadic tasks: a task's releases are at least T apart and otherwise free, and offsets are
//! ignored.
//!
//! Once no bound has proven a set, a short search looks for a miss, and `explore` decides the set
//! if it is small. Then the search goes on. Last, the set's own WCET schedule is one more pattern
//! to try.

mod explore;

use super::goossens_berten;
use super::run::MissingRun;
use super::scenario::Scenario;
use crate::bounds::{overloaded, runs_one_at_a_time, unproven_prefix, unproven_tasks};
use crate::model::{Budget, Decision, PreemptiveTasks, Quota, Rank, Reason, Rule};
use crate::search::{Freedom, ReleaseSearch};
use crate::simulate::{reach, JobId, PeriodicSchedule, Reach};

/// The scenarios that come before the exploration.
const FIRST_SEARCH: u64 = 200;

/// The decision, and for a miss a run that shows it. An overloaded set may have no run that is
/// short enough.
pub(crate) fn decide(
    whole: &PreemptiveTasks,
    rule: Rule,
    budget: Budget,
) -> (Decision, Option<MissingRun>) {
    if let Some(task) = whole
        .tasks
        .iter()
        .position(|task| task.wcet > task.deadline)
    {
        let alone = vec![(
            JobId {
                task: Rank::new(task),
                release: 0,
            },
            whole.tasks[task].wcet,
        )];
        return (
            Decision::miss(Reason::Wcet),
            MissingRun::replay(whole, rule, alone),
        );
    }
    let problem = &whole.prefix(unproven_prefix(whole, rule));
    if problem.tasks.is_empty() {
        return (Decision::pass(Reason::Bound), None);
    }
    match without_bounds(problem, rule, unproven_tasks(problem, rule), budget) {
        (Decision::UNKNOWN, _) if overloaded(whole) => (Decision::miss(Reason::Wcet), None),
        decided => decided,
    }
}

/// The step with which [`decide`] proves a problem that is not overloaded, if it does. This takes
/// no search.
pub(crate) fn prove(whole: &PreemptiveTasks, rule: Rule, budget: Budget) -> Option<Reason> {
    let problem = &whole.prefix(unproven_prefix(whole, rule));
    if problem.tasks.is_empty() {
        return Some(Reason::Bound);
    }
    let miss = explore::explore(problem, rule, &mut Quota(budget.states))?;
    miss.is_none().then_some(Reason::Exploration)
}

/// The steps that need no analysis, with the search aimed at some `targets`. No task has C > D.
pub(crate) fn without_bounds(
    problem: &PreemptiveTasks,
    rule: Rule,
    targets: impl Iterator<Item = usize>,
    budget: Budget,
) -> (Decision, Option<MissingRun>) {
    let refuted = |reason, run: MissingRun| (Decision::miss(reason), Some(run.shifted_to_zero()));
    let mut search = ReleaseSearch::new(problem, rule, targets, Freedom::Sporadic);
    let mut find = |quota: &mut Quota| loop {
        let (run, pattern) = search.next_miss(quota)?;
        if let Some(run) = MissingRun::replay(problem, rule, run.jobs(&pattern)) {
            return Some(run);
        }
    };
    if let Some(run) = find(&mut Quota(budget.scenarios.min(FIRST_SEARCH))) {
        return refuted(Reason::Search, run);
    }
    match explore::explore(problem, rule, &mut Quota(budget.states))
        .map(|miss| miss.map(|jobs| MissingRun::replay(problem, rule, jobs)))
    {
        Some(None) => return (Decision::pass(Reason::Exploration), None),
        Some(Some(Some(run))) => return refuted(Reason::Exploration, run),
        Some(Some(None)) | None => {}
    }
    match find(&mut Quota(budget.scenarios.saturating_sub(FIRST_SEARCH)))
        .or_else(|| periodic_miss(problem, rule, budget))
    {
        Some(run) => refuted(Reason::Search, run),
        None => (Decision::UNKNOWN, None),
    }
}

/// A miss of a periodic WCET schedule: the set's own, if its hyperperiod is within the budget.
fn periodic_miss(problem: &PreemptiveTasks, rule: Rule, budget: Budget) -> Option<MissingRun> {
    if runs_one_at_a_time(problem) {
        // As on one processor, releasing all together is the worst case, and shows any miss before
        // the first idle tick.
        return miss_at_wcet(&problem.with_offsets(std::iter::repeat(0)), rule, budget);
    }
    (reach(&problem.tasks, budget.jobs) == Reach::Within)
        .then(|| miss_at_wcet(problem, rule, budget))?
}

fn miss_at_wcet(problem: &PreemptiveTasks, rule: Rule, budget: Budget) -> Option<MissingRun> {
    let late = goossens_berten::follow(
        problem,
        &mut PeriodicSchedule::new(problem, rule),
        budget.jobs,
    )
    .err()?;
    let scenario = Scenario {
        job: late.by_row(problem),
        shortened: Vec::new(),
    };
    MissingRun::of_scenario(problem, rule, &scenario)
}
