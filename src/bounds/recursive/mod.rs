//! This folder holds the test `recursive`, which is the recursive partitioning of Lee, Guan and Lee
//! (variant FP1). It assigns processors to each task for the *stationary* scheduler, under which a
//! task runs only on its own processors.
//!
//! A *leaf* is a group of processors that runs one job at a time. Tasks go into leaves as under
//! strict partitioning. When one fits nowhere, a leaf is split in two: its wide tasks span both
//! halves, and the others each go to one. The file `leaves` bounds the response times of a
//! placement.

mod leaves;

use std::cmp::Reverse;

use ganglab_model::{OutOfBudget, PreemptiveTasks, Quota, Rank, Task};

use crate::analysis::Analysis;
use crate::description::About;
use crate::partitioned::widest_first;
use leaves::{response_times, Leaf, Member, Responses};

pub(crate) const ABOUT: About = About {
    summary: "the scheduler of stationary, with partitions that are split in two as needed",
    source: "Lee, Guan and Lee (RTSS 2025), variant FP1; from a public replication, not checked \
             against the paper",
};

/// Whether a task has found a place. If it has not, the leaves are as they were.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Placement {
    Placed,
    NoPlace,
}

pub(crate) fn analyse(
    problem: &PreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    let tasks = &problem.tasks;
    let mut leaves = Vec::new();
    let mut unplaced = None;
    for k in widest_first(problem) {
        if place(problem, &mut leaves, k, quota)? == Placement::NoPlace {
            unplaced = Some(k);
            break;
        }
    }
    let responses = match response_times(tasks, &leaves, quota)? {
        Responses::AllPass(bounds) => bounds,
        Responses::SomeFails => Vec::new(),
    };
    Ok(Analysis {
        responses,
        processors: processors_by_task(tasks.len(), &leaves),
        ..Analysis::accepting_unless(unplaced)
    })
}

/// Puts a task in a leaf, or else in a new leaf, or else in a leaf that is split for it.
fn place(
    problem: &PreemptiveTasks,
    leaves: &mut Vec<Leaf>,
    k: Rank,
    quota: &mut Quota,
) -> Result<Placement, OutOfBudget> {
    let tasks = &problem.tasks;
    let width = tasks[k].width;
    let member = Member {
        task: k,
        threads: width,
    };
    if first_fit(tasks, leaves, 0, member, quota)? == Placement::Placed {
        return Ok(Placement::Placed);
    }
    let used: u32 = leaves.iter().map(|leaf| leaf.size).sum();
    if used + width <= problem.processors {
        leaves.push(Leaf {
            first: used,
            size: width,
            members: vec![member],
        });
        return Ok(Placement::Placed);
    }
    for position in 0..leaves.len() {
        if leaves[position].size < width {
            continue;
        }
        if split(tasks, leaves, position, member, quota)? == Placement::Placed {
            return Ok(Placement::Placed);
        }
    }
    Ok(Placement::NoPlace)
}

/// Adds a member to the first leaf, from the one at `start` on, that has room for it and with which
/// every task still passes.
fn first_fit(
    tasks: &[Task],
    leaves: &mut [Leaf],
    start: usize,
    member: Member,
    quota: &mut Quota,
) -> Result<Placement, OutOfBudget> {
    for position in start..leaves.len() {
        if leaves[position].size < member.threads {
            continue;
        }
        leaves[position].members.push(member);
        if let Responses::AllPass(_) = response_times(tasks, leaves, quota)? {
            return Ok(Placement::Placed);
        }
        leaves[position].members.pop();
    }
    Ok(Placement::NoPlace)
}

/// Adds a member to the leaf at `position` and splits that in two, if all its tasks find a place.
/// The halves come last among the leaves.
fn split(
    tasks: &[Task],
    leaves: &mut Vec<Leaf>,
    position: usize,
    member: Member,
    quota: &mut Quota,
) -> Result<Placement, OutOfBudget> {
    let mut trial = leaves.clone();
    let mut whole = trial.remove(position);
    whole.members.push(member);
    // A member is wide if it does not fit beside the narrowest.
    let fewest = whole
        .members
        .iter()
        .map(|member| member.threads)
        .min()
        .unwrap_or(0);
    let is_wide = |member: &Member| member.threads + fewest > whole.size;
    let (wide, mut narrow): (Vec<Member>, Vec<Member>) =
        whole.members.iter().copied().partition(is_wide);
    let Some(left_size) = narrow.iter().map(|member| member.threads).max() else {
        return Ok(Placement::NoPlace);
    };
    let first_half = trial.len();
    trial.extend(halves(&whole, left_size, &wide));
    narrow.sort_by_key(|member| (Reverse(tasks[member.task].width), member.task));
    for member in narrow {
        if first_fit(tasks, &mut trial, first_half, member, quota)? == Placement::NoPlace {
            return Ok(Placement::NoPlace);
        }
    }
    *leaves = trial;
    Ok(Placement::Placed)
}

/// The halves of a leaf with just its `wide` members, which fill the left and go on in the right.
fn halves(whole: &Leaf, left_size: u32, wide: &[Member]) -> [Leaf; 2] {
    let on_the_left = |member: &Member| Member {
        task: member.task,
        threads: left_size,
    };
    let on_the_right = |member: &Member| Member {
        task: member.task,
        threads: member.threads - left_size,
    };
    let left = Leaf {
        first: whole.first,
        size: left_size,
        members: wide.iter().map(on_the_left).collect(),
    };
    let right = Leaf {
        first: whole.first + left_size,
        size: whole.size - left_size,
        members: wide.iter().map(on_the_right).collect(),
    };
    [left, right]
}

/// The processors of each of `count` tasks: the first ones of each leaf that it is in.
fn processors_by_task(count: usize, leaves: &[Leaf]) -> Vec<Vec<u32>> {
    let mut processors = vec![Vec::new(); count];
    for leaf in leaves {
        for member in &leaf.members {
            processors[member.task].extend(leaf.first..leaf.first + member.threads);
        }
    }
    for own in &mut processors {
        own.sort_unstable();
    }
    processors
}
