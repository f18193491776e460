//! Strict partitioning (Sun, Kloda and Caccamo): first fit by decreasing width, one job at a time in each partition.

use std::cmp::Reverse;

use super::one_gang;
use crate::model::{Problem, Quota, Task};

pub(super) fn accepts(problem: &Problem, quota: &mut Quota) -> Option<bool> {
    let placed: usize = partitions(problem, quota)?.iter().map(Vec::len).sum();
    Some(placed == problem.tasks.len())
}

/// The positions of the tasks of each partition, in priority order, up to the first task that fits nowhere.
pub(super) fn partitions(problem: &Problem, quota: &mut Quota) -> Option<Vec<Vec<usize>>> {
    let tasks = &problem.tasks;
    let mut queue: Vec<usize> = (0..tasks.len()).collect();
    queue.sort_by_key(|&k| (Reverse(tasks[k].width), if problem.fixed { 0 } else { tasks[k].deadline }));
    let (mut partitions, mut free) = (Vec::<Vec<usize>>::new(), problem.processors);
    let mut trial: Vec<Task> = Vec::new();
    'queue: for k in queue {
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
