//! The analytical tests against their definitions and against exact verdicts.

use super::*;
use crate::decide::{decide, Options, Test};
use crate::generate::between;
use crate::model::{Priority, Problem, Quota, Task, TaskSet, Time, Verdict, MAX_TIME};
use crate::reference::{self, pick, ORDERS};

const PERIODS: [Time; 6] = [3, 4, 6, 8, 12, 24];

fn verdict(set: &TaskSet, test: &str) -> Verdict {
    decide([set], &[test.parse::<Test>().unwrap()], &Options::default())[0][0]
}

/// The fixed-point iteration as it is defined, one step at a time.
fn plain_rta(problem: &Problem) -> Vec<Time> {
    let mut responses: Vec<Time> = Vec::new();
    for task in &problem.tasks {
        let h = Time::from(problem.processors - task.width + 1);
        let step = |r: Time| {
            let term = |(other, bound): (&Task, &Time)| {
                let z = r + bound - other.wcet;
                (z / other.period * other.wcet + other.wcet.min(z % other.period)).min(r - task.wcet + 1)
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
        let problem = Problem::new(
            &reference::task_set(random, 9, &[2, 7, 30, 101, 333, 1000]),
            pick(random, &ORDERS[..6]).parse().unwrap(),
        );
        assert_eq!(rta::response_times(&problem, &mut Quota(u64::MAX)), Some(plain_rta(&problem)), "{problem:?}");
    }
}

#[test]
fn rta_takes_few_steps_however_fine_the_ticks() {
    let set = TaskSet::new(2, vec![Task::new(MAX_TIME / 4, MAX_TIME); 4]).unwrap();
    assert_eq!(rta::accepts(&Problem::new(&set, Priority::FILE), &mut Quota(50)), Some(true));
}

#[test]
fn a_set_that_rta_accepts_is_safe_under_gang_at_any_offsets() {
    let (random, mut accepted) = (&mut reference::random("rta is safe"), 0);
    for _ in 0..3000 {
        let (set, order) = (reference::task_set(random, 5, &PERIODS), pick(random, &ORDERS[..6]));
        if verdict(&set, &format!("rta/{order}")) == Verdict::Schedulable {
            accepted += 1;
            for _ in 0..3 {
                let shifted = set
                    .tasks()
                    .iter()
                    .map(|task| task.with_offset(between(random, 0, task.period)).with_bcet(1))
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
    TaskSet::new(processors, tasks.map(|task| task.with_offset(0).with_width(processors)).collect()).unwrap()
}

#[test]
fn one_gang_is_exact_on_synchronous_sets_of_full_width() {
    let (random, mut accepted) = (&mut reference::random("one-gang"), 0);
    for _ in 0..10_000 {
        let (set, order) =
            (reference::task_set(random, 5, &PERIODS), pick(random, &["file", "dm", "rm", "edf", "edf"]));
        let set = one_at_a_time(set.tasks().iter().copied(), set.processors());
        let exact = reference::at_wcet(&set, order.parse().unwrap(), false).is_ok();
        assert_eq!(
            verdict(&set, &format!("one-gang/{order}")),
            if exact { Verdict::Schedulable } else { Verdict::Unknown },
            "{order}, {set:?}"
        );
        assert_eq!(verdict(&set, &format!("gang/{order}")) == Verdict::Schedulable, exact);
        accepted += usize::from(exact);
    }
    assert!((2000..8000).contains(&accepted));
}

#[test]
fn each_partition_passes_the_exact_test_and_all_fit_the_platform() {
    let (random, mut shared) = (&mut reference::random("partitioned"), 0);
    for _ in 0..5000 {
        let problem = Problem::new(&reference::task_set(random, 8, &PERIODS), pick(random, &ORDERS).parse().unwrap());
        let partitions = partitioned::partitions(&problem, &mut Quota(u64::MAX)).unwrap();
        let width = |partition: &Vec<usize>| partition.iter().map(|&k| problem.tasks[k].width).max().unwrap();
        assert!(partitions.iter().map(width).sum::<u32>() <= problem.processors);
        for partition in &partitions {
            let set = one_at_a_time(partition.iter().map(|&k| problem.tasks[k]), width(partition));
            assert!(
                reference::at_wcet(&set, if problem.fixed { "file" } else { "edf" }.parse().unwrap(), false).is_ok(),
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
    let set = TaskSet::new(4, vec![task(1, 4), task(1, 7), task(3, 5), task(2, 1), task(1, 3)]).unwrap();
    let problem = Problem::new(&set, Priority::FILE);
    assert_eq!(partitioned::partitions(&problem, &mut Quota(u64::MAX)).unwrap(), [vec![0, 2, 3], vec![1, 4]]);
}
