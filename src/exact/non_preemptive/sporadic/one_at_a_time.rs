//! The worst case of tasks of which no two fit together.
//!
//! **Assumes** rigid sporadic tasks with C ≤ D ≤ T and no jitter, under `np-gang` or `np-limited`,
//! in a fixed order or under EDF.
//!
//! **Claims** that if such a group of tasks can miss on its own, then it misses in one of the runs
//! below. Each miss is replayed, and finding none proves nothing of the whole set.
//!
//! While the other tasks release nothing, those of the group are scheduled as on one processor,
//! under either rule. There the classical busy-period test, which is exact, fails just if a job
//! misses in one of these runs, before the first instant at which no work is left: one *blocker*
//! starts at 0, or none does, every other task is released at 1, and all go on periodically at
//! their wcet. The blocker of a task is the longest below it. Under EDF, that of an interval is the
//! longest whose deadline is longer.

use std::cmp::Reverse;

use ganglab_model::prelude::*;
use ganglab_model::{
    JobId, NonPreemptiveTasks, OutOfBudget, Quota, Rank, Rule, Task, Time, HORIZON,
};
use ganglab_simulate::Unrolled;

use crate::MissingRun;

/// The most jobs of one run. It bounds the memory of a replay to about 150 MB.
const MOST_JOBS: u64 = 1_000_000;

/// Follows all those runs for a time that doubles, and pays for their jobs. No task has C > D.
pub(super) fn miss(
    problem: &NonPreemptiveTasks,
    rule: Rule,
    quota: &mut Quota,
) -> Result<Option<MissingRun>, OutOfBudget> {
    let group = widest_that_exclude_each_other(problem);
    let mut runs: Vec<Vec<Task>> = blockers(problem, &group)
        .into_iter()
        .map(|blocker| with_offsets(problem, &group, blocker))
        .collect();
    let shortest_period = runs[0].iter().map(|task| task.period).min();
    let mut end = 1 + shortest_period.unwrap_or(1);
    while !runs.is_empty() && end <= HORIZON {
        for tasks in &runs {
            let count = Unrolled::count(tasks, 0..end);
            if count > MOST_JOBS {
                return Err(OutOfBudget);
            }
            quota.spend(count as usize)?;
            let jobs = JobId::released(tasks, 0..end)
                .map(|id| (id.with_task(group[id.task]), tasks[id.task].wcet))
                .collect();
            if let Some(run) = MissingRun::replay(problem, rule, jobs) {
                return Ok(Some(run));
            }
        }
        runs.retain(|tasks| may_stay_busy(tasks, end));
        end *= 2;
    }
    Ok(None)
}

/// The widest tasks, as many as can be taken with no two that fit together.
fn widest_that_exclude_each_other(problem: &NonPreemptiveTasks) -> Vec<Rank> {
    let width = |rank: Rank| problem.tasks[rank].width;
    let mut group: Vec<Rank> = Rank::all(problem.tasks.len()).collect();
    group.sort_by_key(|&rank| Reverse(width(rank)));
    let excluding_pairs = group
        .windows(2)
        .take_while(|pair| width(pair[0]) + width(pair[1]) > problem.processors)
        .count();
    group.truncate(excluding_pairs + 1);
    group
}

/// No blocker, and each task that is longer than all those below it.
fn blockers(problem: &NonPreemptiveTasks, group: &[Rank]) -> Vec<Option<Rank>> {
    let mut lowest_first = group.to_vec();
    if problem.fixed {
        lowest_first.sort_by_key(|&rank| Reverse(rank));
    } else {
        lowest_first.sort_by_key(|&rank| Reverse(problem.tasks[rank].deadline));
    }
    let mut blockers = vec![None];
    // A job of one tick blocks for none.
    let mut longest = 1;
    for rank in lowest_first {
        if problem.tasks[rank].wcet > longest {
            longest = problem.tasks[rank].wcet;
            blockers.push(Some(rank));
        }
    }
    blockers
}

/// The tasks of the group, in its order, with the blocker a tick ahead of the others.
fn with_offsets(problem: &NonPreemptiveTasks, group: &[Rank], blocker: Option<Rank>) -> Vec<Task> {
    let task = |&rank: &Rank| {
        let is_behind = blocker.is_some_and(|blocker| blocker != rank);
        problem.tasks[rank].with_offset(Time::from(is_behind))
    };
    group.iter().map(task).collect()
}

/// Whether more work is released before `end` than can be done by then. If not, some instant up to
/// then has none left.
fn may_stay_busy(tasks: &[Task], end: Time) -> bool {
    let work = |task: &Task| task.jobs_before(end).saturating_mul(task.wcet);
    tasks.iter().map(work).fold(0, Time::saturating_add) > end
}
