//! Response-time analysis of plain Gang under fixed priorities. It does not hold for `limited`.
//!
//! With h = m − v_k + 1 and x = R − C_k + 1, the bound is the least R at which
//! Σ_hp min(W_i(R), x) · min(v_i, h) < h · x.

use crate::model::{Problem, Quota, Task, Time};

pub(crate) fn accepts(problem: &Problem, quota: &mut Quota) -> Option<bool> {
    Some(response_times(problem, quota)?.len() == problem.tasks.len())
}

/// The bounds of the leading tasks, up to the first that has none within its deadline.
pub(crate) fn response_times(problem: &Problem, quota: &mut Quota) -> Option<Vec<Time>> {
    let mut responses: Vec<Time> = Vec::new();
    for task in &problem.tasks {
        let busy = problem.processors - task.width + 1;
        let mut response = task.wcet;
        loop {
            if response > task.deadline {
                return Some(responses);
            }
            quota.spend(1 + responses.len() / 64)?;
            match stride(problem.tasks.iter().zip(&responses), busy, response - task.wcet + 1, response) {
                0 => break,
                stride => response = response.saturating_add(stride),
            }
        }
        responses.push(response);
    }
    Some(responses)
}

/// How far `response` can be raised without passing the least fixed point; 0 if it is that point.
///
/// The plain iteration crawls one tick at a time while terms rise as fast as x does. This follows
/// those terms to the end of their slope, so the cost does not depend on the size of a tick.
fn stride<'a>(higher: impl Iterator<Item = (&'a Task, &'a Time)>, busy: u32, wait: Time, response: Time) -> Time {
    let (mut demand, mut slope, mut straight) = (0u128, 0u128, Time::MAX);
    for (other, &bound) in higher {
        let weight = u128::from(other.width.min(busy));
        let (work, rising) = workload(other, bound, response);
        demand += weight * u128::from(work.min(wait));
        let rising = rising.saturating_add(work.saturating_sub(wait));
        if rising > 0 {
            slope += weight;
            straight = straight.min(rising);
        }
    }
    let busy = u128::from(busy);
    let Some(excess) = demand.checked_sub(busy * u128::from(wait)) else { return 0 };
    let along_the_slope = if slope >= busy { u128::MAX } else { excess / (busy - slope) + 1 };
    Time::try_from(along_the_slope.min(u128::from(straight)).max(excess / busy + 1)).unwrap_or(Time::MAX)
}

/// W(window), the most that `task` executes in a window if its jobs respond within `response`,
/// and for how many more ticks W rises with the window.
#[inline]
pub(crate) fn workload(task: &Task, response: Time, window: Time) -> (Time, Time) {
    let span = window + response - task.wcet;
    let (jobs, rest) = (span / task.period, span % task.period);
    let rising = if task.wcet == task.period { Time::MAX } else { task.wcet.saturating_sub(rest) };
    (jobs * task.wcet + rest.min(task.wcet), rising)
}
