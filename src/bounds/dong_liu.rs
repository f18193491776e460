//! The utilization bound of Dong and Liu for Gang EDF, with D = T.
//!
//! While task k is blocked, at least b_k processors are busy: the least sum of other tasks' widths from
//! m − v_k + 1 to m. Each task that has such a sum needs U ≤ b_k · (1 − u_k) + v_k · u_k, with u = C/T.

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::knapsack::Knapsack;
use crate::model::{Problem, Quota, Task, Time};

pub(super) const ABOUT: [&str; 2] =
    ["a utilization bound, for D = T only", "Dong and Liu (RTSS 2017); recalled, not checked against the paper"];

pub(super) fn analyse(problem: &Problem, quota: &mut Quota) -> Option<Analysis> {
    let (tasks, m) = (&problem.tasks, problem.processors);
    if let Some(constrained) = tasks.iter().position(|task| task.deadline < task.period) {
        return Some(Analysis::failing_at(Some(constrained)));
    }
    let (total, mut by_width) = (tasks.iter().map(Task::utilization).sum::<f64>(), FxHashMap::default());
    for (k, task) in tasks.iter().enumerate() {
        if let std::collections::hash_map::Entry::Vacant(entry) = by_width.entry(task.width) {
            let others: Vec<u32> = (0..tasks.len()).filter(|&i| i != k).map(|i| tasks[i].width).collect();
            let least = Knapsack::new(others.clone(), m - task.width + 1, m).cheapest(&others, u32::MAX / 2, quota)?;
            entry.insert(least.map(|(sum, _)| sum));
        }
        let Some(busy) = by_width[&task.width] else { continue };
        let room = f64::from(busy) * (1.0 - task.wcet as f64 / task.period as f64) + task.utilization() - total;
        // Far from a tie, the sign of the floats is certain.
        if if room.abs() > 1e-6 { room < 0.0 } else { !holds_exactly(tasks, k, busy, quota)? } {
            return Some(Analysis::failing_at(Some(k)));
        }
    }
    Some(Analysis::failing_at(None))
}

fn holds_exactly(tasks: &[Task], k: usize, busy: u32, quota: &mut Quota) -> Option<bool> {
    quota.spend(tasks.len() * tasks.len())?;
    let part = |width: u32, ticks: Time, task: &Task| {
        BigRational::new((u128::from(width) * u128::from(ticks)).into(), task.period.into())
    };
    let others = (0..tasks.len()).filter(|&i| i != k).map(|i| part(tasks[i].width, tasks[i].wcet, &tasks[i]));
    Some(others.sum::<BigRational>() <= part(busy, tasks[k].period - tasks[k].wcet, &tasks[k]))
}
