//! What the global response-time analyses share.
//!
//! A job of task k that is unfinished L ticks after its release was blocked for at least B = L − C_k + 1
//! of them, and at each of those at least h = m − v_k + 1 processors ran jobs above it. An analysis
//! finds an L in which the other tasks cannot do that much work. That L bounds the response time.

use std::ops::RangeInclusive;

use super::analysis::Analysis;
use crate::model::{Problem, Quota, Task, Time};

/// The most that one other task can run in a window.
#[derive(Debug, Clone, Copy)]
pub(super) struct Work {
    pub ticks: Time,
    /// For how many more ticks it grows as fast as the window does.
    pub rising: Time,
}

/// W(window), the most that `task` executes in a window if its jobs respond within `response`.
#[inline]
pub(super) fn workload(task: &Task, response: Time, window: Time) -> Work {
    let span = window + response - task.wcet;
    let (jobs, rest) = (span / task.period, span % task.period);
    let rising = if task.wcet == task.period { Time::MAX } else { task.wcet.saturating_sub(rest) };
    Work { ticks: jobs * task.wcet + rest.min(task.wcet), rising }
}

/// Under EDF, the most that the jobs of `task` that are due no later than a job with this deadline execute after its release.
pub(super) fn due_work(task: &Task, response: Time, deadline: Time) -> Time {
    let first = (deadline % task.period).saturating_sub(task.deadline - response);
    deadline / task.period * task.wcet + first.min(task.wcet)
}

/// A task that can delay the one under test.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rival<'a> {
    pub task: &'a Task,
    response: Time,
    most: Time,
}

impl Rival<'_> {
    #[inline]
    pub fn work(&self, window: Time) -> Work {
        let Work { ticks, rising } = workload(self.task, self.response, window);
        Work { ticks: ticks.min(self.most), rising: rising.min(self.most.saturating_sub(ticks)) }
    }
}

/// One task under test.
pub(super) struct Interference<'a> {
    pub problem: &'a Problem,
    pub task: &'a Task,
    /// In priority order.
    pub rivals: Vec<Rival<'a>>,
    /// The longest window that is of use.
    pub limit: Time,
}

impl Interference<'_> {
    /// h.
    pub fn busy(&self) -> u32 {
        self.problem.processors - self.task.width + 1
    }

    /// B.
    pub fn blocked(&self, window: Time) -> Time {
        window - self.task.wcet + 1
    }

    /// The least of `windows` in which Σ weight · min(work, B) < `needed` · B.
    ///
    /// The plain iteration crawls one tick at a time while terms rise as fast as B does. This follows
    /// those terms to the end of their slope, so the cost does not depend on the size of a tick.
    pub fn least_window(
        &self,
        weights: &[u64],
        needed: u64,
        windows: RangeInclusive<Time>,
        quota: &mut Quota,
    ) -> Option<Option<Time>> {
        let (mut window, needed) = (*windows.start(), u128::from(needed));
        while window <= *windows.end() {
            quota.spend(1 + weights.len() / 64)?;
            let (blocked, mut demand, mut slope, mut straight) = (self.blocked(window), 0u128, 0u128, Time::MAX);
            for (rival, &weight) in self.rivals.iter().zip(weights).filter(|entry| *entry.1 > 0) {
                let Work { ticks, rising } = rival.work(window);
                demand += u128::from(weight) * u128::from(ticks.min(blocked));
                let rising = rising.saturating_add(ticks.saturating_sub(blocked));
                if rising > 0 {
                    slope += u128::from(weight);
                    straight = straight.min(rising);
                }
            }
            let Some(excess) = demand.checked_sub(needed * u128::from(blocked)) else { return Some(Some(window)) };
            let along_the_slope = if slope >= needed { u128::MAX } else { excess / (needed - slope) + 1 };
            let stride = along_the_slope.min(u128::from(straight)).max(excess / needed + 1);
            window = window.saturating_add(Time::try_from(stride).unwrap_or(Time::MAX));
        }
        Some(None)
    }
}

/// Finds a window that bounds the response time of one task, if there is one. `None` if the quota ran out.
pub(super) type WindowRule = fn(&Interference<'_>, &mut Quota) -> Option<Option<Time>>;

/// Bounds every task by `rule`. Under EDF, a sweep that lowers no bound by more than one part in `patience` is the last.
pub(super) fn analyse_with(problem: &Problem, rule: WindowRule, patience: Time, quota: &mut Quota) -> Option<Analysis> {
    let tasks = &problem.tasks;
    if problem.fixed {
        let mut test = Interference { problem, task: &tasks[0], rivals: Vec::new(), limit: 0 };
        for task in tasks {
            (test.task, test.limit) = (task, task.deadline);
            let Some(response) = rule(&test, quota)? else { break };
            test.rivals.push(Rival { task, response, most: Time::MAX });
        }
        return Some(Analysis::of_leading(
            &Vec::from_iter(test.rivals.iter().map(|rival| rival.response)),
            tasks.len(),
        ));
    }
    // A bound assumes only that earlier deadlines were met, so bounds for all tasks rule out a first miss.
    let mut bounds: Vec<Option<Time>> = vec![None; tasks.len()];
    loop {
        let mut lowered = false;
        for (k, task) in tasks.iter().enumerate() {
            quota.spend(1 + tasks.len() / 64)?;
            let rival = |i: usize| {
                let response = bounds[i].unwrap_or(tasks[i].deadline);
                Rival { task: &tasks[i], response, most: due_work(&tasks[i], response, task.deadline) }
            };
            let (rivals, limit) =
                ((0..tasks.len()).filter(|&i| i != k).map(rival).collect(), bounds[k].unwrap_or(task.deadline));
            if let Some(response) = rule(&Interference { problem, task, rivals, limit }, quota)? {
                lowered |= limit - response > limit / patience;
                bounds[k] = Some(response);
            }
        }
        match bounds.iter().position(Option::is_none) {
            None => return Some(Analysis { responses: bounds, ..Analysis::failing_at(None) }),
            failing if !lowered => return Some(Analysis::failing_at(failing)),
            _ => {}
        }
    }
}
