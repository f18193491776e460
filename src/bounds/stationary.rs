//! Stationary Gang scheduling (Ueter, Günzel, von der Brüggen and Chen).
//!
//! Each task owns a block of processors, and runs when no running job above it holds one of them. A
//! task above k that is held up on processors that k does not use looks to k as if it suspended
//! itself.

use num_rational::BigRational;

use ganglab_model::{OutOfBudget, PreemptiveTasks, Quota, Rank, Task, Time};

use crate::analysis::Analysis;
use crate::cost;
use crate::description::About;
use crate::one_gang::{busy_window, Jittered};
use crate::response_time::window::ResponseWindow;
use crate::response_time::workload::share;

pub(crate) const ABOUT: About = About {
    summary: "another scheduler: each task keeps to its own processors",
    source: "Ueter, Günzel, von der Brüggen and Chen (ECRTS 2021); from a public replication, not \
             checked against the paper",
};

/// Far above the relative rounding error of a sum of shares. Closer cases are decided in exact
/// fractions.
const MARGIN: f64 = 1e-9;

/// Adjacent processors, which may wrap around from the last to the first.
#[derive(Debug, Clone, Copy)]
struct Block {
    first: u32,
    width: u32,
}

impl Block {
    fn holds(self, processor: u32, m: u32) -> bool {
        (processor + m - self.first) % m < self.width
    }

    fn overlaps(self, other: Self, m: u32) -> bool {
        self.holds(other.first, m) || other.holds(self.first, m)
    }

    fn processors(self, m: u32) -> Vec<u32> {
        (0..self.width)
            .map(|lane| (self.first + lane) % m)
            .collect()
    }
}

/// A task that has its processors.
struct Placed {
    block: Block,
    response: Time,
    /// The tasks above it that share a processor with it, in priority order.
    interferers: Vec<Rank>,
}

pub(crate) fn analyse(
    problem: &PreemptiveTasks,
    quota: &mut Quota,
) -> Result<Analysis, OutOfBudget> {
    let tasks = &problem.tasks;
    let mut placed: Vec<Placed> = Vec::new();
    for task in tasks {
        match place(problem, task, &placed, quota)? {
            Some(own) => placed.push(own),
            None => break,
        }
    }
    let mut processors = vec![Vec::new(); tasks.len()];
    for (list, own) in processors.iter_mut().zip(&placed) {
        *list = own.block.processors(problem.processors);
    }
    let responses: Vec<Time> = placed.iter().map(|own| own.response).collect();
    Ok(Analysis {
        processors,
        ..Analysis::of_leading(&responses, tasks.len())
    })
}

/// A task on the first block on which it passes, if there is one. All above it are `placed`.
fn place(
    problem: &PreemptiveTasks,
    task: &Task,
    placed: &[Placed],
    quota: &mut Quota,
) -> Result<Option<Placed>, OutOfBudget> {
    let m = problem.processors;
    let mut last_tried = None;
    for first in 0..m {
        quota.spend(cost::of_pass(placed.len()))?;
        let block = Block {
            first,
            width: task.width,
        };
        let interferers: Vec<Rank> = Rank::all(placed.len())
            .filter(|&i| block.overlaps(placed[i].block, m))
            .collect();
        if last_tried.as_ref() == Some(&interferers) {
            continue;
        }
        quota.spend(interferers.len() * cost::of_pass(placed.len()))?;
        let suspending = suspending_interferers(&problem.tasks, placed, &interferers);
        if let ResponseWindow::Passes(response) = response_time(task, &suspending, quota)? {
            return Ok(Some(Placed {
                block,
                response,
                interferers,
            }));
        }
        last_tried = Some(interferers);
    }
    Ok(None)
}

/// An interfering task i, as the task under test sees it.
struct Suspending<'a> {
    task: &'a Task,
    /// R_i − C_i.
    delay: Time,
    /// S_i, the longest that a job is held up by tasks that do not interfere with the task under
    /// test.
    suspension: Time,
}

/// S_i is the least of R_i − C_i and Σ (1 + ⌈R_i / T_j⌉) · C_j, over the interfering tasks j of i
/// that are not among `interferers`.
fn suspending_interferers<'a>(
    tasks: &'a [Task],
    placed: &[Placed],
    interferers: &[Rank],
) -> Vec<Suspending<'a>> {
    let mut suspending = Vec::with_capacity(interferers.len());
    for &i in interferers {
        let response = placed[i].response;
        let mut elsewhere: Time = 0;
        for &j in &placed[i].interferers {
            if interferers.binary_search(&j).is_err() {
                let jobs = 1 + response.div_ceil(tasks[j].period);
                elsewhere = elsewhere.saturating_add(jobs * tasks[j].wcet);
            }
        }
        let delay = response - tasks[i].wcet;
        suspending.push(Suspending {
            task: &tasks[i],
            delay,
            suspension: elsewhere.min(delay),
        });
    }
    suspending
}

/// Which suspensions count as blocking. The others count as release jitter.
#[derive(Debug, Clone, Copy)]
enum AsBlocking {
    Never,
    /// Those with S_i ≤ C_i.
    IfShort,
    /// Those for which [`jitter_costs_more`].
    IfCheaper,
}

impl AsBlocking {
    const ALL: [Self; 3] = [Self::Never, Self::IfShort, Self::IfCheaper];

    /// The interfering tasks with their jitters, lowest first. Each has the suspensions that count
    /// as blocking from itself down, and its own R_i − C_i if its suspension is not among them.
    fn jitters<'a>(self, interferers: &[Suspending<'a>]) -> Vec<Jittered<'a>> {
        let mut jittered = Vec::with_capacity(interferers.len());
        let mut blocking: Time = 0;
        for (place, interferer) in interferers.iter().enumerate().rev() {
            let is_blocking = match self {
                Self::Never => false,
                Self::IfShort => interferer.suspension <= interferer.task.wcet,
                Self::IfCheaper => jitter_costs_more(interferer, &interferers[..=place]),
            };
            let jitter = if is_blocking {
                blocking = blocking.saturating_add(interferer.suspension);
                blocking
            } else {
                blocking.saturating_add(interferer.delay)
            };
            jittered.push(Jittered {
                task: interferer.task,
                jitter,
            });
        }
        jittered
    }
}

/// The best bound of the three ways to count the suspensions.
fn response_time(
    task: &Task,
    interferers: &[Suspending<'_>],
    quota: &mut Quota,
) -> Result<ResponseWindow, OutOfBudget> {
    let mut best = ResponseWindow::NonePasses;
    for as_blocking in AsBlocking::ALL {
        let above = as_blocking.jitters(interferers);
        let found = busy_window(task, task.wcet, above.iter().copied(), quota)?;
        best = best.or_shorter(found);
    }
    Ok(best)
}

/// Whether u_i · (R_i − C_i) > S_i · Σ u_j, where i is `own` and j goes over the interfering tasks
/// down to it.
fn jitter_costs_more(own: &Suspending<'_>, down_to_it: &[Suspending<'_>]) -> bool {
    let shares: f64 = down_to_it
        .iter()
        .map(|interferer| share(interferer.task))
        .sum();
    let jitter = share(own.task) * own.delay as f64;
    let blocking = own.suspension as f64 * shares;
    if own.suspension == 0 || (jitter - blocking).abs() > MARGIN * blocking {
        return jitter > blocking;
    }
    let jitter = exact_share_of(own.task, own.delay);
    let blocking: BigRational = down_to_it
        .iter()
        .map(|interferer| exact_share_of(interferer.task, own.suspension))
        .sum();
    jitter > blocking
}

/// u · `ticks`.
fn exact_share_of(task: &Task, ticks: Time) -> BigRational {
    let work = u128::from(task.wcet) * u128::from(ticks);
    BigRational::new(work.into(), task.period.into())
}
