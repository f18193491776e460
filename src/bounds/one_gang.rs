//! One job at a time, as in RT-Gang: the uniprocessor tests, with widths ignored.
//!
//! Where no two tasks fit together, `gang` and `limited` are this scheduler: the first job of the
//! walk always fits, and no other does.
//!
//! # Proof
//!
//! **Assumes** rigid tasks with C ≤ D ≤ T and no jitter, whose releases are at least T apart. The
//! scheduler preempts, and runs only the highest unfinished job, in a fixed order or under EDF.
//!
//! **Claims** that no job misses its deadline if the test below passes. In a fixed order, it also
//! claims a bound on the response time of each task down to the first that fails.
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

use ganglab_model::{
    hyperperiod, with_ranks, OutOfBudget, PreemptiveTasks, Problem, Quota, Task, Time, HORIZON,
};

use crate::analysis::Analysis;
use crate::cost;
use crate::description::About;
use crate::response_time::window::ResponseWindow;
use crate::response_time::workload::share;

/// Far above the rounding error of a sum of utilizations.
pub(crate) const MARGIN: f64 = 1e-10;

pub(crate) const ABOUT: About = About {
    summary: "another scheduler: one job at a time, as in RT-Gang",
    source: "the textbook uniprocessor tests, with widths ignored",
};

pub(crate) fn analyse(
    problem: &PreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    let tasks = &problem.tasks;
    if problem.fixed {
        let responses = response_times(tasks, quota)?;
        return Ok(Analysis::of_leading(&responses, tasks.len()));
    }
    Ok(Analysis {
        accepted: passes(tasks, problem.fixed, quota)?,
        ..Analysis::default()
    })
}

/// Whether no two tasks fit side by side.
pub fn runs_one_at_a_time(problem: &Problem) -> bool {
    let mut widths: Vec<u32> = problem.tasks.iter().map(|task| task.width).collect();
    widths.sort_unstable();
    match widths[..] {
        [narrowest, next, ..] => narrowest + next > problem.processors,
        _ => true,
    }
}

/// `tasks` are in priority order if that is `fixed`.
pub(crate) fn passes(tasks: &[Task], fixed: bool, quota: &mut Quota) -> Result<bool, OutOfBudget> {
    let utilization: f64 = tasks.iter().map(share).sum();
    if utilization > 1.0 + MARGIN || tasks.iter().any(|task| task.wcet > task.deadline) {
        return Ok(false);
    }
    if fixed {
        let responses = response_times(tasks, quota)?;
        return Ok(responses.len() == tasks.len());
    }
    match lengths_to_check(tasks, utilization) {
        Lengths::NoneFails => Ok(true),
        Lengths::SomeFails => Ok(false),
        Lengths::UpTo(limit) if limit <= HORIZON => demand_passes_up_to(tasks, limit, |_| 0, quota),
        // No budget reaches beyond the horizon.
        Lengths::UpTo(_) | Lengths::Unlimited => Err(OutOfBudget),
    }
}

/// Those of the leading tasks, up to the first that misses its deadline.
pub(crate) fn response_times(tasks: &[Task], quota: &mut Quota) -> Result<Vec<Time>, OutOfBudget> {
    let mut responses: Vec<Time> = Vec::with_capacity(tasks.len());
    for (k, task) in with_ranks(tasks) {
        // A task responds no sooner than the one above it plus its own wcet.
        let start = responses.last().unwrap_or(&0) + task.wcet;
        let above = tasks[..k.index()]
            .iter()
            .map(|task| Jittered { task, jitter: 0 });
        match busy_window(task, start, above, quota)? {
            ResponseWindow::Passes(response) => responses.push(response),
            ResponseWindow::NonePasses => break,
        }
    }
    Ok(responses)
}

/// A task with its release jitter J.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Jittered<'a> {
    pub task: &'a Task,
    pub jitter: Time,
}

impl Jittered<'_> {
    /// ⌈(t + J) / T⌉ · C.
    #[inline]
    fn work(self, window: Time) -> Time {
        let span = window.saturating_add(self.jitter);
        let jobs = span.div_ceil(self.task.period);
        jobs.saturating_mul(self.task.wcet)
    }
}

/// The least t from `start` to the deadline with t = C + Σ ⌈(t + J_i) / T_i⌉ · C_i, over the tasks
/// `above`.
pub(crate) fn busy_window<'a>(
    task: &Task,
    start: Time,
    above: impl ExactSizeIterator<Item = Jittered<'a>> + Clone,
    quota: &mut Quota,
) -> Result<ResponseWindow, OutOfBudget> {
    let mut window = start;
    while window <= task.deadline {
        quota.spend(cost::of_pass(above.len()))?;
        let mut demand = task.wcet;
        for other in above.clone() {
            demand = demand.saturating_add(other.work(window));
        }
        if demand == window {
            return Ok(ResponseWindow::Passes(window));
        }
        window = demand;
    }
    Ok(ResponseWindow::NonePasses)
}

/// What u and P say of the lengths t that fail under EDF, by demand(t) > t.
enum Lengths {
    NoneFails,
    SomeFails,
    /// If any fails, one up to this does.
    UpTo(Time),
    /// u is too close to 1 to give a limit, and P is beyond the horizon.
    Unlimited,
}

fn lengths_to_check(tasks: &[Task], utilization: f64) -> Lengths {
    let period = hyperperiod(tasks);
    // One margin goes to the rounding of u, and the other keeps 1 − u positive after that.
    if utilization < 1.0 - 2.0 * MARGIN {
        let limit = linear_limit(tasks, utilization);
        return Lengths::UpTo(limit.min(period.unwrap_or(Time::MAX)));
    }
    let Some(period) = period else {
        return Lengths::Unlimited;
    };
    // Floats cannot tell u from 1 here, so this is u · P in integers.
    let work = tasks
        .iter()
        .map(|task| period / task.period * task.wcet)
        .fold(0, Time::saturating_add);
    if work > period {
        Lengths::SomeFails
    } else if tasks.iter().all(|task| task.deadline == task.period) {
        Lengths::NoneFails
    } else {
        Lengths::UpTo(period)
    }
}

/// Σ (T − D) · C/T / (1 − u), with every rounding error taken upwards.
fn linear_limit(tasks: &[Task], utilization: f64) -> Time {
    let gap =
        |task: &Task| (task.period - task.deadline) as f64 * task.wcet as f64 / task.period as f64;
    let gaps: f64 = tasks.iter().map(gap).sum();
    let spare = 1.0 - MARGIN - utilization;
    (gaps * (1.0 + MARGIN) / spare).ceil() as Time
}

/// Quick processor-demand analysis (Zhang and Burns): walks down from the last deadline that can
/// fail. `blocking` is added to the demand of each length. The sum must never fall as the length
/// grows, and change only at a deadline.
pub(crate) fn demand_passes_up_to(
    tasks: &[Task],
    limit: Time,
    blocking: impl Fn(Time) -> Time,
    quota: &mut Quota,
) -> Result<bool, OutOfBudget> {
    let mut length = limit;
    loop {
        quota.spend(cost::of_pass(tasks.len()))?;
        let deadlines = tasks.iter().filter_map(|task| last_deadline(task, length));
        let Some(deadline) = deadlines.max() else {
            return Ok(true);
        };
        let demand = tasks
            .iter()
            .map(|task| jobs_due(task, length) * task.wcet)
            .fold(blocking(length), Time::saturating_add);
        if demand > deadline {
            return Ok(false);
        }
        length = demand - 1;
    }
}

/// max(0, ⌊(t − D)/T⌋ + 1).
fn jobs_due(task: &Task, length: Time) -> u64 {
    if length < task.deadline {
        return 0;
    }
    (length - task.deadline) / task.period + 1
}

/// The deadline of the last of those jobs, if there is any.
fn last_deadline(task: &Task, length: Time) -> Option<Time> {
    let earlier_jobs = jobs_due(task, length).checked_sub(1)?;
    Some(earlier_jobs * task.period + task.deadline)
}
