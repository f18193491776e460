//! Follows a scenario of a periodic task set on the plain simulator.

use ganglab_model::{JobId, PreemptiveTasks, Rank, Row, Rule, Scenario, Scheduler, TasksRef, Time};
use ganglab_simulate::{Advance, Dispatcher, PeriodicSchedule};

/// The last instant before any job of a scenario at which the WCET schedule has no unfinished job.
/// It is 0 if that schedule misses before them.
pub fn last_idle<'a>(scenario: &Scenario, problem: impl Into<TasksRef<'a>>, rule: Rule) -> Time {
    let changed = scenario.shortened.iter().chain(&scenario.delayed);
    let first_release = changed
        .map(|(job, _)| job.release)
        .fold(scenario.job.release, Time::min);
    let mut schedule = PeriodicSchedule::new(problem, rule);
    match schedule.advance_at_wcet(first_release) {
        Advance::InTime => schedule.last_idle,
        Advance::Misses(_) => 0,
    }
}

/// A scenario that is said to miss, and has not been replayed yet.
pub(crate) struct Miss<Id> {
    pub job: Id,
    /// The jobs that finish before their wcet, with their execution times.
    pub shortened: Vec<(Id, Time)>,
}

impl Miss<JobId<Rank>> {
    /// Runs it from time 0, and keeps it only if some job does miss.
    pub(crate) fn replay(self, problem: &PreemptiveTasks) -> Option<Scenario> {
        self.replay_under(problem, &Scheduler::Gang)
    }

    /// The same under any dispatcher without slots.
    pub(crate) fn replay_under(
        self,
        problem: &PreemptiveTasks,
        dispatcher: &dyn Dispatcher,
    ) -> Option<Scenario> {
        let deadline = self.job.release + problem.tasks[self.job.task].deadline;
        let candidate = self.by_row(problem);
        let actual =
            |job: JobId<Rank>| candidate.actual(job.by_row(problem), problem.tasks[job.task].wcet);
        let mut schedule = PeriodicSchedule::under(problem, dispatcher);
        match schedule.advance(deadline, actual) {
            Advance::InTime => None,
            Advance::Misses(_) if dispatcher.has_given_up() => None,
            Advance::Misses(late) => Some(Scenario {
                job: late.by_row(problem),
                ..candidate
            }),
        }
    }

    /// The same, with its tasks named by their row.
    fn by_row(self, problem: &PreemptiveTasks) -> Scenario {
        let mut shortened: Vec<(JobId<Row>, Time)> = self
            .shortened
            .into_iter()
            .map(|(job, execution_time)| (job.by_row(problem), execution_time))
            .collect();
        shortened.sort_unstable();
        Scenario {
            job: self.job.by_row(problem),
            shortened,
            delayed: Vec::new(),
        }
    }
}
