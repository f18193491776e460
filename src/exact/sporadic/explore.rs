//! Exploration of every state that sporadic tasks can reach, one tick at a time.
//!
//! A state has, for each task, the wcet that its job has not used yet, and the ticks until it may
//! release again. An idle task that may release sooner can do whatever it could do later. So of the
//! states that agree on the busy tasks, only those are kept that no other is ahead of.
//!
//! # Proof
//!
//! Each tick tries every subset of the releases that are allowed, and every subset of the early
//! ends that can matter. An early end cannot matter where Gang acts as `limited`, which is
//! predictable, nor for the lowest task of a fixed order, which delays no other. A state that is
//! ahead of another can copy its every move, by releasing no sooner than that one does, and the
//! same jobs are then active. So if any run misses, a kept state leads to one that does.

use rustc_hash::FxHashMap;

use crate::exact::bits::subsets;
use crate::model::{PreemptiveTasks, Quota, Rank, Rule, Task, Time};
use crate::simulate::JobId;

/// The most tasks. A set of them is the bits of a `u16`.
const TASKS: usize = 12;
/// It is not tried if the product of the periods is more than this many times the budget.
const HOPELESS: f64 = 64.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
struct State {
    left: [u16; TASKS],
    wait: [u16; TASKS],
}

/// A state, and the tick that first led to it.
struct Node {
    state: State,
    parent: usize,
    released: u16,
    ended_early: u16,
    /// Whether a later state is ahead of it.
    outdone: bool,
}

/// The jobs of a run that misses, if there is one, with tasks by position. `None` if the quota ran
/// out.
pub(super) fn explore(
    problem: &PreemptiveTasks,
    rule: Rule,
    quota: &mut Quota,
) -> Option<Option<Vec<(JobId<Rank>, Time)>>> {
    let tasks = &problem.tasks;
    let small = tasks.len() <= TASKS && tasks.iter().all(|task| task.period <= u16::MAX.into());
    if !small
        || tasks.iter().map(|task| task.period as f64).product::<f64>() > HOPELESS * quota.0 as f64
    {
        return None;
    }
    let among = |wanted: &dyn Fn(usize) -> bool| {
        (0..tasks.len())
            .filter(|&task| wanted(task))
            .fold(0u16, |bits, task| bits | 1 << task)
    };
    let members = |bits: u16| (0..tasks.len()).filter(move |task| bits >> task & 1 == 1);
    // Where no job overtakes another, ending early can do no harm. Nor can the lowest task do any.
    let anomalous = among(&|task| {
        rule == Rule::Skip
            && !problem.never_overtakes()
            && !(problem.fixed && task == tasks.len() - 1)
    });
    let mut nodes = vec![Node {
        state: State::default(),
        parent: 0,
        released: 0,
        ended_early: 0,
        outdone: false,
    }];
    let mut frontiers = FxHashMap::from_iter([(State::default(), vec![0])]);
    for parent in 0.. {
        let Some(&Node {
            state: before,
            outdone,
            ..
        }) = nodes.get(parent)
        else {
            break;
        };
        for released in subsets(among(&|task| before.wait[task] == 0)).filter(|_| !outdone) {
            let mut ticked = before;
            members(released).for_each(|task| {
                (ticked.left[task], ticked.wait[task]) =
                    (tasks[task].wcet as u16, tasks[task].period as u16)
            });
            let ran = tick(problem, rule, &mut ticked);
            let late = |task: usize| {
                ticked.left[task] > 0
                    && Time::from(ticked.left[task]) > to_deadline(&tasks[task], ticked.wait[task])
            };
            if among(&late) != 0 {
                nodes.push(Node {
                    state: ticked,
                    parent,
                    released,
                    ended_early: 0,
                    outdone: false,
                });
                return Some(Some(jobs(problem, &nodes)));
            }
            let may_end = among(&|task| {
                ticked.left[task] > 0
                    && tasks[task].wcet - Time::from(ticked.left[task]) >= tasks[task].bcet
            });
            for ended_early in subsets(ran & may_end & anomalous) {
                quota.spend_or_none(1)?;
                let mut state = ticked;
                members(ended_early).for_each(|task| state.left[task] = 0);
                let busy = State {
                    wait: std::array::from_fn(|task| {
                        if state.left[task] > 0 {
                            state.wait[task]
                        } else {
                            0
                        }
                    }),
                    ..state
                };
                let ahead = |a: &State, b: &State| {
                    a.wait
                        .iter()
                        .zip(&b.wait)
                        .fold(true, |all, (a, b)| all & (a <= b))
                };
                let frontier = frontiers.entry(busy).or_default();
                if !frontier
                    .iter()
                    .any(|&other| ahead(&nodes[other].state, &state))
                {
                    frontier.retain(|&other| {
                        nodes[other].outdone = ahead(&state, &nodes[other].state);
                        !nodes[other].outdone
                    });
                    frontier.push(nodes.len());
                    nodes.push(Node {
                        state,
                        parent,
                        released,
                        ended_early,
                        outdone: false,
                    });
                }
            }
        }
    }
    Some(None)
}

fn to_deadline(task: &Task, wait: u16) -> Time {
    (Time::from(wait) + task.deadline).saturating_sub(task.period)
}

/// Runs one tick, and returns the tasks that ran.
fn tick(problem: &PreemptiveTasks, rule: Rule, state: &mut State) -> u16 {
    let (tasks, mut free, mut ran) = (&problem.tasks, problem.processors, 0);
    let order = &mut std::array::from_fn::<usize, TASKS, _>(|task| task)[..tasks.len()];
    if !problem.fixed {
        order.sort_by_key(|&task| to_deadline(&tasks[task], state.wait[task]));
    }
    for &task in &*order {
        if state.left[task] > 0 && tasks[task].width <= free {
            free -= tasks[task].width;
            state.left[task] -= 1;
            ran |= 1 << task;
        } else if state.left[task] > 0 && rule == Rule::Stop {
            break;
        }
    }
    state
        .wait
        .iter_mut()
        .for_each(|wait| *wait = wait.saturating_sub(1));
    ran
}

/// The jobs on the way to the last node.
fn jobs(problem: &PreemptiveTasks, nodes: &[Node]) -> Vec<(JobId<Rank>, Time)> {
    let mut path: Vec<usize> =
        std::iter::successors(Some(nodes.len() - 1), |&node| Some(nodes[node].parent))
            .take_while(|&node| node > 0)
            .collect();
    path.reverse();
    let (mut jobs, mut latest) = (Vec::new(), [0; TASKS]);
    for (release, node) in (0..).zip(path.into_iter().map(|node| &nodes[node])) {
        for (task, &Task { wcet, .. }) in problem.tasks.iter().enumerate() {
            let mut left = Time::from(nodes[node.parent].state.left[task]);
            if node.released >> task & 1 == 1 {
                (latest[task], left) = (jobs.len(), wcet);
                jobs.push((
                    JobId {
                        task: Rank::new(task),
                        release,
                    },
                    wcet,
                ));
            }
            if node.ended_early >> task & 1 == 1 {
                jobs[latest[task]].1 = wcet - left + 1;
            }
        }
    }
    jobs
}
