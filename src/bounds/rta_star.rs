//! RTA* of Lee, Lee and Lee, step by step as their Algorithms 1 to 4 have it.
//!
//! The terms are those of [`interference`](crate::response_time::interference), with w_i = min(v_i,
//! h). In a window, it first lowers the I_i of groups of tasks that cannot all run together. From
//! what is left it takes the cut of [`rta_lee`](crate::rta_lee), which gives A = Σ w_i · I_i − cut.
//! The window passes if C + ⌊A/h⌋ is no longer than it, and else that is the next window.
//!
//! A can fall as the window grows, so the verdict depends on which windows are tried. None is
//! skipped here, and so finer ticks cost more. No proof is written here, and no other test relies
//! on this one.

use std::cmp::Reverse;

use ganglab_model::{OutOfBudget, PreemptiveTasks, Quota, Rank, Time};

use crate::analysis::Analysis;
use crate::cost::TASKS_PER_SLOW_UNIT;
use crate::description::About;
use crate::response_time::interference::Interferer;
use crate::response_time::window::ResponseWindow;
use crate::response_time::workload::due_work;
use crate::rta_lee::{cut_in_order, Marked};

pub(crate) const ABOUT: About = About {
    summary: "the published improvement of rta, RTA*",
    source: "Lee, Lee and Lee (RTSS 2022), Theorem 7; checked against the paper",
};

pub(crate) fn analyse(
    problem: &PreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    if problem.fixed {
        analyse_in_fixed_order(problem, quota)
    } else {
        analyse_under_edf(problem, quota)
    }
}

fn deadlines(problem: &PreemptiveTasks) -> Vec<Time> {
    problem.tasks.iter().map(|task| task.deadline).collect()
}

/// No bound depends on one below it, so a second sweep would change nothing.
fn analyse_in_fixed_order(
    problem: &PreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    let count = problem.tasks.len();
    let mut responses = deadlines(problem);
    for k in Rank::all(count) {
        match response_window(problem, k, &responses, quota)? {
            ResponseWindow::Passes(response) => responses[k] = response,
            ResponseWindow::NonePasses => {
                return Ok(Analysis::of_leading(&responses[..k.index()], count))
            }
        }
    }
    Ok(Analysis::of_leading(&responses, count))
}

/// Sweeps until all tasks pass, or the bounds repeat. A bound can also rise, so they are compared
/// with those of an earlier sweep too, as in Brent's search for a cycle.
fn analyse_under_edf(
    problem: &PreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    let count = problem.tasks.len();
    let mut responses = deadlines(problem);
    let mut earlier = responses.clone();
    let mut sweeps: u64 = 0;
    loop {
        let before = responses.clone();
        let mut failing = None;
        for k in Rank::all(count) {
            match response_window(problem, k, &responses, quota)? {
                ResponseWindow::Passes(response) => responses[k] = response,
                ResponseWindow::NonePasses => failing = failing.or(Some(k)),
            }
        }
        let Some(failing) = failing else {
            return Ok(Analysis::of_leading(&responses, count));
        };
        if responses == before || responses == earlier {
            return Ok(Analysis::failing_at(failing));
        }
        sweeps += 1;
        if sweeps.is_power_of_two() {
            earlier.clone_from(&responses);
        }
    }
}

/// The inner loop of Algorithm 1.
fn response_window(
    problem: &PreemptiveTasks,
    k: Rank,
    responses: &[Time],
    quota: &mut Quota,
) -> Result<ResponseWindow, OutOfBudget> {
    let task = &problem.tasks[k];
    let busy = problem.processors - task.width + 1;
    let others = others_by_width(problem, k, responses);
    let widths: Vec<u32> = others.iter().map(|other| other.task.width).collect();
    let mut work = vec![0; others.len()];
    let mut window = task.wcet;
    while window <= task.deadline {
        quota.spend(1 + others.len() / TASKS_PER_SLOW_UNIT)?;
        let blocked = window - task.wcet + 1;
        for (ticks, other) in work.iter_mut().zip(&others) {
            *ticks = other.work(window).ticks.min(blocked);
        }
        lower_exclusive_groups(&widths, problem.processors, blocked, &mut work);
        let waiting = demand(&widths, &work, busy, blocked) / u128::from(busy);
        let next = Time::try_from(waiting + u128::from(task.wcet)).unwrap_or(Time::MAX);
        if next <= window {
            return Ok(ResponseWindow::Passes(window));
        }
        window = next;
    }
    Ok(ResponseWindow::NonePasses)
}

/// All tasks but k, widest first, with ties in priority order. In a fixed order those below k do no
/// work, but they still count towards the groups.
fn others_by_width<'a>(
    problem: &'a PreemptiveTasks,
    k: Rank,
    responses: &[Time],
) -> Vec<Interferer<'a>> {
    let interferer = |i: Rank| {
        let task = &problem.tasks[i];
        let response = responses[i];
        let most = if !problem.fixed {
            due_work(task, response, problem.tasks[k].deadline)
        } else if i < k {
            Time::MAX
        } else {
            0
        };
        Interferer {
            task,
            response,
            most,
        }
    };
    let ranks = Rank::all(problem.tasks.len()).filter(|&i| i != k);
    let mut others: Vec<Interferer<'a>> = ranks.map(interferer).collect();
    others.sort_by_key(|other| Reverse(other.task.width));
    others
}

/// Algorithm 2. It looks for runs of tasks of which no g fit together, for ever larger g. Such a
/// group runs for at most (g − 1) · B. `widths` never increase.
fn lower_exclusive_groups(widths: &[u32], processors: u32, blocked: Time, work: &mut [Time]) {
    let overfill = |group: &[u32]| group.iter().sum::<u32>() > processors;
    let mut too_many = 2; // g
    let mut first = 0;
    for last in 0..widths.len() {
        if last + 1 - first < too_many {
            continue;
        }
        if overfill(&widths[first..=last]) {
            let narrowest_with_next = widths.get(last + 2 - too_many..=last + 1);
            if narrowest_with_next.is_some_and(overfill) {
                continue;
            }
            let room = (too_many - 1) as u128 * u128::from(blocked);
            let group = &mut work[first..=last];
            if group.iter().copied().map(u128::from).sum::<u128>() > room {
                share_out(room, group);
                first = last + 1;
            }
        }
        too_many += 1;
    }
}

/// Leaves each task of the group in turn as much of its work as there is still `room` for.
fn share_out(mut room: u128, group: &mut [Time]) {
    for ticks in group {
        let kept = room.min(u128::from(*ticks));
        room -= kept;
        *ticks = kept as Time;
    }
}

/// Algorithm 3: Σ w_i · I_i − cut, in the paper's order of decreasing (B − I_i) / v_i.
fn demand(widths: &[u32], work: &[Time], busy: u32, blocked: Time) -> u128 {
    let weight = |i: usize| u128::from(widths[i].min(busy));
    let unmarked = |i: usize| u128::from(blocked - work[i]);
    let mut order: Vec<usize> = (0..work.len()).collect();
    order.sort_by(|&a, &b| {
        let left = unmarked(a) * u128::from(widths[b]);
        let right = unmarked(b) * u128::from(widths[a]);
        right.cmp(&left)
    });
    let total: u128 = order.iter().map(|&i| weight(i) * u128::from(work[i])).sum();
    let marked = order.into_iter().map(|i| Marked {
        weight: weight(i),
        unmarked: unmarked(i),
    });
    total - cut_in_order(marked, busy.into(), blocked)
}
