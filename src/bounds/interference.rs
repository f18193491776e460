//! What the global response-time analyses share.
//!
//! Each gives every task k a bound R_k on its response time, with C_k ≤ R_k ≤ D_k. The *rivals* of
//! k are the tasks whose jobs can be above one of its own: those above it in a fixed order, and all
//! others under EDF.
//!
//! # Proof
//!
//! Suppose that some job is unfinished R_k ticks after its release. Take the first instant at which
//! that happens, and call the L = R_k ticks before it the window. Up to then each job has run only
//! within its task's bound, and as D ≤ T, no task has had two unfinished jobs. R_k may have been
//! found from earlier bounds of the rivals. Those were no smaller than the final ones, so they hold
//! up to that instant too.
//!
//! The job ran for fewer than C_k ticks of the window, so it was blocked in at least B = L − C_k +
//! 1 of them. Fix B such ticks, and let x_i count those in which a job of rival i runs above it.
//! Then x_i ≤ I_i, where I_i is the least of B, [`workload`] and, under EDF, [`due_work`]. Under
//! plain Gang a job is blocked only if the jobs that run above it take at least h = m − v_k + 1
//! processors.
//!
//! Each analysis has a rule by which a window *passes*, and proves that no such x_i exist if it
//! does. It sets R_k only to a length that passes, so the instant above never comes. How it looks
//! for that length can only lose a proof.

use std::ops::RangeInclusive;

use super::analysis::Analysis;
use super::workload::{due_work, workload, Work};
use crate::model::{PreemptiveTasks, Quota, Task, Time};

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
        Work {
            ticks: ticks.min(self.most),
            rising: rising.min(self.most.saturating_sub(ticks)),
        }
    }
}

/// One task under test.
pub(super) struct Interference<'a> {
    pub problem: &'a PreemptiveTasks,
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
    /// The plain iteration crawls one tick at a time while terms rise as fast as B does. This
    /// follows those terms to the end of their slope, so the cost does not depend on the size of a
    /// tick.
    pub fn least_window(
        &self,
        weights: &[u64],
        needed: u64,
        windows: RangeInclusive<Time>,
        quota: &mut Quota,
    ) -> Option<Option<Time>> {
        let (mut window, needed) = (*windows.start(), u128::from(needed));
        while window <= *windows.end() {
            quota.spend_or_none(1 + weights.len() / 64)?;
            let (blocked, mut demand, mut slope, mut straight) =
                (self.blocked(window), 0u128, 0u128, Time::MAX);
            for (rival, &weight) in self.rivals.iter().zip(weights).filter(|entry| *entry.1 > 0) {
                let Work { ticks, rising } = rival.work(window);
                demand += u128::from(weight) * u128::from(ticks.min(blocked));
                let rising = rising.saturating_add(ticks.saturating_sub(blocked));
                if rising > 0 {
                    slope += u128::from(weight);
                    straight = straight.min(rising);
                }
            }
            let Some(excess) = demand.checked_sub(needed * u128::from(blocked)) else {
                return Some(Some(window));
            };
            let along_the_slope = if slope >= needed {
                u128::MAX
            } else {
                excess / (needed - slope) + 1
            };
            let stride = along_the_slope
                .min(u128::from(straight))
                .max(excess / needed + 1);
            window = window.saturating_add(Time::try_from(stride).unwrap_or(Time::MAX));
        }
        Some(None)
    }
}

/// Finds a window that bounds the response time of one task, if there is one. `None` if the quota
/// ran out.
pub(super) type WindowRule = fn(&Interference<'_>, &mut Quota) -> Option<Option<Time>>;

/// Bounds every task by `rule`. Under EDF, a sweep that lowers no bound by more than one part in
/// `patience` is the last.
pub(super) fn analyse_with(
    problem: &PreemptiveTasks,
    rule: WindowRule,
    patience: Time,
    quota: &mut Quota,
) -> Option<Analysis> {
    let tasks = &problem.tasks;
    if problem.fixed {
        let mut test = Interference {
            problem,
            task: &tasks[0],
            rivals: Vec::new(),
            limit: 0,
        };
        for task in tasks {
            (test.task, test.limit) = (task, task.deadline);
            let Some(response) = rule(&test, quota)? else {
                break;
            };
            test.rivals.push(Rival {
                task,
                response,
                most: Time::MAX,
            });
        }
        return Some(Analysis::of_leading(
            &Vec::from_iter(test.rivals.iter().map(|rival| rival.response)),
            tasks.len(),
        ));
    }
    // A task without a bound is taken at its deadline. The proof needs a bound for all, so none is
    // reported before then.
    let mut bounds: Vec<Option<Time>> = vec![None; tasks.len()];
    loop {
        let mut lowered = false;
        for (k, task) in tasks.iter().enumerate() {
            quota.spend_or_none(1 + tasks.len() / 64)?;
            let rival = |i: usize| {
                let response = bounds[i].unwrap_or(tasks[i].deadline);
                Rival {
                    task: &tasks[i],
                    response,
                    most: due_work(&tasks[i], response, task.deadline),
                }
            };
            let (rivals, limit) = (
                (0..tasks.len()).filter(|&i| i != k).map(rival).collect(),
                bounds[k].unwrap_or(task.deadline),
            );
            if let Some(response) = rule(
                &Interference {
                    problem,
                    task,
                    rivals,
                    limit,
                },
                quota,
            )? {
                lowered |= limit - response > limit / patience;
                bounds[k] = Some(response);
            }
        }
        match bounds.iter().position(Option::is_none) {
            None => {
                return Some(Analysis {
                    responses: bounds,
                    ..Analysis::failing_at(None)
                })
            }
            failing if !lowered => return Some(Analysis::failing_at(failing)),
            _ => {}
        }
    }
}
