//! Each step alone against the tick-by-tick explorer.

use ganglab_bounds::bounds_of_jobs;
use ganglab_generate::between;
use ganglab_model::prelude::*;
use ganglab_model::{
    Account, Budget, Job, NonPreemptiveJobs, NonPreemptiveTasks, Preemption, Priority, Quota,
    Scenario, Scheduler, Task, TaskSet, Time, Verdict, MAX_TIME,
};
use ganglab_reference as reference;
use ganglab_reference::non_preemptive::{light_set, SCHEDULERS};
use ganglab_reference::{non_preemptive as plain, pick, ORDERS};
use ganglab_simulate::{Advance, PeriodicSchedule, Unrolled};

use super::intervals::Survey;
use super::refutation::Refutation;
use super::steps::{self, Conclusion};
use super::suspects::Suspects;
use super::tasks::scenario;
use super::{
    at_wcet, decide_jobs, decide_tasks, response_bounds_of_jobs, response_bounds_of_tasks,
};
use crate::stream::Stream;
use crate::{AtWcet, Facts, Kernel};

const PERIODS: [Time; 5] = [6, 8, 12, 16, 24];

#[derive(Debug)]
struct Case {
    set: TaskSet,
    priority: Priority,
    scheduler: Scheduler,
    /// The worst response times by row, if no scenario misses.
    truth: Option<Vec<Time>>,
}

impl Case {
    fn problem(&self) -> NonPreemptiveTasks {
        reference::non_preemptive_tasks(&self.set, self.priority)
    }

    fn stream(&self) -> Stream {
        Stream::of_tasks(&self.problem(), self.scheduler, u64::MAX).unwrap()
    }

    /// Runs a scenario from time 0 on the tick-by-tick simulator.
    fn assert_misses_in(&self, scenario: &Scenario) {
        let deadline = scenario.job.release + self.set.task(scenario.job.task).deadline;
        let Unrolled { mut ranked, ids } = Unrolled::new(&self.set, self.priority, 0..deadline);
        let mut actual = Vec::new();
        for (job, &id) in ranked.jobs.iter_mut().zip(&ids) {
            let time = scenario.actual(id, job.wcet);
            assert!(
                job.bcet <= time && time <= job.wcet && scenario.delay(id) <= job.jitter,
                "{self:?}"
            );
            job.release += scenario.delay(id);
            actual.push(time);
        }
        let (_, finish) =
            reference::schedule(&ranked.jobs, ranked.processors, self.scheduler, &actual);
        let late = ids.iter().position(|&id| id == scenario.job).unwrap();
        assert!(finish[late] > deadline, "{scenario:?}, {self:?}");
    }

    fn assert_refuted_by(&self, refutation: &Refutation) {
        self.assert_misses_in(&scenario(&self.problem(), refutation));
    }
}

/// Sets whose WCET schedule has no miss, and that the intervals alone do not prove if they must be
/// `hard`.
fn cases(name: &str, count: usize, hard: bool) -> Vec<Case> {
    let random = &mut reference::random(name);
    let mut cases = Vec::new();
    while cases.len() < count {
        let may_jitter = between(random, 0, 1) == 0;
        let mut case = Case {
            set: light_set(random, 6, &PERIODS, may_jitter),
            priority: pick(random, &ORDERS).parse().unwrap(),
            scheduler: pick(random, &SCHEDULERS),
            truth: None,
        };
        if at_wcet(
            &[&case.problem()],
            case.scheduler.rule(),
            Kernel::best(),
            &ganglab_reference::account_of_jobs(u64::MAX),
        ) != [AtWcet::Meets]
        {
            continue;
        }
        if !hard
            || !Survey::of(&case.stream(), &mut Quota::unlimited())
                .suspects
                .is_empty()
        {
            case.truth = plain::worst_responses(&case.set, case.priority, case.scheduler).ok();
            cases.push(case);
        }
    }
    cases
}

fn count_safe(cases: &[Case]) -> usize {
    cases.iter().filter(|case| case.truth.is_some()).count()
}

#[test]
fn every_kernel_and_the_scalar_schedule_agree_with_the_reference() {
    let random = &mut reference::random("np kernels");
    let sets: Vec<(TaskSet, Priority)> = (0..2500)
        .map(|_| {
            (
                light_set(random, 8, &[4, 6, 8, 12, 24, 120], true),
                pick(random, &ORDERS).parse().unwrap(),
            )
        })
        .collect();
    for scheduler in [Scheduler::NpGang, Scheduler::NpLimited] {
        let expected: Vec<_> = sets
            .iter()
            .map(|(set, priority)| plain::at_wcet(set, *priority, scheduler))
            .collect();
        let passes = expected.iter().flatten().count();
        assert!(passes > 500 && passes < 2300, "{passes} pass");
        // The second factor is beyond a narrow lane, and the third makes those move their origin.
        for factor in [1, 1 << 40, 1 << 22] {
            let scaled = |(set, priority): &(TaskSet, Priority)| {
                reference::non_preemptive_tasks(&scaled(set, factor, 1), *priority)
            };
            let problems: Vec<NonPreemptiveTasks> = sets.iter().map(scaled).collect();
            let problems = Vec::from_iter(&problems);
            for kernel in Kernel::supported() {
                let verdicts = at_wcet(
                    &problems,
                    scheduler.rule(),
                    kernel,
                    &ganglab_reference::account_of_jobs(u64::MAX),
                );
                let facts = Facts::without_preemption(
                    &problems,
                    scheduler.rule(),
                    kernel,
                    &ganglab_reference::account_of_jobs(u64::MAX),
                );
                for (index, expected) in expected.iter().enumerate() {
                    let context = format!("{kernel:?}, {scheduler}, {factor}, {:?}", sets[index]);
                    assert_eq!(
                        verdicts[index] == AtWcet::Meets,
                        expected.is_ok(),
                        "{context}"
                    );
                    let found = match &facts[index] {
                        Facts::Meets { responses, .. } => {
                            Ok(responses.iter().map(|time| time / factor).collect())
                        }
                        Facts::Misses { job, time, .. } => Err((time / factor, job.task.index())),
                        other => panic!("{other:?}, {context}"),
                    };
                    assert_eq!(found, *expected, "{context}");
                }
            }
        }
        for ((set, priority), expected) in sets.iter().zip(&expected) {
            let problem = reference::non_preemptive_tasks(set, *priority);
            let found =
                match PeriodicSchedule::new(&problem, scheduler.rule()).advance_at_wcet(3000) {
                    Advance::InTime => None,
                    Advance::Misses(job) => Some((
                        job.release + problem.tasks[job.task].deadline,
                        problem.rows[job.task].index(),
                    )),
                };
            assert_eq!(
                found,
                expected.clone().err(),
                "{scheduler}, {priority}, {set:?}"
            );
        }
    }
}

/// Every time is `factor` times as long, and all offsets then move by `shift`.
fn scaled(set: &TaskSet, factor: Time, shift: Time) -> TaskSet {
    let scale = |task: &Task| {
        let task = ganglab_reference::scaled(task, factor);
        task.with_offset(task.offset + u64::from(factor > 1) * shift)
    };
    TaskSet::new(set.processors(), set.tasks().iter().map(scale).collect()).unwrap()
}

#[test]
fn the_intervals_prove_only_safe_sets_and_bound_their_response_times() {
    let cases = cases("np intervals", 4000, false);
    let mut proven = 0;
    for case in &cases {
        let survey = Survey::of(&case.stream(), &mut Quota::unlimited());
        assert!(
            survey.is_finished && (case.truth.is_some() || !survey.suspects.is_empty()),
            "{case:?}"
        );
        proven += usize::from(survey.suspects.is_empty());
        if let Some(truth) = &case.truth {
            let problem = case.problem();
            let bounds =
                response_bounds_of_tasks(&problem, case.scheduler, &Account::default()).unwrap();
            for ((row, task), bound) in problem.rows.iter().zip(&problem.tasks).zip(bounds) {
                assert!(
                    truth[row.index()] <= bound && bound <= task.deadline,
                    "{case:?}"
                );
            }
        }
    }
    let safe = count_safe(&cases);
    assert!(
        10 * proven > 9 * safe && safe < 3900,
        "{proven} of {safe} proven"
    );
}

#[test]
fn the_exploration_alone_is_exact() {
    let cases = [
        cases("np exploration", 600, false),
        cases("np hard exploration", 900, true),
    ];
    for case in cases.iter().flatten() {
        match steps::explore(&case.stream(), &mut Quota::unlimited()) {
            Ok(Conclusion::Proven(_)) => assert!(case.truth.is_some(), "{case:?}"),
            Ok(Conclusion::Refuted(_, refutation)) => case.assert_refuted_by(&refutation),
            Ok(Conclusion::Open) | Err(_) => panic!("{case:?}"),
        }
    }
}

#[test]
fn the_windows_alone_clear_only_safe_sets_and_leave_few_open() {
    let cases = cases("np windows", 2500, true);
    let mut open = 0;
    for case in &cases {
        let stream = case.stream();
        let survey = Survey::of(&stream, &mut Quota::unlimited());
        let mut suspects = Suspects::new(&stream, &survey);
        let mut left = suspects.likeliest_first();
        match steps::settle(&mut suspects, &mut left, &mut Quota::unlimited()) {
            Some(refutation) => case.assert_refuted_by(&refutation),
            None if left.is_empty() => assert!(case.truth.is_some(), "{case:?}"),
            None => open += 1,
        }
    }
    let safe = count_safe(&cases);
    assert!(safe > 100 && open < 25, "{safe} safe, {open} open");
}

#[test]
fn the_search_alone_finds_most_misses_and_only_true_ones() {
    let cases = cases("np search", 1000, true);
    let mut found = 0;
    for case in &cases {
        // A stream that is cut off stands for a hyperperiod that is too long.
        let stream = Stream::start_of_tasks(&case.problem(), case.scheduler, 60);
        match steps::decide(&stream, &Account::default()) {
            Conclusion::Refuted(_, refutation) => {
                case.assert_refuted_by(&refutation);
                found += 1;
            }
            Conclusion::Open => {}
            Conclusion::Proven(_) => panic!("{case:?}"),
        }
    }
    let misses = cases.len() - count_safe(&cases);
    assert!(10 * found > 9 * misses, "{found} of {misses}");
}

#[test]
fn no_budget_gives_a_wrong_verdict_and_the_default_one_decides() {
    let random = &mut reference::random("np budgets");
    for case in cases("np steps", 1200, true) {
        let small = Budget::default()
            .with_jobs(pick(random, &[0, 50, 300, 2000]))
            .with_scenarios(pick(random, &[0, 1, 5]))
            .with_states(pick(random, &[0, 20, 100, 1000]));
        for budget in [small, Budget::default()] {
            let decided = decide_tasks(&case.problem(), case.scheduler, &Account::new(budget));
            match decided.decision.verdict {
                Verdict::Schedulable => assert!(case.truth.is_some(), "{case:?}"),
                Verdict::Unschedulable => case.assert_misses_in(&decided.witness.unwrap()),
                Verdict::Unknown => assert_eq!(budget, small, "{case:?}"),
            }
        }
    }
}

#[test]
fn verdicts_hold_on_many_processors_and_at_the_limit_of_time() {
    let budget = Budget::default();
    let mut decided = 0;
    for case in cases("np large", 200, true) {
        // The same jobs fit together, and the widths have no common factor.
        let wider = |(row, task): (u32, &Task)| task.with_width(task.width * 300 + row % 2);
        let wide = (0..).zip(case.set.tasks()).map(wider);
        let wide = TaskSet::new(case.set.processors() * 300 + 299, wide.collect()).unwrap();
        let verdict = |set: &TaskSet| {
            decide_tasks(
                &reference::non_preemptive_tasks(set, case.priority),
                case.scheduler,
                &Account::new(budget),
            )
            .decision
            .verdict
        };
        // The other orders look at the widths or the number of processors.
        if ["file", "dm", "rm", "edf"].contains(&case.priority.name()) {
            assert_eq!(verdict(&wide), verdict(&case.set), "{case:?}");
        }
        // Finer ticks only add scenarios, and from some size on they add none that matter.
        let fine = verdict(&scaled(&case.set, 1000, 1));
        assert!(
            case.truth.is_some() || fine == Verdict::Unschedulable,
            "{case:?}"
        );
        let longest = verdict(&scaled(&case.set, MAX_TIME / 49, 1));
        assert!(longest == fine || longest == Verdict::Unknown, "{case:?}");
        decided += usize::from(longest != Verdict::Unknown);
    }
    assert!(decided > 185, "{decided} decided");
}

#[test]
fn job_sets_are_decided_as_by_trying_every_scenario() {
    let random = &mut reference::random("np jobs");
    let mut misses = 0;
    let mut bounded = 0;
    for _ in 0..2500 {
        let set = reference::job_set(random, 6);
        let (m, scheduler) = (set.processors(), pick(random, &SCHEDULERS));
        let mut jobs = set.jobs().to_vec();
        let wcets: Vec<Time> = jobs.iter().map(|job| job.wcet).collect();
        let (_, finish) = reference::schedule(&jobs, m, scheduler, &wcets);
        for (job, finish) in jobs.iter_mut().zip(finish) {
            job.jitter = pick(random, &[0, 0, 0, 0, 1, 2]);
            job.deadline = finish + job.jitter + between(random, 0, 5);
        }
        let mut latest = vec![0; jobs.len()];
        for released in plain::releases(&jobs) {
            for actual in reference::scenarios(&jobs) {
                let (_, finish) = reference::schedule(&released, m, scheduler, &actual);
                latest = latest
                    .into_iter()
                    .zip(finish)
                    .map(|(a, b)| Time::max(a, b))
                    .collect();
            }
        }
        let is_safe = jobs
            .iter()
            .zip(&latest)
            .all(|(job, &finish)| finish <= job.deadline);
        let set = NonPreemptiveJobs::new(&jobs, m, Preemption::NonPreemptive).unwrap();
        if let Some(bounds) = bounds_of_jobs(set, scheduler.rule(), &Account::default()) {
            let holds = |job: usize| latest[job] <= jobs[job].release + bounds[job];
            assert!(
                is_safe && (0..jobs.len()).all(holds),
                "{scheduler}, {m}, {jobs:?}"
            );
            bounded += 1;
        }
        let decided = decide_jobs(set, scheduler, &Account::default());
        let expected = if is_safe {
            Verdict::Schedulable
        } else {
            Verdict::Unschedulable
        };
        assert_eq!(
            decided.decision.verdict, expected,
            "{scheduler}, {m}, {jobs:?}"
        );
        if let Some(witness) = decided.witness {
            let delayed = |(job, delay): (&Job, &Time)| job.with_release(job.release + delay);
            let released: Vec<Job> = jobs.iter().zip(&witness.delays).map(delayed).collect();
            let (_, finish) = reference::schedule(&released, m, scheduler, &witness.actual);
            assert!(
                finish[witness.job] > jobs[witness.job].deadline,
                "{scheduler}, {m}, {jobs:?}"
            );
            misses += 1;
        } else {
            let bounds = response_bounds_of_jobs(set, scheduler, &Account::default()).unwrap();
            assert!(
                (0..jobs.len()).all(|job| jobs[job].release + bounds[job] >= latest[job]),
                "{scheduler}, {m}, {jobs:?}"
            );
        }
    }
    assert!(misses > 300 && misses < 2000, "{misses} miss");
    assert!(bounded > 100, "{bounded}");
}
