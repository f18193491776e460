//! The analytical tests against their definitions and against exact verdicts.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use microlp::{ComparisonOp, OptimizationDirection};
use num_rational::BigRational;

use ganglab_generate::{between, Random};
use ganglab_model::prelude::*;
use ganglab_model::{
    AnyTasks, Policy, PreemptiveTasks, Priority, Quota, Rank, Task, TaskSet, Time, Verdict,
    MAX_TIME,
};
use ganglab_reference as reference;
use ganglab_reference::{pick, ORDERS};

use crate::analysis::Analysis;
use crate::linear_program::knapsack::{End, Knapsack};
use crate::linear_program::scalar::Scalar;
use crate::linear_program::simplex::{Progress, Simplex};
use crate::*;

const PERIODS: [Time; 6] = [3, 4, 6, 8, 12, 24];

fn accepts(name: &str, set: &TaskSet, order: &str) -> bool {
    analysis(
        name,
        &reference::preemptive_tasks(set, order.parse().unwrap()),
    )
    .accepted
}

fn ceiling(set: &TaskSet) -> Verdict {
    let problem = reference::preemptive_tasks(set, Priority::FILE);
    optimal::verdict(&problem, &mut Quota::unlimited()).unwrap()
}

/// The fixed-point iteration as it is defined, one step at a time.
fn plain_rta(problem: &PreemptiveTasks) -> Vec<Time> {
    let mut responses: Vec<Time> = Vec::new();
    for task in &problem.tasks {
        let h = Time::from(problem.processors - task.width + 1);
        let step = |r: Time| {
            let term = |(other, bound): (&Task, &Time)| {
                let z = r + bound - other.wcet;
                (z / other.period * other.wcet + other.wcet.min(z % other.period))
                    .min(r - task.wcet + 1)
                    * h.min(other.width.into())
            };
            task.wcet + problem.tasks.iter().zip(&responses).map(term).sum::<Time>() / h
        };
        match std::iter::successors(Some(task.wcet), |&r| Some(step(r)))
            .take_while(|&r| r <= task.deadline)
            .find(|&r| step(r) == r)
        {
            Some(response) => responses.push(response),
            None => break,
        }
    }
    responses
}

#[test]
fn rta_finds_the_same_bounds_as_the_plain_iteration() {
    let random = &mut reference::random("rta");
    for _ in 0..20_000 {
        let problem = reference::preemptive_tasks(
            &reference::task_set(random, 9, &[2, 7, 30, 101, 333, 1000]),
            pick(random, &ORDERS[..6]).parse().unwrap(),
        );
        let bounds = rta::analyse(&problem, &mut Quota::unlimited())
            .unwrap()
            .responses;
        assert_eq!(
            Vec::from_iter(bounds.into_iter().flatten()),
            plain_rta(&problem),
            "{problem:?}"
        );
    }
}

#[test]
fn rta_takes_few_steps_however_fine_the_ticks() {
    let set = TaskSet::new(2, vec![Task::new(MAX_TIME / 4, MAX_TIME); 4]).unwrap();
    assert!(
        rta::analyse(
            &reference::preemptive_tasks(&set, Priority::FILE),
            &mut Quota::of(50)
        )
        .unwrap()
        .accepted
    );
}

#[test]
fn a_set_that_rta_accepts_is_safe_under_gang_at_any_offsets() {
    let (random, mut accepted) = (&mut reference::random("rta is safe"), 0);
    for _ in 0..3000 {
        let (set, order) = (
            reference::task_set(random, 5, &PERIODS),
            pick(random, &ORDERS[..6]),
        );
        if accepts("rta", &set, order) {
            accepted += 1;
            for _ in 0..3 {
                let shifted = set
                    .tasks()
                    .iter()
                    .map(|task| {
                        task.with_offset(between(random, 0, task.period))
                            .with_bcet(1)
                    })
                    .collect();
                assert!(
                    reference::safe_in_every_scenario(
                        &TaskSet::new(set.processors(), shifted).unwrap(),
                        order.parse().unwrap(),
                        false
                    ),
                    "{set:?}"
                );
            }
        }
    }
    assert!(accepted > 500);
}

fn one_at_a_time(tasks: impl Iterator<Item = Task>, processors: u32) -> TaskSet {
    TaskSet::new(
        processors,
        tasks
            .map(|task| task.with_offset(0).with_width(processors))
            .collect(),
    )
    .unwrap()
}

#[test]
fn one_gang_is_exact_on_synchronous_sets_of_full_width() {
    let (random, mut accepted) = (&mut reference::random("one-gang"), 0);
    for _ in 0..10_000 {
        let (set, order) = (
            reference::task_set(random, 5, &PERIODS),
            pick(random, &["file", "dm", "rm", "edf", "edf"]),
        );
        let set = one_at_a_time(set.tasks().iter().copied(), set.processors());
        let exact = reference::at_wcet(&set, order.parse().unwrap(), false).is_ok();
        assert_eq!(accepts("one-gang", &set, order), exact, "{order}, {set:?}");
        accepted += usize::from(exact);
    }
    assert!((2000..8000).contains(&accepted));
}

#[test]
fn each_partition_passes_the_exact_test_and_all_fit_the_platform() {
    let (random, mut shared) = (&mut reference::random("partitioned"), 0);
    for _ in 0..5000 {
        let problem = reference::preemptive_tasks(
            &reference::task_set(random, 8, &PERIODS),
            pick(random, &ORDERS).parse().unwrap(),
        );
        let partitions =
            partitioned::partitions(&problem, &partitioned::PREEMPTIVE, &mut Quota::unlimited())
                .unwrap();
        let width = |partition: &Vec<Rank>| {
            partition
                .iter()
                .map(|&k| problem.tasks[k].width)
                .max()
                .unwrap()
        };
        assert!(partitions.iter().map(width).sum::<u32>() <= problem.processors);
        for partition in &partitions {
            let set = one_at_a_time(
                partition.iter().map(|&k| problem.tasks[k]),
                width(partition),
            );
            assert!(
                reference::at_wcet(
                    &set,
                    if problem.fixed { "file" } else { "edf" }.parse().unwrap(),
                    false
                )
                .is_ok(),
                "{set:?}"
            );
            shared += usize::from(partition.len() > 1);
        }
    }
    assert!(shared > 1000);
}

#[test]
fn partitioning_takes_the_widest_first_and_uses_the_first_fit() {
    let task = |width, wcet| Task::new(wcet, 10).with_width(width);
    let set = TaskSet::new(
        4,
        vec![task(1, 4), task(1, 7), task(3, 5), task(2, 1), task(1, 3)],
    )
    .unwrap();
    let problem = reference::preemptive_tasks(&set, Priority::FILE);
    assert_eq!(
        partitioned::partitions(&problem, &partitioned::PREEMPTIVE, &mut Quota::unlimited())
            .unwrap(),
        [&[0, 2, 3].map(Rank::new)[..], &[1, 4].map(Rank::new)]
    );
}

fn analysis(name: &str, problem: &PreemptiveTasks) -> Analysis {
    BOUNDS
        .iter()
        .find(|bound| bound.description.name == name)
        .unwrap()
        .analyse(problem, &ganglab_reference::account_of_jobs(u64::MAX))
        .unwrap()
}

#[test]
fn no_test_accepts_a_set_that_its_scheduler_can_miss_and_each_accepts_what_the_weaker_one_does() {
    let (random, mut accepted) = (&mut reference::random("soundness"), [0; 5]);
    for _ in 0..6000 {
        let (set, order) = (
            reference::task_set(random, 5, &[3, 4, 5, 6, 8]),
            pick(random, &["file", "dm", "widest", "edf", "edf"]),
        );
        let set = TaskSet::new(
            set.processors(),
            set.tasks().iter().map(|task| task.with_bcet(1)).collect(),
        )
        .unwrap();
        // `decide` lets each test take the word of the weaker ones, so this asks the analyses
        // themselves.
        let problem = reference::preemptive_tasks(&set, order.parse().unwrap());
        let accepts = |name: &str| {
            (name != "dong-liu" || order == "edf") && analysis(name, &problem).accepted
        };
        let all @ [rta, lee, lp, dong_liu, limited] =
            ["rta", "rta-lee", "rta-lp", "dong-liu", "rta-lp-limited"].map(accepts);
        let safe = |stop| reference::safe_when_sporadic(&set, order.parse().unwrap(), stop);
        let star = accepts("rta-star");
        assert!(
            rta <= lee
                && lee <= lp
                && (!(lp || dong_liu || star) || safe(false))
                && (!limited || safe(true)),
            "{order}, {set:?}"
        );
        accepted
            .iter_mut()
            .zip(all)
            .for_each(|(count, accepts)| *count += usize::from(accepts));
    }
    assert!(
        accepted[0] < accepted[1]
            && accepted[1] < accepted[2]
            && accepted[3] > 100
            && accepted[4] > 1000,
        "{accepted:?}"
    );
}

#[test]
fn nothing_accepts_a_set_that_optimal_rejects() {
    let (random, mut rejected) = (&mut reference::random("ceiling"), 0);
    for set in (0..6000)
        .map(|_| reference::task_set(random, 6, &PERIODS))
        .filter(|set| set.load() <= 1.0)
    {
        if ceiling(&set) != Verdict::Unschedulable {
            continue;
        }
        rejected += 1;
        for priority in ["dm", "dkc", "edf"].map(|order| order.parse::<Priority>().unwrap()) {
            // The exact tests may take the word of `optimal`, so the reference stands in for them.
            assert!(
                reference::at_wcet(&set, priority, false).is_err(),
                "{priority}, {set:?}"
            );
            for bound in BOUNDS
                .iter()
                .filter(|bound| bound.description.orders.allow(priority.is_fixed()))
            {
                let problem =
                    AnyTasks::new(&set, Policy::from(priority), bound.description.preemption)
                        .unwrap();
                let analysis = bound
                    .analyse(&problem, &ganglab_reference::account_of_jobs(u64::MAX))
                    .unwrap();
                assert!(
                    !analysis.accepted,
                    "{}/{priority}, {set:?}",
                    bound.description.name
                );
            }
        }
    }
    assert!(rejected > 100, "{rejected}");
}

/// The optimum by a general solver, with every set listed whose width lies in `widths`.
pub(crate) fn listed_program(
    tasks: &[(u32, f64)],
    widths: RangeInclusive<u32>,
    maximise: bool,
) -> f64 {
    let mut program = microlp::Problem::new(if maximise {
        OptimizationDirection::Maximize
    } else {
        OptimizationDirection::Minimize
    });
    let width = |set: &usize| {
        (0..tasks.len())
            .filter(|i| set >> i & 1 == 1)
            .map(|i| tasks[i].0)
            .sum::<u32>()
    };
    let sets: Vec<_> = (1..1 << tasks.len())
        .filter(|set| widths.contains(&width(set)))
        .map(|set| (set, program.add_var(1.0, (0.0, f64::INFINITY))))
        .collect();
    for (i, task) in tasks.iter().enumerate() {
        let row: Vec<_> = sets
            .iter()
            .filter(|set| set.0 >> i & 1 == 1)
            .map(|set| (set.1, 1.0))
            .collect();
        program.add_constraint(
            row,
            if maximise {
                ComparisonOp::Le
            } else {
                ComparisonOp::Ge
            },
            task.1,
        );
    }
    program
        .solve()
        .unwrap()
        .into_solution()
        .unwrap()
        .objective()
}

#[test]
fn generated_columns_and_restarts_reach_the_optimum_of_the_listed_program() {
    let random = &mut reference::random("simplex");
    for _ in 0..400 {
        let m = between(random, 2, 12) as u32;
        let (widths, least) = (
            Vec::from_iter((0..7).map(|_| between(random, 1, m.into()) as u32)),
            between(random, 1, m.into()) as u32,
        );
        let sets = Knapsack::new(widths.clone(), least, m);
        let mut program = Simplex::new(&sets, 1.0, 0.0, &mut Quota::unlimited()).unwrap();
        for _ in 0..4 {
            let limits = Vec::from_iter((0..7).map(|_| between(random, 0, 9) as f64));
            let progress = program.solve(&limits, None, &mut Quota::of(100_000));
            assert_eq!(progress, Ok(Progress::Solved));
            let expected = listed_program(
                &Vec::from_iter(widths.iter().copied().zip(limits)),
                least..=m,
                true,
            );
            assert!((program.objective() - expected).abs() < 1e-6, "{sets:?}");
        }
    }
}

#[test]
fn optimal_agrees_with_the_listed_program_also_at_exactly_one() {
    let (random, mut ties) = (&mut reference::random("optimal"), 0);
    for set in (0..3000).map(|_| reference::task_set(random, 6, &[2, 4, 8])) {
        let shares = Vec::from_iter(
            set.tasks()
                .iter()
                .map(|task| (task.width, task.wcet as f64 / task.period as f64)),
        );
        let total = listed_program(&shares, 1..=set.processors(), false);
        assert_eq!(
            ceiling(&set) == Verdict::Unschedulable,
            total > 1.0 + 1e-7,
            "{set:?}"
        );
        ties += usize::from((total - 1.0).abs() < 1e-7);
    }
    assert!(ties > 100, "{ties}");
    let pair = |extra| {
        TaskSet::new(
            3,
            [MAX_TIME / 4, 3 * (MAX_TIME / 4) + extra]
                .map(|wcet| Task::new(wcet, MAX_TIME).with_width(2))
                .to_vec(),
        )
        .unwrap()
    };
    assert_eq!(
        [0, 1].map(|extra| ceiling(&pair(extra))),
        [Verdict::Schedulable, Verdict::Unschedulable]
    );
}

/// The longest response of each task in a random run of the stationary scheduler.
fn stationary_run(tasks: &[Task], processors: &[Vec<u32>], random: &mut Random) -> Vec<Time> {
    let (mut left, mut age, mut worst) = (
        vec![0; tasks.len()],
        vec![Time::MAX / 2; tasks.len()],
        vec![0; tasks.len()],
    );
    for _ in 0..600 {
        let mut held: Vec<u32> = Vec::new();
        for (k, task) in tasks.iter().enumerate() {
            if age[k] >= task.period && left[k] == 0 && between(random, 0, 3) > 0 {
                (age[k], left[k]) = (0, task.wcet.min(between(random, 1, 4 * task.wcet)));
            }
            age[k] += 1;
            if left[k] > 0 {
                worst[k] = worst[k].max(age[k]);
                if processors[k]
                    .iter()
                    .all(|processor| !held.contains(processor))
                {
                    held.extend(&processors[k]);
                    left[k] -= 1;
                }
            }
        }
    }
    worst
}

#[test]
fn the_bounds_of_stationary_and_recursive_hold_in_a_plain_simulation_of_their_scheduler() {
    let (random, mut beyond_partitioning) = (&mut reference::random("stationary"), [0; 2]);
    for _ in 0..8000 {
        let problem = reference::preemptive_tasks(
            &reference::task_set(random, 7, &[4, 6, 9, 14, 25, 40]),
            pick(random, &ORDERS[..4]).parse().unwrap(),
        );
        for (count, name) in beyond_partitioning
            .iter_mut()
            .zip(["stationary", "recursive"])
        {
            let Analysis {
                accepted: true,
                responses,
                processors,
                ..
            } = analysis(name, &problem)
            else {
                continue;
            };
            *count += usize::from(!analysis("partitioned", &problem).accepted);
            for (k, worst) in stationary_run(&problem.tasks, &processors, random)
                .into_iter()
                .enumerate()
            {
                let own = BTreeSet::from_iter(
                    processors[k]
                        .iter()
                        .filter(|&&processor| processor < problem.processors),
                );
                assert_eq!(own.len(), problem.tasks[k].width as usize);
                assert!(
                    Some(worst) <= responses[k] && responses[k] <= Some(problem.tasks[k].deadline),
                    "{name}, {problem:?}"
                );
            }
        }
    }
    assert!(
        beyond_partitioning.iter().all(|&count| count > 20),
        "{beyond_partitioning:?}"
    );
}

#[test]
fn a_bound_that_counts_as_proven_has_a_proof_in_its_file() {
    for file in BOUNDS.iter().filter_map(|bound| bound.proof) {
        let source =
            std::fs::read_to_string(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(source.contains("//! # Proof"), "{file}");
    }
}

#[test]
fn the_knapsack_finds_the_cheapest_of_the_listed_sets_in_every_kind_of_number() {
    let random = &mut reference::random("knapsack");
    for _ in 0..1500 {
        let m = between(random, 2, 12) as u32;
        let widths = Vec::from_iter((0..6).map(|_| between(random, 1, m.into()) as u32));
        let duals = Vec::from_iter((0..6).map(|_| between(random, 0, 20) as i64 - 8));
        let mut sets = Knapsack::new(widths.clone(), between(random, 1, m.into()) as u32, m);
        sets.ends.push(End {
            leading: between(random, 0, 6) as usize,
            least_width: between(random, 1, m.into()) as u32,
        });
        let counts = |set: &[usize]| {
            let width: u32 = set.iter().map(|&task| widths[task]).sum();
            width <= m
                && sets.ends.iter().any(|end| {
                    width >= end.least_width && set.iter().all(|&task| task < end.leading)
                })
        };
        let dual = |set: &[usize]| set.iter().map(|&task| duals[task]).sum::<i64>();
        let listed =
            (0..64).map(|bits| Vec::from_iter((0..6).filter(|task| bits >> task & 1 == 1)));
        let expected = listed.filter(|set| counts(set)).map(|set| dual(&set)).min();
        let quota = &mut Quota::unlimited();
        let in_words = sets.cheapest(&duals, i64::MAX / 2, quota).unwrap();
        assert_eq!(
            in_words.as_ref().map(|found| found.cost),
            expected,
            "{sets:?}, {duals:?}"
        );
        assert!(
            in_words.is_none_or(|found| counts(&found.set) && dual(&found.set) == found.cost),
            "{sets:?}, {duals:?}"
        );
        // The second scale does not fit a machine word.
        for scale in [
            BigRational::new(2.into(), 7.into()),
            BigRational::new(u128::MAX.into(), 11.into()),
        ] {
            let scaled = |dual: i64| &scale * BigRational::from_integer(dual.into());
            let fractions = Vec::from_iter(duals.iter().copied().map(scaled));
            let found = Scalar::cheapest(&sets, &fractions, quota).unwrap();
            assert_eq!(
                found.map(|found| found.cost),
                expected.map(scaled),
                "{sets:?}, {duals:?}"
            );
        }
    }
}

#[test]
fn the_shortcut_to_the_bounds_of_rta_lp_is_sound_and_loses_little() {
    let random = &mut reference::random("sharpen");
    let named = |name: &str| {
        BOUNDS
            .iter()
            .find(|bound| bound.description.name == name)
            .unwrap()
    };
    let (mut compared, mut below_rta, mut close) = (0, 0, 0);
    for _ in 0..12 {
        let mut task = |_| {
            let period = between(random, 1000, 100_000);
            let wcet = between(random, 1, period / 40);
            let width = between(random, 1, 16) as u32;
            Task::new(wcet, period)
                .with_offset(0)
                .with_width(width)
                .with_bcet(wcet)
                .with_deadline(period)
        };
        let set = TaskSet::new(16, (0..30).map(&mut task).collect()).unwrap();
        let problem = reference::preemptive_tasks(&set, Priority::DM);
        let work = 10_000_000;
        let basic = named("rta")
            .analyse(&problem, &ganglab_reference::account_of_jobs(work))
            .unwrap();
        let full = named("rta-lp")
            .analyse(&problem, &ganglab_reference::account_of_jobs(work))
            .unwrap();
        let quick = named("rta-lp")
            .analyse_accepted(&problem, &ganglab_reference::account_of_jobs(work))
            .unwrap();
        if !basic.accepted {
            continue;
        }
        let at_wcet = reference_responses(&problem);
        for (rank, &at_wcet) in at_wcet.iter().enumerate() {
            let [basic, full, quick] =
                [&basic, &full, &quick].map(|found| found.responses[rank].unwrap());
            assert!(at_wcet <= quick && quick <= basic, "{set:?}");
            compared += 1;
            below_rta += usize::from(rank >= 24 && quick < basic);
            close += usize::from(10 * quick <= 11 * full);
        }
    }
    assert!(compared >= 150 && below_rta > 10, "{compared}, {below_rta}");
    assert!(100 * close >= 98 * compared, "{close} of {compared}");
}

/// The response time of the first job of each task under plain Gang, with no later job released.
fn reference_responses(problem: &PreemptiveTasks) -> Vec<Time> {
    let jobs = Vec::from_iter(problem.tasks.iter().map(|task| task.job(0)));
    let wcets = Vec::from_iter(jobs.iter().map(|job| job.wcet));
    reference::schedule(
        &jobs,
        problem.processors,
        ganglab_model::Scheduler::Gang,
        &wcets,
    )
    .1
}
