//! Recursive partitioning (Lee, Guan and Lee, variant FP1), for the stationary scheduler.
//!
//! Tasks go into leaves as under strict partitioning. When one fits nowhere, a leaf is split in
//! two: its wide tasks span both halves, and the others each go to one.

mod leaves;

use std::cmp::Reverse;
use std::ops::Range;

use self::leaves::{response_times, Leaf};
use super::analysis::Analysis;
use super::partitioned::widest_first;
use crate::model::{PreemptiveTasks, Quota, Task};

pub(super) const ABOUT: [&str; 2] = [
    "the scheduler of stationary, with partitions that are split in two as needed",
    "Lee, Guan and Lee (RTSS 2025), variant FP1; from a public replication, not checked against \
     the paper",
];

pub(super) fn analyse(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Analysis> {
    let (tasks, mut leaves, mut failing) = (&problem.tasks, Vec::<Leaf>::new(), None);
    'tasks: for k in widest_first(problem) {
        let (member, all) = ((k, tasks[k].width), 0..leaves.len());
        if first_fit(tasks, &mut leaves, all.clone(), member, quota)? {
            continue;
        }
        let used: u32 = leaves.iter().map(|leaf| leaf.size).sum();
        if used + tasks[k].width <= problem.processors {
            leaves.push(Leaf {
                first: used,
                size: tasks[k].width,
                members: vec![member],
            });
            continue;
        }
        for position in all
            .filter(|&position| leaves[position].size >= tasks[k].width)
            .collect::<Vec<_>>()
        {
            if let Some(after) = split(tasks, leaves.clone(), position, member, quota)? {
                leaves = after;
                continue 'tasks;
            }
        }
        failing = Some(k);
        break;
    }
    let mut processors = vec![Vec::new(); tasks.len()];
    for leaf in &leaves {
        leaf.members
            .iter()
            .for_each(|&(k, threads)| processors[k].extend(leaf.first..leaf.first + threads));
    }
    processors.iter_mut().for_each(|own| own.sort_unstable());
    Some(Analysis {
        responses: response_times(tasks, &leaves, quota)?.unwrap_or_default(),
        processors,
        ..Analysis::failing_at(failing)
    })
}

/// Adds a member to the first of some leaves that has room for it, and with which every task still
/// passes.
fn first_fit(
    tasks: &[Task],
    leaves: &mut [Leaf],
    among: Range<usize>,
    member: (usize, u32),
    quota: &mut Quota,
) -> Option<bool> {
    for position in among {
        if leaves[position].size >= member.1 {
            leaves[position].members.push(member);
            if response_times(tasks, leaves, quota)?.is_some() {
                return Some(true);
            }
            leaves[position].members.pop();
        }
    }
    Some(false)
}

/// The leaves once the one at `position` has taken a new member and been split, if all its tasks
/// find a place.
fn split(
    tasks: &[Task],
    mut leaves: Vec<Leaf>,
    position: usize,
    member: (usize, u32),
    quota: &mut Quota,
) -> Option<Option<Vec<Leaf>>> {
    let Leaf {
        first,
        size,
        mut members,
    } = leaves.remove(position);
    members.push(member);
    let fewest = members.iter().map(|member| member.1).min().unwrap_or(0);
    let (shared, mut others): (Vec<_>, Vec<_>) = members
        .into_iter()
        .partition(|member| member.1 + fewest > size);
    let Some(left) = others.iter().map(|member| member.1).max() else {
        return Some(None);
    };
    leaves.push(Leaf {
        first,
        size: left,
        members: shared.iter().map(|&(k, _)| (k, left)).collect(),
    });
    leaves.push(Leaf {
        first: first + left,
        size: size - left,
        members: shared
            .iter()
            .map(|&(k, threads)| (k, threads - left))
            .collect(),
    });
    others.sort_by_key(|&(k, _)| (Reverse(tasks[k].width), k));
    let halves = leaves.len() - 2..leaves.len();
    for member in others {
        if !first_fit(tasks, &mut leaves, halves.clone(), member, quota)? {
            return Some(None);
        }
    }
    Some(Some(leaves))
}
