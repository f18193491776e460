//! Recursive partitioning (Lee, Guan and Lee, variant FP1), for the stationary scheduler.
//!
//! Tasks go into leaves as under strict partitioning. When one fits nowhere, a leaf is split in
//! two: its wide tasks span both halves, and the others each go to one.

use std::cmp::Reverse;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::analysis::Analysis;
use super::one_gang::busy_window;
use super::partitioned::widest_first;
use crate::model::{PreemptiveTasks, Quota, Task, Time};

pub(super) const ABOUT: [&str; 2] = [
    "the scheduler of stationary, with partitions that are split in two as needed",
    "Lee, Guan and Lee (RTSS 2025), variant FP1; from a public replication, not checked against \
     the paper",
];

/// The words of sets of tasks that one unit of budget pays for.
const WORDS_PER_UNIT: usize = 1024;

/// Some adjacent processors, which run one job at a time.
#[derive(Debug, Clone)]
struct Leaf {
    first: u32,
    size: u32,
    /// Each task with the threads that it has here.
    members: Vec<(usize, u32)>,
}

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

/// For each task that is in a leaf, the tasks above it that share one with it.
fn rivals(count: usize, leaves: &[Leaf]) -> Vec<Option<FixedBitSet>> {
    let mut rivals: Vec<Option<FixedBitSet>> = vec![None; count];
    for leaf in leaves {
        let mut members = FixedBitSet::with_capacity(count);
        members.extend(leaf.members.iter().map(|member| member.0));
        for k in members.ones() {
            let own = rivals[k].get_or_insert_with(|| FixedBitSet::with_capacity(count));
            own.union_with(&members);
            own.remove_range(k..);
        }
    }
    rivals
}

/// The bound of each task that is in a leaf, unless one of them fails.
fn response_times(
    tasks: &[Task],
    leaves: &[Leaf],
    quota: &mut Quota,
) -> Option<Option<Vec<Option<Time>>>> {
    let words = tasks.len().div_ceil(64);
    let cost = |sets: usize| sets * words / WORDS_PER_UNIT;
    quota.spend_or_none(
        leaves
            .iter()
            .map(|leaf| 1 + cost(leaf.members.len()))
            .sum::<usize>()
            + tasks.len() / 16,
    )?;
    let rivals = rivals(tasks.len(), leaves);
    // For each task, whether none reaches it only through a chain of others.
    let mut direct = vec![true; tasks.len()];
    let mut responses: Vec<Option<Time>> = vec![None; tasks.len()];
    let mut above = Vec::new();
    for (k, own) in rivals.iter().enumerate() {
        let Some(own) = own else { continue };
        above.clear();
        for i in own.ones() {
            let nested = rivals[i]
                .as_ref()
                .is_none_or(|theirs| theirs.is_subset(own));
            direct[k] &= nested;
            let delay = responses[i].unwrap_or(tasks[i].deadline) - tasks[i].wcet;
            above.push((&tasks[i], if nested && direct[i] { 0 } else { delay }));
        }
        quota.spend_or_none(cost(above.len()))?;
        responses[k] = busy_window(&tasks[k], tasks[k].wcet, above.iter().copied(), quota)?;
        if responses[k].is_none() {
            return Some(None);
        }
    }
    Some(Some(responses))
}
