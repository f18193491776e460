//! The tests without preemption, against their definitions and against plain explorers.

use ganglab_generate::{between, Random};
use ganglab_model::prelude::*;
use ganglab_model::{
    NonPreemptiveTasks, OutOfBudget, Priority, Quota, Rank, Rule, Scheduler, Task, TaskSet, Time,
    MAX_TIME,
};
use ganglab_reference::non_preemptive::{light_set, worst_responses};
use ganglab_reference::np_sporadic::{can_miss, can_miss_with};
use ganglab_reference::{non_preemptive_tasks, pick, random, ORDERS};

use super::npg;
use crate::response_time::workload::workload;
use crate::tests::listed_program;
use crate::{Analysis, BOUNDS};

const SHORT_PERIODS: [Time; 5] = [4, 5, 6, 7, 9];

fn within(name: &str, problem: &NonPreemptiveTasks, work: u64) -> Result<Analysis, OutOfBudget> {
    let bound = BOUNDS.iter().find(|bound| bound.description.name == name);
    bound
        .unwrap()
        .analyse(problem, &ganglab_reference::account_of_jobs(work))
}

fn analysis(name: &str, problem: &NonPreemptiveTasks) -> Analysis {
    within(name, problem, u64::MAX).unwrap()
}

fn any_order(random: &mut Random) -> Priority {
    let order = pick(random, &ORDERS);
    pick(random, &[order, order, "edf"]).parse().unwrap()
}

/// Each task is a width, a wcet, a deadline and a period.
fn in_file_order(processors: u32, tasks: &[(u32, Time, Time, Time)]) -> NonPreemptiveTasks {
    let task = |&(width, wcet, deadline, period): &(u32, Time, Time, Time)| {
        Task::new(wcet, period)
            .with_width(width)
            .with_deadline(deadline)
    };
    let set = TaskSet::new(processors, tasks.iter().map(task).collect()).unwrap();
    non_preemptive_tasks(&set, Priority::FILE)
}

#[test]
fn no_global_test_accepts_a_set_that_can_miss_with_sporadic_releases() {
    let random = &mut random("np soundness");
    let tests = [
        ("np-rta-lp", Rule::Skip),
        ("np-rta-lp-limited", Rule::Stop),
        ("npg", Rule::Skip),
    ];
    let mut accepted = [0; 3];
    for _ in 0..2500 {
        let set = light_set(random, 4, &SHORT_PERIODS, false);
        let problem = &non_preemptive_tasks(&set, any_order(random));
        for (count, (name, rule)) in accepted.iter_mut().zip(tests) {
            let is_defined = problem.fixed || name != "npg";
            if is_defined && problem.tasks.len() > 1 && analysis(name, problem).accepted {
                assert!(!can_miss(problem, rule), "{name}, {problem:?}");
                *count += 1;
            }
        }
    }
    assert!(accepted.iter().all(|&count| count > 100), "{accepted:?}");
}

#[test]
fn the_response_bounds_of_np_rta_lp_hold_with_jitter_and_offsets() {
    let random = &mut random("np response bounds");
    let tests = [
        ("np-rta-lp", Scheduler::NpGang),
        ("np-rta-lp", Scheduler::NpIdling),
        ("np-rta-lp-limited", Scheduler::NpLimited),
    ];
    let mut reached_with_jitter = 0;
    for _ in 0..3000 {
        let set = light_set(random, 4, &[6, 8, 12, 24], true);
        let priority = any_order(random);
        let problem = &non_preemptive_tasks(&set, priority);
        let (name, scheduler) = pick(random, &tests);
        let found = analysis(name, problem).by_row(&problem.rows);
        if !found.accepted {
            continue;
        }
        let worst = worst_responses(&set, priority, scheduler).unwrap();
        for ((task, worst), bound) in set.tasks().iter().zip(worst).zip(found.responses) {
            assert!(worst <= bound.unwrap(), "{name}/{priority}, {set:?}");
            let has_waited = worst > task.jitter + task.wcet;
            reached_with_jitter +=
                usize::from(task.jitter > 0 && has_waited && Some(worst) == bound);
        }
    }
    assert!(reached_with_jitter > 20, "{reached_with_jitter}");
}

/// The least window of task k in a fixed order, with every window and every set listed.
fn plain_window(problem: &NonPreemptiveTasks, k: usize, responses: &[Time]) -> Option<Time> {
    let tasks = &problem.tasks;
    let own = &tasks[k];
    let passes = |&window: &Time| {
        let interferer = |i: usize| {
            let work = if i < k || tasks[i].width < own.width {
                workload(&tasks[i], responses[i], window).ticks
            } else {
                tasks[i].wcet - 1
            };
            (tasks[i].width, work.min(window) as f64)
        };
        let interferers: Vec<_> = (0..tasks.len())
            .filter(|&i| i != k)
            .map(interferer)
            .collect();
        let blocking = problem.processors - own.width + 1..=problem.processors;
        listed_program(&interferers, blocking, true) < window as f64 - 1e-6
    };
    (1..=own.deadline - own.wcet + 1).find(passes)
}

/// Sweeps down from R = D, until every task has a bound or none falls.
fn plain_rta_lp(problem: &NonPreemptiveTasks) -> bool {
    let mut responses: Vec<Time> = problem.tasks.iter().map(|task| task.deadline).collect();
    loop {
        let before = responses.clone();
        let mut all_pass = true;
        for (k, task) in problem.tasks.iter().enumerate() {
            match plain_window(problem, k, &responses) {
                Some(window) => responses[k] = window - 1 + task.wcet,
                None => all_pass = false,
            }
        }
        if all_pass || responses == before {
            return all_pass;
        }
    }
}

#[test]
fn np_rta_lp_accepts_whatever_its_plain_form_does_and_each_bound_passes_that_form() {
    let random = &mut random("np listed program");
    let mut accepted = 0;
    for _ in 0..1200 {
        let set = light_set(random, 6, &[12, 20, 31, 45, 60], false);
        let problem = &non_preemptive_tasks(&set, pick(random, &ORDERS[..6]).parse().unwrap());
        if problem.tasks.len() < 3 || problem.tasks.iter().any(|task| task.wcet > task.deadline) {
            continue;
        }
        let found = analysis("np-rta-lp", problem);
        if !found.accepted {
            assert!(!plain_rta_lp(problem), "{problem:?}");
            continue;
        }
        accepted += 1;
        let responses: Vec<Time> = found.responses.into_iter().flatten().collect();
        for (k, task) in problem.tasks.iter().enumerate() {
            let least = plain_window(problem, k, &responses).unwrap();
            assert!(least - 1 + task.wcet <= responses[k], "{problem:?}");
        }
    }
    assert!(accepted > 100, "{accepted}");
}

#[test]
fn np_rta_lp_takes_few_steps_at_the_largest_times_and_on_many_processors() {
    let tenth = MAX_TIME / 10;
    let with_deadline = |deadline: Time| {
        let wide = (9000, 2 * tenth, MAX_TIME, MAX_TIME);
        in_file_order(16_384, &[(9000, tenth, deadline, MAX_TIME), wide, wide])
    };
    for name in ["np-rta-lp", "np-rta-lp-limited"] {
        // Each of the two jobs below counts for its wcet less a tick.
        let accepts = |deadline| {
            within(name, &with_deadline(deadline), 100_000)
                .unwrap()
                .accepted
        };
        assert!(accepts(5 * tenth - 2));
        assert!(!accepts(3 * tenth - 2));
    }
}

#[test]
fn npg_star_is_safe_under_the_flags_that_it_reports_and_accepts_whatever_npg_does() {
    let random = &mut random("npg-star");
    let mut with_a_stopping_task = 0;
    for _ in 0..40_000 {
        let set = light_set(random, 4, &[6, 7, 9, 11], false);
        let problem = &non_preemptive_tasks(&set, pick(random, &ORDERS[..6]).parse().unwrap());
        let found = analysis("npg-star", problem);
        let all_allow = found.accepted && found.allows.iter().all(|&flag| flag == Some(true));
        assert_eq!(analysis("npg", problem).accepted, all_allow, "{problem:?}");
        if found.accepted && !all_allow {
            let rule = |flag: &Option<bool>| {
                if flag.unwrap() {
                    Rule::Skip
                } else {
                    Rule::Stop
                }
            };
            let rules: Vec<Rule> = found.allows.iter().map(rule).collect();
            assert!(!can_miss_with(problem, &rules), "{problem:?}");
            with_a_stopping_task += 1;
        }
    }
    assert!(with_a_stopping_task > 20, "{with_a_stopping_task}");
}

#[test]
fn the_work_of_a_task_that_ends_the_walk_is_not_lost() {
    let problem = &in_file_order(8, &[(5, 10, 20, 20), (1, 10, 20, 20), (3, 1, 5, 100)]);
    let last = Rank::new(2);
    let stopping = [Rank::new(0)];
    let passes = npg::passes(
        problem,
        last,
        Rule::Skip,
        &stopping,
        &mut Quota::unlimited(),
    );
    assert_eq!(passes, Ok(false));
    assert!(can_miss_with(
        problem,
        &[Rule::Stop, Rule::Skip, Rule::Skip]
    ));

    let problem = &in_file_order(3, &[(2, 2, 4, 4), (1, 2, 4, 4), (1, 1, 2, 2)]);
    assert!(!analysis("npg-star", problem).accepted);
    assert!(can_miss_with(
        problem,
        &[Rule::Stop, Rule::Skip, Rule::Skip]
    ));
}

/// The tasks on one processor.
fn one_at_a_time(tasks: impl Iterator<Item = Task>, fixed: bool) -> NonPreemptiveTasks {
    let set = TaskSet::new(1, tasks.map(|task| task.with_width(1)).collect()).unwrap();
    non_preemptive_tasks(&set, if fixed { Priority::FILE } else { Priority::EDF })
}

#[test]
fn np_one_gang_is_exact_on_one_processor() {
    let random = &mut random("np-one-gang");
    let mut accepted = 0;
    for _ in 0..3000 {
        let set = light_set(random, 4, &[3, 5, 7, 8, 12], false);
        let problem = &one_at_a_time(set.tasks().iter().copied(), pick(random, &[true, false]));
        let is_safe = !can_miss(problem, Rule::Skip);
        assert_eq!(
            analysis("np-one-gang", problem).accepted,
            is_safe,
            "{problem:?}"
        );
        accepted += usize::from(is_safe && problem.tasks.len() > 1);
    }
    assert!((200..2000).contains(&accepted), "{accepted}");
}

#[test]
fn np_one_gang_checks_every_job_of_the_busy_window() {
    // The first job of the last task responds in 6, and its second in 7.
    let with_deadline =
        |deadline| in_file_order(1, &[(1, 2, 5, 5), (1, 2, 7, 7), (1, 2, deadline, 7)]);
    assert_eq!(
        analysis("np-one-gang", &with_deadline(7)).responses[2],
        Some(7)
    );
    assert!(!analysis("np-one-gang", &with_deadline(6)).accepted);
    assert!(can_miss(&with_deadline(6), Rule::Skip));
}

#[test]
fn each_partition_of_np_partitioned_is_safe_and_all_fit_the_platform() {
    let random = &mut random("np-partitioned");
    let mut shared = 0;
    for _ in 0..2000 {
        let set = light_set(random, 5, &SHORT_PERIODS, false);
        let processors = set.processors() + between(random, 0, 2) as u32;
        let set = TaskSet::new(processors, set.tasks().to_vec()).unwrap();
        let problem = &non_preemptive_tasks(&set, any_order(random));
        let found = analysis("np-partitioned", problem);
        if !found.accepted {
            continue;
        }
        let mut taken = 0;
        for partition in 0..=found
            .partitions
            .iter()
            .map(|place| place.unwrap())
            .max()
            .unwrap()
        {
            let placed = problem.tasks.iter().zip(&found.partitions);
            let members = placed.filter(|entry| *entry.1 == Some(partition));
            let tasks: Vec<Task> = members.map(|entry| *entry.0).collect();
            taken += tasks.iter().map(|task| task.width).max().unwrap();
            shared += usize::from(tasks.len() > 1);
            let alone = &one_at_a_time(tasks.into_iter(), problem.fixed);
            assert!(!can_miss(alone, Rule::Skip), "{problem:?}");
        }
        assert!(taken <= processors, "{problem:?}");
    }
    assert!(shared > 200, "{shared}");
}
