//! Plain references for sporadic tasks without preemption, which go tick by tick.

use std::collections::HashSet;

use ganglab_model::{JobId, NonPreemptiveTasks, Row, Rule, Task, Time};

/// A task between two ticks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Plain {
    /// Since its last release, up to its period.
    age: Time,
    is_waiting: bool,
    /// Of a job that runs. Its execution time is chosen when it starts.
    left: Time,
}

/// Each state in which the task at `rank` of one of `states` is replaced by one of its choices.
fn branch(
    states: Vec<Vec<Plain>>,
    rank: usize,
    choices: impl Fn(Plain) -> Vec<Plain>,
) -> Vec<Vec<Plain>> {
    let mut branches = Vec::new();
    for state in states {
        for choice in choices(state[rank]) {
            let mut branch = state.clone();
            branch[rank] = choice;
            branches.push(branch);
        }
    }
    branches
}

/// The ranks whose waiting jobs start. `rules` says what the walk does at a job of each task.
fn starting(problem: &NonPreemptiveTasks, rules: &[Rule], state: &[Plain]) -> Vec<usize> {
    let tasks = &problem.tasks;
    let running = (0..tasks.len()).filter(|&rank| state[rank].left > 0);
    let mut free = problem.processors - running.map(|rank| tasks[rank].width).sum::<u32>();
    let mut waiting: Vec<usize> = (0..tasks.len())
        .filter(|&rank| state[rank].is_waiting)
        .collect();
    if !problem.fixed {
        waiting.sort_by_key(|&rank| tasks[rank].deadline - state[rank].age);
    }
    let mut started = Vec::new();
    for rank in waiting {
        if tasks[rank].width <= free {
            free -= tasks[rank].width;
            started.push(rank);
        } else if rules[rank] == Rule::Stop {
            break;
        }
    }
    started
}

fn successors(problem: &NonPreemptiveTasks, rules: &[Rule], state: Vec<Plain>) -> Vec<Vec<Plain>> {
    let mut released = vec![state];
    for (rank, task) in problem.tasks.iter().enumerate() {
        let fresh = Plain {
            age: 0,
            is_waiting: true,
            left: 0,
        };
        released = branch(released, rank, |old| match old.age == task.period {
            true => vec![old, fresh],
            false => vec![old],
        });
    }
    let mut all = Vec::new();
    for state in released {
        let started = starting(problem, rules, &state);
        let mut states = vec![state];
        for rank in started {
            let task = &problem.tasks[rank];
            states = branch(states, rank, |old| {
                let running = |left| Plain {
                    is_waiting: false,
                    left,
                    ..old
                };
                (task.bcet..=task.wcet).map(running).collect()
            });
        }
        all.extend(states);
    }
    for state in &mut all {
        for (plain, task) in state.iter_mut().zip(&problem.tasks) {
            plain.age = task.period.min(plain.age + 1);
            plain.left = plain.left.saturating_sub(1);
        }
    }
    all
}

pub fn can_miss(problem: &NonPreemptiveTasks, rule: Rule) -> bool {
    can_miss_with(problem, &vec![rule; problem.tasks.len()])
}

/// Lists every state, with no shortcut. Each task has a rule of its own.
pub fn can_miss_with(problem: &NonPreemptiveTasks, rules: &[Rule]) -> bool {
    let idle = |task: &Task| Plain {
        age: task.period,
        is_waiting: false,
        left: 0,
    };
    let is_late = |(plain, task): (&Plain, &Task)| {
        (plain.is_waiting || plain.left > 0) && plain.age >= task.deadline
    };
    let mut open: Vec<Vec<Plain>> = vec![problem.tasks.iter().map(idle).collect()];
    let mut seen = HashSet::new();
    while let Some(state) = open.pop() {
        for next in successors(problem, rules, state) {
            if next.iter().zip(&problem.tasks).any(is_late) {
                return true;
            }
            if seen.insert(next.clone()) {
                open.push(next);
            }
        }
    }
    false
}

/// Checks tick by tick that the tasks allow these jobs and execution times, and that the late job
/// is unfinished when due.
pub fn assert_misses(
    problem: &NonPreemptiveTasks,
    rule: Rule,
    jobs: &[(JobId<Row>, Time)],
    late_job: JobId<Row>,
) {
    let rules = &vec![rule; problem.tasks.len()];
    let ranks = problem.ranks();
    let tasks = &problem.tasks;
    let idle = |task: &Task| Plain {
        age: task.period,
        is_waiting: false,
        left: 0,
    };
    let mut state: Vec<Plain> = tasks.iter().map(idle).collect();
    let mut actuals = vec![0; tasks.len()];
    let late = ranks[late_job.task.index()];
    for now in 0..late_job.release + tasks[late].deadline {
        for &(id, actual) in jobs.iter().filter(|job| job.0.release == now) {
            let rank = ranks[id.task.index()];
            assert!(state[rank] == idle(&tasks[rank]), "{problem:?} {jobs:?}");
            assert!((tasks[rank].bcet..=tasks[rank].wcet).contains(&actual));
            state[rank].age = 0;
            state[rank].is_waiting = true;
            actuals[rank] = actual;
        }
        for rank in starting(problem, rules, &state) {
            state[rank].is_waiting = false;
            state[rank].left = actuals[rank];
        }
        for (plain, task) in state.iter_mut().zip(tasks) {
            plain.age = task.period.min(plain.age + 1);
            plain.left = plain.left.saturating_sub(1);
        }
    }
    let is_unfinished = state[late].is_waiting || state[late].left > 0;
    assert!(is_unfinished, "{problem:?} {jobs:?}");
}
