//! One job at a time, as in RT-Gang: the uniprocessor tests, with widths ignored.
//!
//! Where no two tasks fit together, `gang` and `limited` are this scheduler: the first job of the
//! walk always fits, and no other does.
//!
//! # Proof
//!
//! Take a job with the earliest missed deadline, of task k. Every earlier job of k was done by its
//! release, as D ≤ T.
//!
//! **Fixed order.** Let s be the last instant, up to its release, at which no job above it that was
//! released before s is unfinished. From s until the job ends, it or a job above it always runs.
//! Take any t ≤ D_k with C_k + Σ ⌈t/T_i⌉ · C_i ≤ t, over the tasks above k. That is all the work
//! that those jobs release in t ticks from s, so the job is done by s + t, in time. This t also
//! bounds its response time.
//!
//! **EDF.** Let d be that deadline, and s the last instant before d at which no job that is due by
//! d and was released before s is unfinished. From s to d such jobs always run, all released at s
//! or later, and they do not finish. So t = d − s has demand(t) > t, where demand(t) = Σ max(0,
//! ⌊(t − D_i)/T_i⌋ + 1) · C_i. The test shows that no t does. With u = Σ C/T ≤ 1:
//!
//! - demand(t + P) = demand(t) + u · P, so if any t fails, one up to P does.
//! - demand(t) ≤ u · t + Σ (T − D) · C/T, so only a t below Σ (T − D) · C/T / (1 − u) can fail, and
//!   none if every D = T.
//! - demand never falls, and rises only at a deadline. So if the last deadline up to t passes, so
//!   does every length from its demand to t.

use super::analysis::Analysis;
use crate::model::{hyperperiod, PreemptiveTasks, Quota, Task, Time, HORIZON};

/// Far above the rounding error of a sum of utilizations.
const MARGIN: f64 = 1e-10;

pub(super) const ABOUT: [&str; 2] = [
    "another scheduler: one job at a time, as in RT-Gang",
    "the textbook uniprocessor tests, with widths ignored",
];

pub(super) fn analyse(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Analysis> {
    if problem.fixed {
        return Some(Analysis::of_leading(
            &response_times(&problem.tasks, quota)?,
            problem.tasks.len(),
        ));
    }
    Some(Analysis {
        accepted: passes(&problem.tasks, false, quota)?,
        ..Analysis::default()
    })
}

/// Whether no two tasks fit side by side.
pub(crate) fn runs_one_at_a_time(problem: &PreemptiveTasks) -> bool {
    let mut widths: Vec<u32> = problem.tasks.iter().map(|task| task.width).collect();
    widths.sort_unstable();
    match widths[..] {
        [narrowest, next, ..] => narrowest + next > problem.processors,
        _ => true,
    }
}

/// `tasks` are in priority order if that is `fixed`.
pub(super) fn passes(tasks: &[Task], fixed: bool, quota: &mut Quota) -> Option<bool> {
    let utilization: f64 = tasks
        .iter()
        .map(|task| task.wcet as f64 / task.period as f64)
        .sum();
    if utilization > 1.0 + MARGIN || tasks.iter().any(|task| task.wcet > task.deadline) {
        Some(false)
    } else if fixed {
        Some(response_times(tasks, quota)?.len() == tasks.len())
    } else {
        processor_demand(tasks, utilization, quota)
    }
}

/// Those of the leading tasks, up to the first that misses its deadline.
pub(super) fn response_times(tasks: &[Task], quota: &mut Quota) -> Option<Vec<Time>> {
    let mut responses: Vec<Time> = Vec::with_capacity(tasks.len());
    for (k, task) in tasks.iter().enumerate() {
        // A task responds no sooner than the one above it plus its own wcet.
        let start = responses.last().unwrap_or(&0) + task.wcet;
        let Some(response) = busy_window(
            task,
            start,
            tasks[..k].iter().map(|other| (other, 0)),
            quota,
        )?
        else {
            break;
        };
        responses.push(response);
    }
    Some(responses)
}

/// The least t from `start` to the deadline with t = C + Σ ⌈(t + J_i) / T_i⌉ · C_i, over tasks with
/// their jitters J_i.
pub(super) fn busy_window<'a>(
    task: &Task,
    start: Time,
    above: impl Iterator<Item = (&'a Task, Time)> + Clone,
    quota: &mut Quota,
) -> Option<Option<Time>> {
    let mut window = start;
    while window <= task.deadline {
        quota.spend_or_none(1 + above.size_hint().0 / 64)?;
        let delays = above.clone().map(|(other, jitter)| {
            window
                .saturating_add(jitter)
                .div_ceil(other.period)
                .saturating_mul(other.wcet)
        });
        let demand = delays.fold(task.wcet, Time::saturating_add);
        if demand == window {
            return Some(Some(window));
        }
        window = demand;
    }
    Some(None)
}

/// Quick processor-demand analysis (Zhang and Burns): walks down from the last deadline that can
/// fail.
fn processor_demand(tasks: &[Task], utilization: f64, quota: &mut Quota) -> Option<bool> {
    let period = hyperperiod(tasks);
    let mut limit = period.unwrap_or(Time::MAX);
    if utilization < 1.0 - 2.0 * MARGIN {
        let gaps: f64 = tasks
            .iter()
            .map(|task| {
                (task.period - task.deadline) as f64 * task.wcet as f64 / task.period as f64
            })
            .sum();
        limit = limit.min((gaps * (1.0 + MARGIN) / (1.0 - MARGIN - utilization)).ceil() as Time);
    } else {
        let period = period?;
        let work = tasks
            .iter()
            .map(|task| period / task.period * task.wcet)
            .fold(0, Time::saturating_add);
        if work > period || tasks.iter().all(|task| task.deadline == task.period) {
            return Some(work <= period);
        }
    }
    let mut time = Some(limit).filter(|&limit| limit <= HORIZON)?;
    loop {
        quota.spend_or_none(1 + tasks.len() / 64)?;
        let jobs_due = |task: &Task| {
            time.checked_sub(task.deadline)
                .map_or(0, |late| late / task.period + 1)
        };
        let last_deadline =
            |task: &Task| Some(jobs_due(task).checked_sub(1)? * task.period + task.deadline);
        let Some(deadline) = tasks.iter().filter_map(last_deadline).max() else {
            return Some(true);
        };
        let demand = tasks
            .iter()
            .map(|task| jobs_due(task) * task.wcet)
            .fold(0, Time::saturating_add);
        if demand > deadline {
            return Some(false);
        }
        time = demand - 1;
    }
}
