//! This folder simulates one plan of the search without preemption, to see how long its target job
//! waits. A *plan* says when each task releases its jobs, and how long they run. The run begins
//! with the empty system, and ends when the target starts or some job is too late for its wcet.
//!
//! - `state` has the jobs and the processors, and takes them through one instant.
//! - `hold_back` chooses the releases that the plan leaves open, so that they keep the target
//!   waiting.

mod hold_back;
mod state;

use ganglab_model::{Problem, Rule, Time, Walk};

use super::plan::{Plan, PlayedJob};
use state::State;

/// A run is cut off once it has this many jobs.
const MOST_JOBS: usize = 1 << 16;

#[derive(Debug, Clone, Copy)]
pub(super) enum Outcome {
    /// The target waits this long, or at least this long if the run was cut off.
    Waits(Time),
    /// Some job starts too late for its wcet.
    Late,
}

pub(super) struct Played {
    pub outcome: Outcome,
    /// Each task's jobs are in order of release. A late job has its wcet.
    pub jobs: Vec<PlayedJob>,
}

/// No task has C > D.
pub(super) fn play(problem: &Problem, rule: Rule, plan: &Plan) -> Played {
    let mut state = State::new(problem, rule, plan);
    let mut last_walk = Walk::new(rule, problem.processors);
    let outcome = loop {
        let now = state.next_event();
        if let Some(late) = state.waiting.iter().find(|job| job.last_start < now) {
            state.jobs[late.position].actual = problem.tasks[late.key.task].wcet;
            break Outcome::Late;
        }
        state.block_at(now, last_walk);
        last_walk = state.pass(now);
        let target_waits = || state.waiting.iter().any(|job| job.key.task == plan.target);
        let has_started = now >= 0 && !target_waits();
        if has_started || state.jobs.len() >= MOST_JOBS {
            break Outcome::Waits(now.max(0) as Time);
        }
    };
    Played {
        outcome,
        jobs: state.jobs,
    }
}
