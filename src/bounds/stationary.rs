//! Stationary Gang scheduling (Ueter, Günzel, von der Brüggen and Chen).
//!
//! Each task owns a block of processors, and runs when no running job above it holds one of them. A
//! task above k that is held up on processors that k does not use looks to k as if it suspended
//! itself.

use num_rational::BigRational;

use super::analysis::Analysis;
use super::one_gang::busy_window;
use crate::model::{PreemptiveTasks, Quota, Task, Time};

pub(super) const ABOUT: [&str; 2] = [
    "another scheduler: each task keeps to its own processors",
    "Ueter, Günzel, von der Brüggen and Chen (ECRTS 2021); from a public replication, not checked \
     against the paper",
];

/// A task that has its processors.
struct Placed {
    first: u32,
    response: Time,
    /// The tasks above it that share a processor with it.
    rivals: Vec<usize>,
}

pub(super) fn analyse(problem: &PreemptiveTasks, quota: &mut Quota) -> Option<Analysis> {
    let (tasks, m, mut placed) = (&problem.tasks, problem.processors, Vec::<Placed>::new());
    'tasks: for (k, task) in tasks.iter().enumerate() {
        let mut tried = None;
        for first in 0..m {
            quota.spend_or_none(1 + k / 64)?;
            let shares = |&i: &usize| {
                (placed[i].first + m - first) % m < task.width
                    || (first + m - placed[i].first) % m < tasks[i].width
            };
            let rivals: Vec<usize> = (0..k).filter(shares).collect();
            if tried.as_ref() == Some(&rivals) {
                continue;
            }
            if let Some(response) = response_time(tasks, &placed, &rivals, quota)? {
                placed.push(Placed {
                    first,
                    response,
                    rivals,
                });
                continue 'tasks;
            }
            tried = Some(rivals);
        }
        break;
    }
    let block = |k: usize| {
        placed.get(k).map_or(Vec::new(), |own| {
            (0..tasks[k].width)
                .map(|lane| (own.first + lane) % m)
                .collect()
        })
    };
    let responses: Vec<Time> = placed.iter().map(|own| own.response).collect();
    Some(Analysis {
        processors: (0..tasks.len()).map(block).collect(),
        ..Analysis::of_leading(&responses, tasks.len())
    })
}

/// The bound of the next task if it shares processors with `rivals`: the best of three ways to
/// count each rival's suspension, either as blocking or as release jitter.
fn response_time(
    tasks: &[Task],
    placed: &[Placed],
    rivals: &[usize],
    quota: &mut Quota,
) -> Option<Option<Time>> {
    quota.spend_or_none(rivals.len() * (1 + placed.len() / 64))?;
    let delay = |i: usize| placed[i].response - tasks[i].wcet;
    let suspension = |&i: &usize| {
        let elsewhere = placed[i]
            .rivals
            .iter()
            .filter(|j| rivals.binary_search(j).is_err());
        let work =
            elsewhere.map(|&j| (1 + placed[i].response.div_ceil(tasks[j].period)) * tasks[j].wcet);
        work.fold(0, Time::saturating_add).min(delay(i))
    };
    let suspensions: Vec<Time> = rivals.iter().map(suspension).collect();
    let as_blocking: [&dyn Fn(usize) -> bool; 3] = [
        &|_| false,
        &|place| suspensions[place] <= tasks[rivals[place]].wcet,
        &|place| {
            jitter_costs_more(
                tasks,
                &rivals[..=place],
                delay(rivals[place]),
                suspensions[place],
            )
        },
    ];
    let (task, mut best) = (&tasks[placed.len()], None);
    for as_blocking in as_blocking {
        let mut blocking: Time = 0;
        let jitter = |place: usize| {
            let chosen = as_blocking(place);
            blocking = blocking.saturating_add(if chosen { suspensions[place] } else { 0 });
            (
                &tasks[rivals[place]],
                blocking.saturating_add(if chosen { 0 } else { delay(rivals[place]) }),
            )
        };
        let above: Vec<(&Task, Time)> = (0..rivals.len()).rev().map(jitter).collect();
        best = best
            .into_iter()
            .chain(busy_window(task, task.wcet, above.into_iter(), quota)?)
            .min();
    }
    Some(best)
}

/// Whether u_i · `delay` > `suspension` · Σ u_j over `rivals`, of which i is the last.
fn jitter_costs_more(tasks: &[Task], rivals: &[usize], delay: Time, suspension: Time) -> bool {
    let (own, share) = (rivals[rivals.len() - 1], |i: usize| {
        tasks[i].wcet as f64 / tasks[i].period as f64
    });
    let (jitter, blocking) = (
        share(own) * delay as f64,
        suspension as f64 * rivals.iter().map(|&j| share(j)).sum::<f64>(),
    );
    if suspension == 0 || (jitter - blocking).abs() > 1e-9 * blocking {
        return jitter > blocking;
    }
    let times = |i: usize, ticks: Time| {
        BigRational::new(
            (u128::from(tasks[i].wcet) * u128::from(ticks)).into(),
            tasks[i].period.into(),
        )
    };
    times(own, delay) > rivals.iter().map(|&j| times(j, suspension)).sum()
}
