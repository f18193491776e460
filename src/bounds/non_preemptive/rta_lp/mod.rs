//! This folder bounds the response times of tasks that are never preempted, by linear programming.
//! It holds the tests `np-rta-lp` and `np-rta-lp-limited`.
//!
//! A job that has started runs to its end, so it is enough to bound how long it waits. The analysis
//! gives every task k a *window* B_k ≥ 1, a number of ticks for which none of its jobs can wait
//! throughout. That gives the bound R_k = J_k + B_k − 1 + C_k ≤ D_k on its response time, which
//! counts from the arrival.
//!
//! - `waiting` says what the other tasks can do in a window.
//! - `duals` checks in integers whether a window *passes*, by the rule in the proof.
//! - `program` looks for a window that passes.
//!
//! # Proof
//!
//! **Assumes** rigid tasks with D ≤ T. The arrivals of a task are at least T apart, and each job is
//! released at most J after its arrival. The scheduler is `np-gang` for `np-rta-lp` and
//! `np-limited` for `np-rta-lp-limited`, in a fixed order or under EDF. The window of every task
//! passes, given the R of all tasks.
//!
//! **Claims** that each job of task k ends within R_k of its arrival, and so meets its deadline.
//!
//! The *latest start* of a job is R − C after its arrival. Suppose that some job has not started by
//! then, and take one whose latest start is the earliest. Let it be of task k, and count time from
//! J_k after its arrival. Then it is released by 0, and waits in all ticks from 0 to B − 1, with
//! B = B_k.
//!
//! Any job whose latest start is before B − 1 has kept to it. So every job that runs in those ticks
//! has kept to its own, and ends within R of its arrival. As R ≤ D ≤ T, a job of a task does not
//! run in them once the next has arrived. A job that waits in one of them has not passed its latest
//! start, so the next of its task has not arrived. In particular no job of k runs in them.
//!
//! **The work of the others.** Let task i run in x_i of the B ticks. Then x_i ≤ I_i, the least of:
//!
//! - B, and W_i(B). The proof of [`workload`](crate::response_time::workload) holds for arrivals.
//! - C_i − 1 in a fixed order, if i is below k and cannot *overtake*. A job overtakes if it starts
//!   while one above it waits. Under `np-limited` none does. Under `np-gang` only a narrower one
//!   does: the job of k did not fit, and later in the walk no more processors are free. So at most
//!   one job of i runs, which started before 0.
//! - Under EDF, if i cannot overtake, the greater of C_i − 1 and its
//!   [`due_work`](crate::response_time::workload::due_work) up to D_k − J_k. If only jobs above
//!   that of k run, the latter holds. If a job below runs, it started before 0. The earlier jobs of
//!   i were done by then, and the later ones are below too and cannot start. So the former holds.
//!
//! **The sets that block.** In each tick, the widths of the tasks that run total at most m. Under
//! `np-gang` the job of k does not fit, so they total at least m − v_k + 1. Under `np-limited` the
//! walk ends at a job that does not fit, of k or of a task j that can be above: any other under
//! EDF. Then j is not among them, and they total at least m − v_j + 1. They may be of any priority,
//! as they may have started earlier. Call every such set of tasks *blocking*.
//!
//! **Dual values.** Give each task a dual value p_i ≥ 0, and let a set *cost* the sum of those of
//! its tasks. Let every blocking set cost at least c > 0. Adding up the B ticks gives
//! c · B ≤ Σ p_i · x_i ≤ Σ p_i · I_i. A window passes if Σ p_i · I_i < c · B for such dual values,
//! so the job cannot have waited throughout.
//!
//! # The search
//!
//! How the windows are found can only lose a proof. The proof does not ask that one bound be known
//! before another, so the windows all start at 1 and grow until each passes. No I_i falls as they
//! do. So a full search finds the least windows, which are no longer than those that sweeps down
//! from R = D would find, and it can give up as soon as one task has none. The quick pass and the
//! late sweeps may keep longer ones.

mod duals;
mod program;
mod waiting;

use std::cell::OnceCell;

use ganglab_model::{
    with_ranks, NonPreemptiveTasks, OutOfBudget, Problem, Quota, Rank, Rule, Task, Time,
};

use crate::analysis::Analysis;
use crate::description::About;
use crate::response_time::window::ResponseWindow;
use program::Program;
use waiting::{longest_window, Waiting};

pub(crate) const ABOUT: About = About {
    summary: "the form of rta-lp for `np-gang`",
    source: "ganglab's own",
};
pub(crate) const ABOUT_LIMITED: About = About {
    summary: "the form of rta-lp for `np-limited`",
    source: "ganglab's own",
};

/// In this many sweeps a window grows no more than it must.
const EXACT_SWEEPS: usize = 6;
/// Two windows can push each other up a tick at a time. So in later sweeps, one that fails grows by
/// at least one part in this many of its limit.
const LEAST_GROWTH: Time = 64;

pub(crate) fn analyse(
    problem: &NonPreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    analyse_under(problem, Rule::Skip, quota)
}

pub(crate) fn analyse_limited(
    problem: &NonPreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    analyse_under(problem, Rule::Stop, quota)
}

/// When the linear program of a task is solved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Effort {
    /// Only if no window passes at the dual values that are known. That is enough for most sets.
    Quick,
    /// Whenever a window fails at those dual values, so that none is longer than it must be.
    Full,
}

/// How a search for the windows of all tasks ended.
enum Outcome {
    /// With the R of each task.
    AllPass(Vec<Time>),
    /// The task has no window, even if no job of another ever waits.
    FailsAtOnce(Rank),
    Fails(Rank),
}

fn analyse_under(
    problem: &Problem,
    rule: Rule,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    let tasks = &problem.tasks;
    if let Some((k, _)) = with_ranks(tasks).find(|(_, task)| longest_window(task) == 0) {
        return Ok(Analysis::failing_at(k));
    }
    // The tasks that are most likely to fail go first.
    let mut queue: Vec<Rank> = Rank::all(tasks.len()).collect();
    queue.sort_by_key(|&k| longest_window(&tasks[k]));
    let blocking_sets = vec![OnceCell::new(); tasks.len()];
    let mut search = Search {
        problem,
        rule,
        programs: blocking_sets.iter().map(Program::new).collect(),
    };
    let mut outcome = search.grow_windows(&queue, Effort::Quick, quota)?;
    if let Outcome::Fails(failing) = outcome {
        queue.sort_by_key(|&k| k != failing);
        outcome = search.grow_windows(&queue, Effort::Full, quota)?;
    }
    Ok(match outcome {
        Outcome::AllPass(responses) => Analysis::of_leading(&responses, tasks.len()),
        Outcome::FailsAtOnce(k) | Outcome::Fails(k) => Analysis::failing_at(k),
    })
}

/// The R of a window.
fn response_within(task: &Task, window: Time) -> Time {
    task.jitter + window - 1 + task.wcet
}

struct Search<'a> {
    problem: &'a Problem,
    rule: Rule,
    programs: Vec<Program<'a>>,
}

impl Search<'_> {
    /// Sweeps over the `queue` of all tasks, until no window has to grow.
    fn grow_windows(
        &mut self,
        queue: &[Rank],
        effort: Effort,
        quota: &mut Quota,
    ) -> Result<Outcome, OutOfBudget> {
        let tasks = &self.problem.tasks;
        let mut windows: Vec<Time> = vec![1; tasks.len()];
        let mut responses: Vec<Time> = tasks.iter().map(|task| response_within(task, 1)).collect();
        // The tasks in a row whose windows pass with the present R. No window depends on the R of
        // its own task.
        let mut settled = 0;
        let mut visits = 0;
        while settled < tasks.len() {
            let k = queue[visits % tasks.len()];
            let is_late = visits / tasks.len() >= EXACT_SWEEPS;
            visits += 1;
            let waiting = Waiting::new(self.problem, self.rule, k, &responses);
            let program = &mut self.programs[k];
            let window = next_window(program, &waiting, windows[k], effort, is_late, quota)?;
            let ResponseWindow::Passes(window) = window else {
                let none_has_grown = windows.iter().all(|&window| window == 1);
                return Ok(if none_has_grown {
                    Outcome::FailsAtOnce(k)
                } else {
                    Outcome::Fails(k)
                });
            };
            settled = if window == windows[k] { settled + 1 } else { 1 };
            windows[k] = window;
            responses[k] = response_within(&tasks[k], window);
        }
        Ok(Outcome::AllPass(responses))
    }
}

/// A window that passes, and is no shorter than the `present` one.
fn next_window(
    program: &mut Program<'_>,
    waiting: &Waiting<'_>,
    present: Time,
    effort: Effort,
    is_late: bool,
    quota: &mut Quota,
) -> Result<ResponseWindow, OutOfBudget> {
    let mut least_from = |first: Time| {
        if effort == Effort::Quick {
            let known = program.window_at_known_duals(waiting, first, quota)?;
            if known != ResponseWindow::NonePasses {
                return Ok(known);
            }
        }
        program.least_window(waiting, first, quota)
    };
    let least = least_from(present)?;
    let roomy = waiting.limit.min(present + waiting.limit / LEAST_GROWTH);
    match least {
        ResponseWindow::Passes(window) if is_late && present < window && window < roomy => {
            // If no longer one passes, the least still does.
            let longer = least_from(roomy)?;
            Ok(if longer == ResponseWindow::NonePasses {
                least
            } else {
                longer
            })
        }
        ResponseWindow::Passes(_) | ResponseWindow::NonePasses => Ok(least),
    }
}
