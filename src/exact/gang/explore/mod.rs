//! Exploration of every reachable state of plain Gang. It is exact, and affordable only with few
//! ticks.
//!
//! The [`Explorer`] holds just the states that some scenario reaches at an instant. The releases
//! after two hyperperiod boundaries are the same. A state that an earlier boundary had therefore
//! leads to nothing new.

mod explorer;

pub(crate) use explorer::Explored;

use ganglab_model::prelude::*;
use ganglab_model::{
    hyperperiod, JobId, OutOfBudget, PreemptiveJobs, PreemptiveTasks, Rank, Task, Time, HORIZON,
};

use crate::scenario::Miss;
use explorer::Explorer;
use rustc_hash::FxHashSet;

/// A job of a task set as [`JobId::key`] gives it, which sorts by priority.
type PriorityKey = (Time, JobId<Rank>);

/// The hyperperiod, unless a single task takes more than `states` steps in it.
pub(super) fn explorable_period(tasks: &[Task], states: u64) -> Option<Time> {
    let period = hyperperiod(tasks)?;
    for task in tasks {
        let jobs = period / task.period;
        // Each tick between the bcet and the wcet of a job is a step of its own.
        let steps_per_job = task.wcet - task.bcet + 1;
        if jobs.saturating_mul(steps_per_job) > states {
            return None;
        }
    }
    Some(period)
}

/// Explores a task set until a hyperperiod boundary brings no new state.
pub(super) fn tasks(
    problem: &PreemptiveTasks,
    states: u64,
) -> Result<Explored<JobId<Rank>>, OutOfBudget> {
    let tasks = &problem.tasks;
    let period = explorable_period(tasks, states).ok_or(OutOfBudget)?;
    let mut explorer = Explorer::new(problem.processors, states);
    let mut boundary = tasks.iter().map(|task| task.offset).max().unwrap_or(0);
    let mut seen_at_boundaries = FxHashSet::default();
    while boundary <= HORIZON {
        let now = explorer.now();
        if now == boundary {
            explorer.keep_new_states(&mut seen_at_boundaries);
            if explorer.has_no_states() {
                return Ok(Explored::NoMiss);
            }
            boundary += period;
        }
        for id in JobId::released(tasks, now..now + 1) {
            explorer.release(id.key(tasks, problem.fixed), tasks[id.task].job(now));
        }
        let next_releases = tasks.iter().map(|task| task.release_from(now + 1));
        let until = next_releases.fold(boundary, Time::min);
        if let Explored::Missed(miss) = explorer.advance(until)? {
            return Ok(Explored::Missed(without_keys(miss)));
        }
    }
    Err(OutOfBudget)
}

fn without_keys(miss: Miss<PriorityKey>) -> Miss<JobId<Rank>> {
    let id = |(_, id): PriorityKey| id;
    let shortened = miss.shortened.into_iter();
    Miss {
        job: id(miss.job),
        shortened: shortened.map(|(key, time)| (id(key), time)).collect(),
    }
}

/// Explores jobs up to their last deadline.
pub(crate) fn jobs(set: PreemptiveJobs<'_>, states: u64) -> Result<Explored<Rank>, OutOfBudget> {
    let jobs = set.jobs();
    let mut explorer = Explorer::new(set.processors(), states);
    let mut arrivals: Vec<Rank> = Rank::all(jobs.len()).collect();
    arrivals.sort_by_key(|&rank| jobs[rank].release);
    for rank in arrivals {
        if let Explored::Missed(miss) = explorer.advance(jobs[rank].release)? {
            return Ok(Explored::Missed(miss));
        }
        explorer.release(rank, jobs[rank]);
    }
    let last_deadline = jobs.iter().map(|job| job.deadline).max().unwrap_or(0);
    explorer.advance(last_deadline)
}
