//! A miss at an instant that may be far beyond 64 bits.

use num_bigint::BigUint;

use ganglab_model::{Rule, Scenario, Task, TasksRef, Time};

use crate::run::MissingRun;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DistantMiss {
    /// A run from an empty system at this instant shows it.
    pub start: BigUint,
    /// The late job and the early finishes, with their releases counted from `start`.
    pub scenario: Scenario,
    /// Whether the system is known to be empty at the start only if earlier jobs end early.
    pub follows_early_finishes: bool,
}

impl DistantMiss {
    /// Its jobs as a run of rigid sporadic tasks. That fails if the run is too long to list.
    pub fn as_run(&self, tasks: TasksRef<'_>, rule: Rule) -> Option<MissingRun> {
        let late = tasks.problem().ranks()[self.scenario.job.task.index()];
        let tasks = tasks.cut_below(late);
        let offsets = tasks
            .tasks
            .iter()
            .map(|task| time_to_release(task, &self.start));
        let run = MissingRun::of_periodic(&tasks.with_offsets(offsets), rule, 0, &self.scenario)?;
        Some(run.shifted_to_zero())
    }
}

/// The tasks with their offsets counted from `start`, before which they release nothing.
pub fn restarted(tasks: &[Task], start: &BigUint) -> Vec<Task> {
    tasks
        .iter()
        .map(|task| task.with_offset(time_to_release(task, start)))
        .collect()
}

/// From `start` to the task's first release at or after it.
pub(super) fn time_to_release(task: &Task, start: &BigUint) -> Time {
    match Time::try_from(start) {
        Ok(start) if start <= task.offset => task.offset - start,
        _ => {
            let since_release = Time::try_from((start - task.offset) % task.period)
                .expect("a remainder is below the period");
            (task.period - since_release) % task.period
        }
    }
}
