//! The order `best` for a task set: the usual orders, and then a search with the test as its judge.

use std::cell::Cell;
use std::convert::Infallible;

use ganglab_bounds::{BOUNDS, PRICE_OF_A_UNIT};
use ganglab_exact::goossens_berten::{follow, Followed};
use ganglab_exact::orders::by_conflicts::{self, Conflict, MOST_ROWS};
use ganglab_exact::orders::from_the_top::{Judged, Search};
use ganglab_exact::orders::{FreeProcessors, Searched, PRICE_OF_A_STEP};
use ganglab_model::prelude::*;
use ganglab_model::{
    hyperperiod, weight, Account, AnyTasks, Budget, Decision, JobId, OutOfBudget, Priority, Quota,
    Rank, Reason, Row, Rule, Task, TaskSet, Time, Verdict,
};
use ganglab_simulate::{followed_jobs, hyperperiod_jobs, Advance, PeriodicSchedule, Unrolled};

use super::candidate::{self, scenarios_of_a_search};
use super::user_orders;
use crate::finding::{Evidence, Finding};
use crate::options::Resources;
use crate::pipeline::{ceiling, Pipeline};
use crate::prelude::*;
use crate::test::built_in::Test;
use crate::test::method::Method;

/// The steps of the free processors that one job of the budget stands for.
const STEPS_PER_JOB: u64 = 8;

/// A search with a response-time analysis gets one part in this many of the jobs.
const SHARE_OF_A_BOUND: u64 = 4;

/// The first window reaches this many of the longest period beyond the last offset.
const PERIODS_OF_THE_FIRST_WINDOW: Time = 2;

/// The most jobs of a window, which bounds the memory of a prefix at about 2 MB.
const MOST_JOBS_OF_A_WINDOW: u64 = 64_000;

/// The jobs of a first look at the WCET schedule of an order. Most orders miss among them. So
/// many jobs cost one scenario.
const FIRST_LOOK: u64 = 4_000;

/// The best order of a set that is rigid, or whose widths the test's scheduler chooses.
pub(crate) fn of_tasks(set: &TaskSet, test: Test, resources: &Resources) -> Finding {
    let test = test.with_priority(Priority::GIVEN);
    if test.tasks(set).is_none() {
        return Decision::UNKNOWN.into();
    }
    let usual = usual_orders(set);
    if test.user_scheduler().is_some() {
        if is_beyond_any_scheduler(set, resources) {
            return Decision::miss(Reason::Optimal).into();
        }
        return user_orders::search(&usual, &resources.account, |order, scenarios| {
            let finding = candidate::decide(&set.with_order(order), test, resources, scenarios)?;
            Ok(finding.decision)
        });
    }
    let passes = |order: &&Vec<Row>| {
        let finding = candidate::decide(
            &set.with_order(order),
            test,
            resources,
            &mut Quota::unlimited(),
        );
        finding.is_ok_and(|finding| finding.is(Verdict::Schedulable))
    };
    if let Some(order) = usual.iter().find(passes) {
        return Finding::of_order(Searched::Passes(order.clone()), false);
    }
    if is_beyond_any_scheduler(set, resources) {
        if test.can_refute() {
            return Decision::miss(Reason::Optimal).into();
        }
        return Finding::of_order(Searched::EveryOrderMisses, false);
    }
    let searched = from_the_top(set, test, resources)
        .unwrap_or_else(|| by_conflicts(set, &usual[0], test, resources));
    Finding::of_order(searched, test.can_refute())
}

/// The same under a user's test, which is `asked` about the set with its rows in each order.
pub fn by_asking<Error>(
    set: &TaskSet,
    can_refute: bool,
    budget: Budget,
    asked: impl Fn(&[&TaskSet]) -> Result<Vec<Verdict>, Error>,
) -> Result<Finding, Error> {
    let verdict = |order: &[Row]| asked(&[&set.rearranged(order)]).map(|verdicts| verdicts[0]);
    let mut usual = usual_orders(set);
    for order in &usual {
        if verdict(order)? == Verdict::Schedulable {
            return Ok(Finding::of_order(Searched::Passes(order.clone()), false));
        }
    }
    if set.tasks().len() > MOST_ROWS {
        return Ok(Finding::of_order(Searched::Unknown, false));
    }
    let mut scenarios = Quota::of(budget.scenarios);
    let searched = by_conflicts::search(usual.swap_remove(0), |order| {
        if scenarios.spend(1).is_err() {
            return Ok(by_conflicts::Judged::OutOfBudget);
        }
        Ok(match verdict(order)? {
            Verdict::Schedulable => by_conflicts::Judged::Passes,
            other => by_conflicts::Judged::Fails(Conflict::of_order(
                order,
                None,
                other == Verdict::Unschedulable,
            )),
        })
    })?;
    Ok(Finding::of_order(searched, can_refute))
}

/// The distinct orders that have a name, `dm` first.
fn usual_orders(set: &TaskSet) -> Vec<Vec<Row>> {
    let suits = |priority: &Priority| {
        priority.is_fixed() && !(set.is_moldable() && priority.needs_widths())
    };
    let mut orders: Vec<Vec<Row>> = Vec::new();
    for priority in Priority::usual().filter(suits) {
        let order = priority.rank_tasks(set).into_iter().map(Row::new).collect();
        if !orders.contains(&order) {
            orders.push(order);
        }
    }
    orders
}

fn is_beyond_any_scheduler(set: &TaskSet, resources: &Resources) -> bool {
    ceiling(set, Priority::FILE, resources).verdict == Verdict::Unschedulable
}

/// `None` unless the test places preemptive rigid tasks one below the other.
fn from_the_top(set: &TaskSet, test: Test, resources: &Resources) -> Option<Searched> {
    let in_row_order = test.with_priority(Priority::FILE).preemptive_tasks(set)?;
    let Method::Bound(bound) = test.method else {
        return Some(by_free_processors(set, test, test.rule()?, resources));
    };
    let empty = BOUNDS[bound].empty_prefix(&in_row_order)?;
    let mut scenarios = scenarios_of_a_search(set.tasks().len(), &resources.account);
    let judge = |order: &[Row], _: &mut Quota| {
        scenarios.spend(weight(order.len()) as usize)?;
        let is_accepted = Pipeline::new(&set.with_order(order))
            .finish(test, resources)
            .is(Verdict::Schedulable);
        Ok(if is_accepted {
            Judged::Passes
        } else {
            Judged::Unknown
        })
    };
    Search::new(
        set.tasks().len(),
        resources
            .account
            .quota(resources.account.jobs / SHARE_OF_A_BOUND, PRICE_OF_A_UNIT),
        judge,
    )
    .run(&empty)
}

/// The search in a window of the WCET schedule. The window starts short, and grows whenever an
/// order that is in time there misses later.
///
/// **Assumes** rigid tasks, and an exact test of a preemptive scheduler whose walk follows `rule`.
///
/// **Claims** that if some task misses, so does every order that is the same down to that task. The
/// search can therefore skip all those orders.
///
/// **Proof.** The WCET schedule is a scenario of every exact test, so a miss in the window is a
/// true one. With preemption and in a fixed order, a task never delays one above it.
fn by_free_processors(set: &TaskSet, test: Test, rule: Rule, resources: &Resources) -> Searched {
    let tasks = set.tasks();
    let longest = longest_window(tasks);
    let last_offset = tasks.iter().map(|task| task.offset).max().unwrap_or(0);
    let longest_period = tasks.iter().map(|task| task.period).max().unwrap_or(0);
    let window = Cell::new(longest.min(last_offset + PERIODS_OF_THE_FIRST_WINDOW * longest_period));
    let mut scenarios = scenarios_of_a_search(set.tasks().len(), &resources.account);
    let judge = |order: &[Row], steps: &mut Quota| {
        let ordered = set.with_order(order);
        let finding = candidate::decide(&ordered, test, resources, &mut scenarios)?;
        if finding.is(Verdict::Schedulable) {
            return Ok(Judged::Passes);
        }
        let cost_of = |jobs: u64| (jobs as usize).saturating_mul(order.len());
        let all_jobs = jobs_of_a_test(tasks, &resources.account);
        if finding.is(Verdict::Unknown) {
            steps.spend(cost_of(all_jobs))?;
            return Ok(Judged::Unknown);
        }
        let late = match finding.evidence {
            Evidence::Scenario(scenario) => Some(scenario.job),
            Evidence::Run(run) => Some(run.late),
            _ => wcet_miss(&ordered, test, rule, &resources.account),
        };
        let due = late.map_or(0, |job| job.release + set.task(job.task).deadline);
        let jobs_until_due = tasks
            .iter()
            .map(|task| task.jobs_before(due))
            .fold(0, u64::saturating_add);
        let misses_at_wcet = late.is_some() && finding.decision.reason == Reason::Wcet;
        steps.spend(cost_of(if misses_at_wcet {
            jobs_until_due.min(all_jobs)
        } else {
            all_jobs
        }))?;
        if misses_at_wcet && due > window.get() && window.get() < longest {
            window.set(longest.min(2 * window.get()));
            return Ok(Judged::StartAgain);
        }
        let above = late.and_then(|job| order.iter().position(|&row| row == job.task));
        Ok(Judged::MissesBelow(above.unwrap_or(order.len() - 1)))
    };
    let mut search = Search::new(
        tasks.len(),
        resources.account.quota(
            resources.account.jobs.saturating_mul(STEPS_PER_JOB),
            PRICE_OF_A_STEP,
        ),
        judge,
    );
    loop {
        if let Some(searched) = search.run(&FreeProcessors::empty(
            tasks,
            set.processors(),
            rule,
            window.get(),
        )) {
            return searched;
        }
    }
}

/// About how many jobs an ordinary exact test follows, unless one misses.
fn jobs_of_a_test(tasks: &[Task], budget: &Budget) -> u64 {
    let jobs = hyperperiod_jobs(tasks);
    followed_jobs(jobs, budget.jobs).min(jobs as u64)
}

/// A window that holds S_n + P in any order, or else as much of that as its jobs allow.
fn longest_window(tasks: &[Task]) -> Time {
    let last_offset = tasks.iter().map(|task| task.offset).max().unwrap_or(0);
    let is_synchronous = tasks.iter().all(|task| task.offset == last_offset);
    let periods = tasks
        .iter()
        .map(|task| if is_synchronous { 0 } else { task.period });
    let end = periods
        .fold(last_offset, Time::saturating_add)
        .saturating_add(hyperperiod(tasks).unwrap_or(Time::MAX));
    Unrolled::reach(tasks, 0..end, MOST_JOBS_OF_A_WINDOW).max(1)
}

/// The first job that misses in the WCET schedule, within the budget.
fn wcet_miss(set: &TaskSet, test: Test, rule: Rule, account: &Account) -> Option<JobId<Row>> {
    let problem = test.tasks(set)?;
    match follow(
        &mut PeriodicSchedule::new(&problem, rule),
        account.jobs,
        account,
    ) {
        Followed::Misses(job) => Some(job.by_row(&problem)),
        Followed::Ends(_) => None,
    }
}

fn by_conflicts(set: &TaskSet, first: &[Row], test: Test, resources: &Resources) -> Searched {
    if first.len() > MOST_ROWS {
        return Searched::Unknown;
    }
    let mut scenarios = scenarios_of_a_search(set.tasks().len(), &resources.account);
    let judge = |order: &[Row]| {
        Ok::<_, Infallible>(
            match conflict(
                &set.with_order(order),
                order,
                test,
                resources,
                &mut scenarios,
            ) {
                Ok(None) => by_conflicts::Judged::Passes,
                Ok(Some(conflict)) => by_conflicts::Judged::Fails(conflict),
                Err(OutOfBudget) => by_conflicts::Judged::OutOfBudget,
            },
        )
    };
    let Ok(searched) = by_conflicts::search(first.to_vec(), judge);
    searched
}

/// Why a set fails in its `order`, unless the ordinary test passes it.
fn conflict(
    set: &TaskSet,
    order: &[Row],
    test: Test,
    resources: &Resources,
    scenarios: &mut Quota,
) -> Result<Option<Conflict>, OutOfBudget> {
    scenarios.spend(1)?;
    let Some(problem) = test.tasks(set) else {
        return Err(OutOfBudget);
    };
    let Method::Bound(bound) = test.method else {
        return conflict_of_a_schedule(set, &problem, test, resources, scenarios);
    };
    if Pipeline::new(set)
        .finish(test, resources)
        .is(Verdict::Schedulable)
    {
        return Ok(None);
    }
    let failing = BOUNDS[bound]
        .analyse(&problem, &resources.account)
        .ok()
        .and_then(|analysis| analysis.failing);
    Ok(Some(Conflict::of_order(order, failing, false)))
}

/// The same for an exact test. A miss of a periodic schedule gives the pairs that it rests on.
fn conflict_of_a_schedule(
    set: &TaskSet,
    problem: &AnyTasks,
    test: Test,
    resources: &Resources,
    scenarios: &mut Quota,
) -> Result<Option<Conflict>, OutOfBudget> {
    let rule = test.rule().ok_or(OutOfBudget)?;
    let at_wcet = |jobs: u64| {
        let mut schedule = PeriodicSchedule::new(problem, rule).keeping_pairs();
        match follow(&mut schedule, jobs, &resources.account) {
            Followed::Misses(late) => Some(decisive(problem, &schedule, late)),
            Followed::Ends(_) => None,
        }
    };
    if let Some(conflict) = at_wcet(resources.account.jobs.min(FIRST_LOOK)) {
        return Ok(Some(conflict));
    }
    let finding = candidate::decide(set, test, resources, scenarios)?;
    if finding.is(Verdict::Schedulable) {
        return Ok(None);
    }
    scenarios.spend((jobs_of_a_test(set.tasks(), &resources.account) / FIRST_LOOK) as usize)?;
    let has_slots = test
        .scheduler()
        .is_some_and(|scheduler| scheduler.has_slots());
    let of_a_miss = match &finding.evidence {
        Evidence::Scenario(scenario) if scenario.delayed.is_empty() && !has_slots => {
            let mut schedule = PeriodicSchedule::new(problem, rule).keeping_pairs();
            let actual = |job: JobId<Rank>| {
                scenario.actual(job.by_row(problem), problem.tasks[job.task].wcet)
            };
            match schedule.advance(
                scenario.job.release + set.task(scenario.job.task).deadline,
                actual,
            ) {
                // It has passed the whole WCET schedule.
                Advance::Misses(late) => Some(Conflict {
                    progress: Time::MAX,
                    ..decisive(problem, &schedule, late)
                }),
                Advance::InTime => None,
            }
        }
        _ if finding.decision == Decision::miss(Reason::Wcet) => at_wcet(resources.account.jobs),
        _ => None,
    };
    let of_order = || Conflict::of_order(&problem.rows, None, finding.is(Verdict::Unschedulable));
    Ok(Some(of_a_miss.unwrap_or_else(of_order)))
}

/// The conflict of a schedule that has just missed. The pairs that keep the `late` job down come
/// first.
fn decisive(problem: &AnyTasks, schedule: &PeriodicSchedule<'_>, late: JobId<Rank>) -> Conflict {
    let mut pairs = schedule
        .pairs
        .as_ref()
        .expect("it keeps its pairs")
        .latest_first();
    pairs.sort_by_key(|&[_, below]| below != late.task);
    Conflict {
        pairs: pairs
            .into_iter()
            .map(|pair| pair.map(|rank| problem.rows[rank]))
            .collect(),
        progress: schedule.now(),
        refutes: true,
    }
}
