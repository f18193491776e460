//! RTA* of Lee, Lee and Lee, step by step as their Algorithms 1 to 4 have it.
//!
//! The terms are those of [`interference`](crate::response_time::interference), with w_i = min(v_i,
//! h). In a window, it first lowers the I_i of groups of tasks that cannot all run together. From
//! what is left it takes the cut of [`rta_lee`](crate::rta_lee), which gives A = Σ w_i · I_i − cut.
//! The window passes if C + ⌊A/h⌋ is no longer than it, and else that is the next window.
//!
//! A can fall as the window grows, so the verdict depends on which windows are tried. This tries
//! the same ones as the paper. But it works A out only once for each stretch of windows over which
//! that is [linear](crate::response_time::line), so finer ticks cost hardly more. No proof is
//! written here, and no other test relies on this one.

use std::cmp::Reverse;

use ganglab_model::{OutOfBudget, PreemptiveTasks, Quota, Rank, Time};

use crate::analysis::Analysis;
use crate::description::About;
use crate::response_time::interference::Interferer;
use crate::response_time::line::{Line, Stretch};
use crate::response_time::window::ResponseWindow;
use crate::response_time::workload::{due_work, until_the_next_job, Work};

pub(crate) const ABOUT: About = About {
    summary: "the published improvement of rta, RTA*",
    source: "Lee, Lee and Lee (RTSS 2022), Theorem 7; checked against the paper",
};

/// What one unit of budget pays for: the tasks in a calculation of A, or the windows along a line.
const TASKS_PER_UNIT: usize = 5;
const WINDOWS_PER_UNIT: u64 = 8;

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
    let busy = i128::from(problem.processors - task.width + 1);
    let others = others_by_width(problem, k, responses);
    let mut window = task.wcet;
    let mut windows_tried = 0;
    while window <= task.deadline {
        quota.spend(1 + others.len() / TASKS_PER_UNIT)?;
        let first = window;
        let mut stretch = Stretch(task.deadline - first);
        let demand = demand(problem, k, &others, first, &mut stretch);
        let last = first + stretch.0;
        while window <= last {
            let next = i128::from(task.wcet) + demand.after(window - first) / busy;
            let next = Time::try_from(next).unwrap_or(Time::MAX);
            if next <= window {
                return Ok(ResponseWindow::Passes(window));
            }
            // If A grows by h a tick, each window is longer than the last by the same step.
            let step = next - window;
            let further_steps = if demand.slope == busy {
                (last - window) / step
            } else {
                0
            };
            window = next + further_steps * step;
            windows_tried += 1;
            quota.spend(usize::from(windows_tried % WINDOWS_PER_UNIT == 0))?;
        }
    }
    Ok(ResponseWindow::NonePasses)
}

/// A, from this window on.
fn demand(
    problem: &PreemptiveTasks,
    k: Rank,
    others: &[Interferer<'_>],
    window: Time,
    stretch: &mut Stretch,
) -> Line {
    let task = &problem.tasks[k];
    let busy = problem.processors - task.width + 1;
    let blocked = Line::new(window - task.wcet + 1, 1);
    let widths = Vec::from_iter(others.iter().map(|other| other.task.width));
    let mut work = Vec::with_capacity(others.len());
    for other in others {
        let own = work_of(other, window, stretch);
        work.push(stretch.min(own, blocked));
    }
    lower_exclusive_groups(&widths, problem.processors, blocked, &mut work, stretch);
    less_the_cut(&widths, &work, busy, blocked, stretch)
}

/// I_i, before it is capped at B. It is linear as C ≤ T, since no analysis sees a set with C > D.
fn work_of(other: &Interferer<'_>, window: Time, stretch: &mut Stretch) -> Line {
    let Work { ticks, rising } = other.work(window);
    if rising > 0 {
        stretch.end_after(rising);
        return Line::new(ticks, 1);
    }
    if ticks < other.most {
        stretch.end_after(until_the_next_job(other.task, other.response, window));
    }
    Line::new(ticks, 0)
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
fn lower_exclusive_groups(
    widths: &[u32],
    processors: u32,
    blocked: Line,
    work: &mut [Line],
    stretch: &mut Stretch,
) {
    let mut width_before = vec![0; widths.len() + 1];
    for (place, width) in widths.iter().enumerate() {
        width_before[place + 1] = width_before[place] + width;
    }
    let overfill = |first: usize, last: usize| {
        last < widths.len() && width_before[last + 1] - width_before[first] > processors
    };
    let mut too_many = 2; // g
    let mut first = 0;
    let mut work_of_group = Line::new(0, 0);
    for last in 0..widths.len() {
        work_of_group = work_of_group + work[last];
        if last + 1 - first < too_many {
            continue;
        }
        if overfill(first, last) {
            // The narrowest g, with the next task among them, do not fit either.
            if overfill(last + 2 - too_many, last + 1) {
                continue;
            }
            let room = blocked * (too_many - 1) as u32;
            if stretch.compare(work_of_group, room).is_gt() {
                share_out(room, &mut work[first..=last], stretch);
                first = last + 1;
                work_of_group = Line::new(0, 0);
            }
        }
        too_many += 1;
    }
}

/// Leaves each task of the group in turn as much of its work as there is still `room` for.
fn share_out(mut room: Line, group: &mut [Line], stretch: &mut Stretch) {
    for ticks in group {
        *ticks = stretch.min(*ticks, room);
        room = room - *ticks;
    }
}

/// Algorithm 3: Σ w_i · I_i − cut, in the paper's order of decreasing (B − I_i) / v_i.
fn less_the_cut(
    widths: &[u32],
    work: &[Line],
    busy: u32,
    blocked: Line,
    stretch: &mut Stretch,
) -> Line {
    let weight = |i: usize| widths[i].min(busy);
    let unmarked = |i: usize| blocked - work[i];
    let total: Line = (0..work.len()).map(|i| work[i] * weight(i)).sum();

    // A task without work would leave no tick shared, wherever it came.
    let mut order = Vec::from_iter((0..work.len()).filter(|&i| work[i] != Line::new(0, 0)));
    let ratios = |a: usize, b: usize| (unmarked(a) * widths[b], unmarked(b) * widths[a]);
    order.sort_by(|&a, &b| {
        let (of_a, of_b) = ratios(a, b);
        of_b.value.cmp(&of_a.value)
    });
    for pair in order.windows(2) {
        let (of_a, of_b) = ratios(pair[0], pair[1]);
        stretch.compare(of_a, of_b);
    }

    let mut shared = blocked; // s_p
    let mut load: u32 = 0; // w_1 + … + w_p
    let mut cut = Line::new(0, 0);
    for i in order {
        if stretch.compare(shared, unmarked(i)).is_le() {
            continue;
        }
        shared = shared - unmarked(i);
        let excess_before = load.saturating_sub(busy);
        load += weight(i);
        cut = cut + shared * (load.saturating_sub(busy) - excess_before);
    }
    total - cut
}

#[cfg(test)]
mod tests {
    use ganglab_model::prelude::*;
    use ganglab_model::TaskSet;
    use ganglab_reference::{self as reference, pick};

    use super::*;

    /// Works A out anew in each window.
    fn step_by_step(problem: &PreemptiveTasks, k: Rank, responses: &[Time]) -> ResponseWindow {
        let task = &problem.tasks[k];
        let others = others_by_width(problem, k, responses);
        let mut window = task.wcet;
        while window <= task.deadline {
            let demand = demand(problem, k, &others, window, &mut Stretch(0)).value as Time;
            let next = task.wcet + demand / Time::from(problem.processors - task.width + 1);
            if next <= window {
                return ResponseWindow::Passes(window);
            }
            window = next;
        }
        ResponseWindow::NonePasses
    }

    #[test]
    fn following_a_line_tries_the_same_windows_as_single_steps_do() {
        let random = &mut reference::random("rta-star");
        let mut waiting = 0;
        for _ in 0..3000 {
            let periods = pick(random, &[[7, 12, 30, 45], [90, 400, 1001, 2500]]);
            let set = reference::task_set(random, 9, &periods);
            let problem =
                reference::preemptive_tasks(&set, pick(random, &["dm", "edf"]).parse().unwrap());
            let responses = deadlines(&problem);
            for k in Rank::all(responses.len()) {
                let found = response_window(&problem, k, &responses, &mut Quota::unlimited());
                assert_eq!(
                    found,
                    Ok(step_by_step(&problem, k, &responses)),
                    "{problem:?}"
                );
                let wcet = problem.tasks[k].wcet;
                waiting += usize::from(matches!(found, Ok(ResponseWindow::Passes(r)) if r > wcet));
            }
        }
        assert!(waiting > 1000, "{waiting}");
    }

    #[test]
    fn ticks_that_are_a_trillion_times_finer_fit_a_small_budget() {
        let random = &mut reference::random("rta-star with fine ticks");
        for _ in 0..300 {
            let set = reference::task_set(random, 9, &[90, 400, 1001, 2500]);
            let finer = set
                .tasks()
                .iter()
                .map(|task| reference::scaled(task, 1_000_000_000_000));
            let finer: TaskSet = set.with_tasks(finer.collect());
            let problem = reference::preemptive_tasks(&finer, "dm".parse().unwrap());
            assert!(analyse(&problem, &mut Quota::of(50_000)).is_ok(), "{set:?}");
        }
    }
}
