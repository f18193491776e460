//! Plain references for the schedulers that do not preempt.

use std::collections::{BTreeSet, HashSet};

use ganglab_generate::{between, Random};
use ganglab_model::prelude::*;
use ganglab_model::{Job, Priority, Scheduler, Task, TaskSet, Time};

use crate::{task_set, walk, Clock};

pub const SCHEDULERS: [Scheduler; 3] =
    [Scheduler::NpGang, Scheduler::NpLimited, Scheduler::NpIdling];

/// A set that is light enough to pass often without preemption. Some of its tasks have jitter if it
/// `may_jitter`.
pub fn light_set(random: &mut Random, most: u64, periods: &[Time], may_jitter: bool) -> TaskSet {
    let set = task_set(random, most, periods);
    let shortest = set.tasks().iter().map(|task| task.deadline).min().unwrap();
    let mut lighter = |task: &Task| {
        let wcet = task.wcet.min(between(random, 1, shortest));
        let has_jitter = may_jitter && between(random, 0, 1) == 0;
        let jitter = if has_jitter {
            between(random, 0, task.deadline.saturating_sub(wcet) / 2)
        } else {
            0
        };
        task.with_wcet(wcet)
            .with_bcet(between(random, 1, wcet))
            .with_jitter(jitter)
    };
    TaskSet::new(
        set.processors(),
        set.tasks().iter().map(&mut lighter).collect(),
    )
    .unwrap()
}

/// Where the latest job of a task is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Status {
    Done,
    Unreleased,
    Waiting,
    /// With the ticks for which it still holds its processors.
    Running(Time),
}

/// Each list in which the entry at `position` of one of `states` is replaced by one of its
/// `choices`.
fn branch(
    states: BTreeSet<Vec<Status>>,
    position: usize,
    choices: impl Fn(Status) -> Vec<Status>,
) -> BTreeSet<Vec<Status>> {
    let mut branches = BTreeSet::new();
    for state in states {
        for status in choices(state[position]) {
            let mut branch = state.clone();
            branch[position] = status;
            branches.insert(branch);
        }
    }
    branches
}

/// The longest response time of each task over all scenarios, or the time and the row of the first
/// miss of any. Each job draws its execution time when it starts.
pub fn worst_responses(
    set: &TaskSet,
    priority: Priority,
    scheduler: Scheduler,
) -> Result<Vec<Time>, (Time, usize)> {
    let clock = Clock::new(set, priority);
    let tasks = set.tasks();
    let mut responses = vec![0; tasks.len()];
    let mut seen = HashSet::new();
    let mut states = BTreeSet::from([vec![Status::Done; tasks.len()]]);
    for now in 0.. {
        let is_late = |task: usize| {
            clock.is_due(task, now) && states.iter().any(|state| state[task] != Status::Done)
        };
        if let Some(task) = (0..tasks.len()).find(|&task| is_late(task)) {
            return Err((now, task));
        }
        if clock.is_boundary(now) {
            states.retain(|state| seen.insert(state.clone()));
            if states.is_empty() {
                break;
            }
        }
        for (row, task) in tasks.iter().enumerate() {
            let age = clock.age(row, now);
            states = branch(states, row, |status| match status {
                _ if age != Some(0) && status != Status::Unreleased => vec![status],
                _ if age == Some(task.jitter) => vec![Status::Waiting],
                _ => vec![Status::Waiting, Status::Unreleased],
            });
        }
        let mut following = BTreeSet::new();
        for state in states {
            let waiting: Vec<Time> = state
                .iter()
                .map(|&status| Time::from(status == Status::Waiting))
                .collect();
            let running = (0..tasks.len()).filter(|&row| matches!(state[row], Status::Running(_)));
            let free = set.processors() - running.map(|row| tasks[row].width).sum::<u32>();
            let mut branches = BTreeSet::from([state]);
            for row in walk(
                clock.active(now, &waiting),
                free,
                scheduler == Scheduler::NpLimited,
            ) {
                let Task { bcet, wcet, .. } = tasks[row];
                let least = if scheduler == Scheduler::NpIdling {
                    wcet
                } else {
                    bcet
                };
                responses[row] = responses[row].max(clock.age(row, now).unwrap() + wcet);
                branches = branch(branches, row, |_| {
                    (least..=wcet).map(Status::Running).collect()
                });
            }
            let after_a_tick = |status| match status {
                Status::Running(1) => Status::Done,
                Status::Running(left) => Status::Running(left - 1),
                other => other,
            };
            following.extend(
                branches
                    .into_iter()
                    .map(|state| Vec::from_iter(state.into_iter().map(after_a_tick))),
            );
        }
        states = following;
    }
    Ok(responses)
}

/// The same for the WCET schedule alone, with every job released on time.
pub fn at_wcet(
    set: &TaskSet,
    priority: Priority,
    scheduler: Scheduler,
) -> Result<Vec<Time>, (Time, usize)> {
    let fixed = set
        .tasks()
        .iter()
        .map(|task| task.with_bcet(task.wcet).with_jitter(0));
    worst_responses(
        &TaskSet::new(set.processors(), fixed.collect()).unwrap(),
        priority,
        scheduler,
    )
}

/// Every way to release jobs within their jitter.
pub fn releases(jobs: &[Job]) -> Vec<Vec<Job>> {
    jobs.iter().fold(vec![Vec::new()], |all, job| {
        let released = |delay| job.with_release(job.release + delay);
        all.iter()
            .flat_map(|head| {
                (0..=job.jitter).map(move |delay| [head, &[released(delay)][..]].concat())
            })
            .collect()
    })
}
