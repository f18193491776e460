//! Strict partitioning (Sun, Kloda and Caccamo): first fit by decreasing width, one job at a time
//! in each partition.

use std::cmp::Reverse;

use super::analysis::Analysis;
use super::one_gang;
use crate::model::{PreemptiveTasks, Quota, Task};

pub(super) const ABOUT: [&str; 2] = [
    "another scheduler: strict partitions, each with one job at a time",
    "Sun, Kloda and Caccamo; not checked against the paper",
];

pub(super) fn analyse(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Analysis> {
    let (tasks, mut first) = (&problem.tasks, 0);
    let (mut places, mut processors, mut responses) = (
        vec![None; tasks.len()],
        vec![Vec::new(); tasks.len()],
        vec![None; tasks.len()],
    );
    for (place, members) in partitions(problem, quota)?.iter().enumerate() {
        let own: Vec<Task> = members.iter().map(|&k| tasks[k]).collect();
        // This repeats work that the quota has already allowed.
        let bounds = if problem.fixed {
            one_gang::response_times(&own, &mut Quota(u64::MAX))?
        } else {
            Vec::new()
        };
        for (position, &k) in members.iter().enumerate() {
            (places[k], processors[k], responses[k]) = (
                Some(place),
                (first..first + tasks[k].width).collect(),
                bounds.get(position).copied(),
            );
        }
        first += own.iter().map(|task| task.width).max().unwrap_or(0);
    }
    let failing = widest_first(problem)
        .into_iter()
        .find(|&k| places[k].is_none());
    Some(Analysis {
        responses,
        processors,
        partitions: places,
        ..Analysis::failing_at(failing)
    })
}

/// The order in which tasks are placed.
pub(super) fn widest_first(problem: &PreemptiveTasks) -> Vec<usize> {
    let tasks = &problem.tasks;
    let mut queue: Vec<usize> = (0..tasks.len()).collect();
    queue.sort_by_key(|&k| {
        (
            Reverse(tasks[k].width),
            if problem.fixed { 0 } else { tasks[k].deadline },
        )
    });
    queue
}

/// The positions of the tasks of each partition, in priority order, up to the first task that fits
/// nowhere.
pub(super) fn partitions(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Vec<Vec<usize>>> {
    let tasks = &problem.tasks;
    let (mut partitions, mut free) = (Vec::<Vec<usize>>::new(), problem.processors);
    let mut trial: Vec<Task> = Vec::new();
    'queue: for k in widest_first(problem) {
        for partition in &mut partitions {
            let place = partition.partition_point(|&other| other < k);
            trial.clear();
            trial.extend(partition.iter().map(|&other| tasks[other]));
            trial.insert(place, tasks[k]);
            if one_gang::passes(&trial, problem.fixed, quota)? {
                partition.insert(place, k);
                continue 'queue;
            }
        }
        if tasks[k].width > free || tasks[k].wcet > tasks[k].deadline {
            break;
        }
        free -= tasks[k].width;
        partitions.push(vec![k]);
    }
    Some(partitions)
}
