//! One job at a time, as in RT-Gang: the uniprocessor tests, with widths ignored.

use crate::model::{hyperperiod, Problem, Quota, Task, Time, HORIZON};

/// Far above the rounding error of a sum of utilizations.
const MARGIN: f64 = 1e-10;

pub(super) fn accepts(problem: &Problem, quota: &mut Quota) -> Option<bool> {
    passes(&problem.tasks, problem.fixed, quota)
}

/// `tasks` are in priority order if that is `fixed`.
pub(super) fn passes(tasks: &[Task], fixed: bool, quota: &mut Quota) -> Option<bool> {
    let utilization: f64 = tasks.iter().map(|task| task.wcet as f64 / task.period as f64).sum();
    if utilization > 1.0 + MARGIN || tasks.iter().any(|task| task.wcet > task.deadline) {
        Some(false)
    } else if fixed {
        response_times(tasks, quota)
    } else {
        processor_demand(tasks, utilization, quota)
    }
}

fn response_times(tasks: &[Task], quota: &mut Quota) -> Option<bool> {
    // A task responds no sooner than the one above it plus its own wcet.
    let mut response = 0;
    for (k, task) in tasks.iter().enumerate() {
        response += task.wcet;
        loop {
            if response > task.deadline {
                return Some(false);
            }
            quota.spend(1 + k / 64)?;
            let delays = tasks[..k].iter().map(|other| response.div_ceil(other.period) * other.wcet);
            let demand = delays.fold(task.wcet, Time::saturating_add);
            if demand == response {
                break;
            }
            response = demand;
        }
    }
    Some(true)
}

/// Quick processor-demand analysis (Zhang and Burns): walks down from the last deadline that can fail.
fn processor_demand(tasks: &[Task], utilization: f64, quota: &mut Quota) -> Option<bool> {
    let period = hyperperiod(tasks);
    let mut limit = period.unwrap_or(Time::MAX);
    if utilization < 1.0 - 2.0 * MARGIN {
        let gaps: f64 =
            tasks.iter().map(|task| (task.period - task.deadline) as f64 * task.wcet as f64 / task.period as f64).sum();
        limit = limit.min((gaps * (1.0 + MARGIN) / (1.0 - MARGIN - utilization)).ceil() as Time);
    } else {
        let period = period?;
        let work = tasks.iter().map(|task| period / task.period * task.wcet).fold(0, Time::saturating_add);
        if work > period || tasks.iter().all(|task| task.deadline == task.period) {
            return Some(work <= period);
        }
    }
    let mut time = Some(limit).filter(|&limit| limit <= HORIZON)?;
    loop {
        quota.spend(1 + tasks.len() / 64)?;
        let jobs_due = |task: &Task| time.checked_sub(task.deadline).map_or(0, |late| late / task.period + 1);
        let last_deadline = |task: &Task| Some(jobs_due(task).checked_sub(1)? * task.period + task.deadline);
        let Some(deadline) = tasks.iter().filter_map(last_deadline).max() else { return Some(true) };
        let demand = tasks.iter().map(|task| jobs_due(task) * task.wcet).fold(0, Time::saturating_add);
        if demand > deadline {
            return Some(false);
        }
        time = demand - 1;
    }
}
