//! One job at a time, and never preempted: the exact uniprocessor tests, with widths ignored.
//!
//! Where no two tasks fit together, `np-gang` and `np-limited` are this scheduler. Up to the first
//! miss no task has two unfinished jobs, as D ≤ T. So nothing fits beside a job that runs, and if
//! none runs, the first job of the walk fits and no other does.
//!
//! # Proof
//!
//! **Assumes** rigid tasks with C ≤ D ≤ T and no jitter, whose releases are at least T apart. The
//! scheduler runs one job at a time, to its end. Whenever none runs, it starts the highest waiting
//! job, in a fixed order or under EDF. Jobs start and end only at whole ticks.
//!
//! **Claims** that no job misses its deadline if the test below passes. In a fixed order, it also
//! claims a bound on the response time of each task.
//!
//! **Fixed order.** The *level* of task k is k and the tasks above it. Let b be the largest C − 1
//! below k, or 0. For a job of k, let s be the last instant, up to its release, at which no job of
//! the level that was released before s is unfinished. From s until the job starts, some job of the
//! level is always waiting or running. So no job below starts, and one that started before s runs
//! for at most b more ticks. In the other ticks the level runs work that was released from s on.
//! The tasks above k release at most A(t) = Σ ⌈t/T_i⌉ · C_i of it in t ticks.
//!
//! - Let k have released q jobs from s on before this one, which is thus released at s + q · T_k or
//!   later. If it has not started within t ticks of s, other work has filled them all. So it has if
//!   b + q · C_k + A(t) < t, and then responds within t − 1 + C_k − q · T_k.
//! - Suppose that b + (q + 1) · C_k + A(t) ≤ t for some t ≤ (q + 1) · T_k. Then the level has run
//!   out of work at some instant after s and up to s + t. By the choice of s, no job of k has more
//!   than q before it.
//!
//! The test checks q = 0, 1, … by the first rule, until the second holds.
//!
//! **EDF.** Let d be the earliest deadline that is missed, and s the last instant before d at which
//! no job that is due by d and was released before s is unfinished. From s to d some job that is
//! due by d is always waiting or running, so no job that is due later starts. One that started
//! before s has D > t = d − s, and runs for at most C − 1 more ticks. Let b(t) be the largest C − 1
//! of a task with D > t, or 0. With the demand of [`one_gang`](crate::one_gang), the miss
//! gives demand(t) + b(t) > t, and t is at least the least D. The test shows that no such t exists:
//!
//! - From the largest D on, b is 0, and the preemptive test covers every length.
//! - demand + b changes only at a deadline. It never falls: where b loses the C − 1 of a task, the
//!   demand gains its C. So the walk of the preemptive test serves for the shorter lengths.

use ganglab_model::{NonPreemptiveTasks, OutOfBudget, Quota, Rank, Task, Time, HORIZON};

use crate::analysis::Analysis;
use crate::description::About;
use crate::one_gang::{demand_passes_up_to, MARGIN};
use crate::response_time::window::ResponseWindow;
use crate::response_time::workload::share;
use crate::{cost, one_gang as preemptive};

pub(crate) const ABOUT: About = About {
    summary: "another scheduler: one job at a time, never preempted",
    source: "the textbook uniprocessor tests, with widths ignored",
};

pub(crate) fn analyse(
    problem: &NonPreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    let tasks = &problem.tasks;
    if !problem.fixed || is_overloaded(tasks) {
        return Ok(Analysis {
            accepted: passes(tasks, problem.fixed, quota)?,
            ..Analysis::default()
        });
    }
    let responses = response_times(tasks, quota)?;
    Ok(Analysis::of_leading(&responses, tasks.len()))
}

/// The busy window of such tasks may never end.
fn is_overloaded(tasks: &[Task]) -> bool {
    tasks.iter().map(share).sum::<f64>() > 1.0 + MARGIN
}

/// `tasks` are in priority order if that is `fixed`.
pub(super) fn passes(tasks: &[Task], fixed: bool, quota: &mut Quota) -> Result<bool, OutOfBudget> {
    if is_overloaded(tasks) {
        return Ok(false);
    }
    if fixed {
        return Ok(response_times(tasks, quota)?.len() == tasks.len());
    }
    let longest = tasks.iter().map(|task| task.deadline).max().unwrap_or(0);
    let blocking = |length: Time| longest_rest(tasks.iter().filter(|task| task.deadline > length));
    Ok(demand_passes_up_to(tasks, longest, blocking, quota)?
        && preemptive::passes(tasks, fixed, quota)?)
}

/// b: the most that is left of a job of these tasks, a tick after it has started.
fn longest_rest<'a>(tasks: impl Iterator<Item = &'a Task>) -> Time {
    tasks.map(|task| task.wcet - 1).max().unwrap_or(0)
}

/// Those of the leading tasks, up to the first that misses its deadline.
pub(super) fn response_times(tasks: &[Task], quota: &mut Quota) -> Result<Vec<Time>, OutOfBudget> {
    let mut responses = Vec::with_capacity(tasks.len());
    for k in Rank::all(tasks.len()) {
        match response_time(tasks, k, quota)? {
            ResponseWindow::Passes(response) => responses.push(response),
            ResponseWindow::NonePasses => break,
        }
    }
    Ok(responses)
}

/// The longest response of any job of task k in its busy window. Instants count from s.
fn response_time(
    tasks: &[Task],
    k: Rank,
    quota: &mut Quota,
) -> Result<ResponseWindow, OutOfBudget> {
    let task = &tasks[k];
    let above = &tasks[..k.index()];
    let below = &tasks[k.index() + 1..];
    quota.spend(cost::of_pass(below.len()))?;
    let mut earlier_work = longest_rest(below.iter()); // b + q · C_k
    let mut release = 0; // q · T_k
    let mut length = 0; // No shorter t meets the first rule.
    let mut longest = 0;
    while release <= HORIZON {
        let in_time = (release + task.deadline + 1).saturating_sub(task.wcet);
        let started = serves(earlier_work + 1, above, length, in_time, quota)?;
        let ResponseWindow::Passes(started) = started else {
            return Ok(ResponseWindow::NonePasses);
        };
        let finish = started - 1 + task.wcet;
        longest = longest.max(finish - release);
        earlier_work += task.wcet;
        release += task.period;
        if serves(earlier_work, above, finish, release, quota)? != ResponseWindow::NonePasses {
            return Ok(ResponseWindow::Passes(longest));
        }
        // Up to the next release the level never runs out of work, so that job starts no sooner.
        length = release + 1;
    }
    // No budget reaches beyond the horizon.
    Err(OutOfBudget)
}

/// The least t from `first` to `last` with `work` + A(t) ≤ t.
fn serves(
    work: Time,
    above: &[Task],
    first: Time,
    last: Time,
    quota: &mut Quota,
) -> Result<ResponseWindow, OutOfBudget> {
    let mut length = first;
    while length <= last {
        quota.spend(cost::of_pass(above.len()))?;
        let released = |task: &Task| length.div_ceil(task.period).saturating_mul(task.wcet);
        let demand = above.iter().map(released).fold(work, Time::saturating_add);
        if demand <= length {
            return Ok(ResponseWindow::Passes(length));
        }
        length = demand;
    }
    Ok(ResponseWindow::NonePasses)
}
