//! The widths `best`: those of the three rules, and then a search with a test as its judge.

use std::convert::Infallible;

use super::best::{self, search, Found, Judged, Progress};
use super::finding::{Evidence, Finding};
use super::method::Method;
use super::options::Options;
use super::test::Test;
use super::{moldable, rigid};
use crate::bounds::BOUNDS;
use crate::error::Result;
use crate::exact::kernel::{Outcome, Run};
use crate::exact::{job_sets, Mode};
use crate::model::{
    with_ranks, AnyTasks, Budget, Choice, Decision, JobSet, Priority, Quota, Rank, Reason, Row,
    Size, TaskSet, Verdict,
};
use crate::simulate::Ranked;

/// The jobs of a first look at the WCET schedule of a choice. Most choices miss among them.
const FIRST_LOOK: u64 = 4_000;

/// The scenarios that a choice costs if an exact test needs more than its WCET schedule, and if it
/// even runs out of budget.
const COST_OF_MORE_STEPS: usize = 16;
const COST_OF_UNKNOWN: usize = 500;

/// The best widths of a moldable task set, under a test of rigid ones.
pub(super) fn of_tasks(set: &TaskSet, test: Test, options: &Options) -> Finding {
    if !set
        .chosen(Choice::Width)
        .features()
        .are_within(test.takes())
    {
        return Decision::UNKNOWN.into();
    }
    let rules = distinct_choices(|choice| set.chosen_sizes(choice));
    let passes = |sizes: &Vec<Size>| {
        rigid::decide_alone(&set.at_sizes(sizes), test, options).verdict == Verdict::Schedulable
    };
    if let Some(sizes) = rules.into_iter().find(passes) {
        return finding(Found::Sizes(sizes), test.can_refute());
    }
    let ceiling = moldable::ceiling(set, options);
    if ceiling.verdict == Verdict::Unschedulable {
        return if test.can_refute() {
            ceiling.into()
        } else {
            finding(Found::EveryChoiceMisses, false)
        };
    }
    let order = if test.priority().needs_widths() {
        Priority::FILE
    } else {
        test.priority()
    };
    let judge = |choices: &[Vec<Size>], quota: &mut Quota| {
        Ok::<_, Infallible>(judge_tasks(set, choices, test, options, quota))
    };
    let Ok(found) = search(
        &task_options(set, order),
        Some(set.processors()),
        Quota(options.budget.scenarios),
        judge,
    );
    finding(found, test.can_refute())
}

/// The same under a user's test, which is `asked` for the verdicts of rigid sets.
pub(super) fn by_asking<Error>(
    set: &TaskSet,
    can_refute: bool,
    budget: Budget,
    asked: impl Fn(&[&TaskSet]) -> std::result::Result<Vec<Verdict>, Error>,
) -> std::result::Result<Finding, Error> {
    let judge = |choices: &[Vec<Size>], _: &mut Quota| {
        let sets: Vec<TaskSet> = choices.iter().map(|sizes| set.at_sizes(sizes)).collect();
        Ok(Vec::from_iter(
            asked(&Vec::from_iter(&sets))?.into_iter().map(judged),
        ))
    };
    let mut rules = distinct_choices(|choice| set.chosen_sizes(choice));
    let verdicts = judge(&rules, &mut Quota(0))?;
    let found = match verdicts
        .iter()
        .position(|judged| matches!(judged, Judged::Passes))
    {
        Some(passing) => Found::Sizes(rules.swap_remove(passing)),
        None => search(
            &task_options(set, Priority::FILE),
            Some(set.processors()),
            Quota(budget.scenarios),
            judge,
        )?,
    };
    Ok(finding(found, can_refute))
}

/// The best widths of a moldable job set, under an exact test of rigid ones.
pub(super) fn of_jobs(set: &JobSet, test: Test, budget: Budget) -> Result<Finding> {
    let scheduler = test.need_scheduler()?;
    let has_one_order = !test.priority().needs_widths();
    let judge_one = |sizes: &Vec<Size>, quota: &mut Quota| -> Result<Judged> {
        let ranked = Ranked::new(&set.at_sizes(sizes), test.priority())?;
        let finish = ranked.engine(scheduler).run_each_at(|job| job.wcet).finish;
        let mut late = with_ranks(&ranked.jobs).filter(|&(rank, job)| finish[rank] > job.deadline);
        let Some((highest, job)) = late.next() else {
            return Ok(at_a_cost(quota, || {
                job_sets::decide(&ranked, scheduler, budget)
                    .decision
                    .verdict
            }));
        };
        // With preemption, a job never delays one above it.
        let is_closed = has_one_order && scheduler.preemption().is_preemptive();
        let instant = late
            .map(|(_, job)| job.deadline)
            .fold(job.deadline, u64::min);
        Ok(Judged::Misses(Progress {
            missing_rows: is_closed.then_some(highest.index() + 1),
            instant,
        }))
    };
    for sizes in distinct_choices(|choice| {
        set.chosen(choice)
            .jobs()
            .iter()
            .map(|job| job.size())
            .collect()
    }) {
        if let Judged::Passes = judge_one(&sizes, &mut Quota(u64::MAX))? {
            return Ok(finding(Found::Sizes(sizes), true));
        }
    }
    let order = if has_one_order {
        test.priority()
    } else {
        Priority::FILE
    };
    let options = |row: usize| {
        let window = set.jobs()[row].deadline - set.jobs()[row].release;
        best::Options::new(Row::new(row), &set.tables()[row], window, window)
    };
    let rows: Vec<best::Options> = order.rank_jobs(set)?.into_iter().map(options).collect();
    let judge = |choices: &[Vec<Size>], quota: &mut Quota| {
        choices
            .iter()
            .map(|sizes| judge_one(sizes, quota))
            .collect()
    };
    Ok(finding(
        search(&rows, None, Quota(budget.scenarios), judge)?,
        true,
    ))
}

/// The sizes of those widths, if any are found.
pub(crate) fn best_sizes_of_jobs(
    set: &JobSet,
    test: Test,
    budget: Budget,
) -> Result<Option<Vec<Size>>> {
    Ok(match of_jobs(set, test.rigid(), budget)?.evidence {
        Evidence::Sizes(sizes) => Some(sizes),
        _ => None,
    })
}

/// The sizes that the three rules give, leanest first.
fn distinct_choices(sizes_of: impl Fn(Choice) -> Vec<Size>) -> Vec<Vec<Size>> {
    let mut choices = Vec::from([Choice::Area, Choice::Width, Choice::Time].map(sizes_of));
    choices.dedup();
    choices
}

fn task_options(set: &TaskSet, order: Priority) -> Vec<best::Options> {
    let options = |row: usize| {
        let task = &set.tasks()[row];
        best::Options::new(
            Row::new(row),
            &set.tables()[row],
            task.deadline,
            task.period,
        )
    };
    order.rank_tasks(set).into_iter().map(options).collect()
}

fn finding(found: Found, can_refute: bool) -> Finding {
    match found {
        Found::Sizes(sizes) => Finding {
            decision: Decision::pass(Reason::Widths),
            evidence: Evidence::Sizes(sizes),
        },
        Found::EveryChoiceMisses if can_refute => Decision::miss(Reason::Widths).into(),
        Found::EveryChoiceMisses | Found::Unknown => Decision {
            verdict: Verdict::Unknown,
            reason: Reason::Widths,
        }
        .into(),
    }
}

fn judged(verdict: Verdict) -> Judged {
    match verdict {
        Verdict::Schedulable => Judged::Passes,
        Verdict::Unschedulable => Judged::Misses(Progress::default()),
        Verdict::Unknown => Judged::Unknown,
    }
}

/// Takes the later steps of an exact test, if the quota pays for them.
fn at_a_cost(quota: &mut Quota, steps: impl FnOnce() -> Verdict) -> Judged {
    if quota.spend(COST_OF_MORE_STEPS).is_err() {
        return Judged::Unknown;
    }
    let verdict = steps();
    if verdict == Verdict::Unknown {
        // Whether that was too much shows at the next choice.
        let _ = quota.spend(COST_OF_UNKNOWN);
    }
    judged(verdict)
}

/// Judges some choices in order, up to one that passes.
fn judge_tasks(
    set: &TaskSet,
    choices: &[Vec<Size>],
    test: Test,
    options: &Options,
    quota: &mut Quota,
) -> Vec<Judged> {
    let sets: Vec<TaskSet> = choices.iter().map(|sizes| set.at_sizes(sizes)).collect();
    let early_misses = early_misses(&sets, test, options);
    let others = sets
        .iter()
        .zip(&early_misses)
        .filter(|(_, miss)| miss.is_none());
    let mut screened = rigid::screen(
        &Vec::from_iter(others.map(|(set, _)| set)),
        &[test],
        options,
    )
    .into_iter();
    let mut judgements = Vec::with_capacity(sets.len());
    for (set, early_miss) in sets.iter().zip(early_misses) {
        let finish = || {
            rigid::Finisher::new(set, options)
                .finish(test)
                .decision
                .verdict
        };
        let judgement = match early_miss.map(Judged::Misses) {
            Some(judgement) => judgement,
            None => match screened.next().flatten() {
                Some(decision) => judged(decision.verdict),
                None if test.is_exact() => at_a_cost(quota, finish),
                None => judged(finish()),
            },
        };
        judgements.push(judgement);
        if let Judged::Passes = judgement {
            break;
        }
    }
    judgements
}

/// For each set, how far it gets if its WCET schedule misses soon. That schedule is a scenario of
/// every exact test, and of the one that a sufficient test is proven to cover.
fn early_misses(sets: &[TaskSet], test: Test, options: &Options) -> Vec<Option<Progress>> {
    let covered = match test.method {
        Method::Bound(bound) if BOUNDS[bound].proof.is_some() => test.claim(),
        _ => Some(test),
    };
    let problems: Option<Vec<AnyTasks>> = sets.iter().map(|set| test.tasks(set)).collect();
    let (Some(rule), Some(problems)) = (covered.and_then(Test::rule), problems) else {
        return vec![None; sets.len()];
    };
    let runs: Vec<Run> = problems.iter().filter_map(Run::of_rigid).collect();
    let outcomes = options.kernel.run(
        &runs,
        Mode::Timed(rule),
        options.budget.jobs.min(FIRST_LOOK),
    );
    let progress = |(problem, outcome): (&AnyTasks, Outcome)| {
        let Outcome::Miss(late) = outcome else {
            return None;
        };
        let highest = late.iter().min_by_key(|job| job.task)?;
        // With preemption and in a fixed order, a task never delays one above it.
        let is_closed = problem.fixed
            && test.method.preemption().is_preemptive()
            && !test.priority().needs_widths();
        Some(Progress {
            missing_rows: is_closed.then_some(Rank::index(highest.task) + 1),
            instant: highest.release + problem.tasks[highest.task].deadline,
        })
    };
    problems.iter().zip(outcomes).map(progress).collect()
}
