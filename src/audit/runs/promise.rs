//! What a test says by accepting a set: under some scheduler, every job is done by its limit.

use ganglab_bounds::optimal;
use ganglab_decide::prelude::*;
use ganglab_decide::{OwnScheduler, Sizing, Test};
use ganglab_model::prelude::*;
use ganglab_model::{
    Budget, JobId, Policy, Preemption, PreemptiveTasks, Priority, Quota, Row, Scheduler, TaskSet,
    Time, Verdict,
};
use ganglab_simulate::user::{Purpose, Session, UserScheduler, COST_OF_A_CALL};
use ganglab_simulate::{Dispatcher, Unrolled};

use super::jobs::{RankedRun, RunJob};
use super::placed::Placed;

/// What a user's scheduler may spend on one run, in jobs.
const BUDGET_OF_A_RUN: u64 = 10_000 * COST_OF_A_CALL;

#[derive(Debug, Clone)]
pub struct Promise {
    /// With the widths and the order that the test has chosen.
    pub set: TaskSet,
    pub policy: Policy,
    pub scheduler: Scheduler,
    /// If there is one, it takes the place of `scheduler`.
    pub user: Option<UserScheduler>,
    pub is_periodic: bool,
    /// Whether it says only that some scheduler passes the set.
    pub is_of_any_scheduler: bool,
    /// On response times, by row. Empty if the test gave none.
    pub bounds: Vec<Option<Time>>,
    /// Unless it is empty, it takes the place of the walk of `scheduler`.
    pub own: OwnScheduler,
}

impl Promise {
    /// The bound of a row, if that is below its deadline.
    pub fn bound(&self, row: Row) -> Option<Time> {
        let bound = self.bounds.get(row.index()).copied().flatten();
        bound.filter(|&bound| bound < self.set.task(row).deadline)
    }

    /// How long after its arrival each job of a row must be done.
    pub fn limit(&self, row: Row) -> Time {
        self.bound(row).unwrap_or(self.set.task(row).deadline)
    }

    /// The instant by which a job must be done.
    pub fn due(&self, job: JobId<Row>) -> Time {
        job.release + self.limit(job.task)
    }

    pub fn ranked_run(&self, jobs: &[RunJob]) -> RankedRun {
        let mut by_id = jobs.to_vec();
        by_id.sort_unstable_by_key(|job| job.id);
        let ids = by_id.iter().map(|job| job.id);
        let Unrolled { ranked, .. } = Unrolled::of(&self.set, self.policy, ids);
        let delays = Vec::from_iter(by_id.iter().map(|job| job.delay));
        RankedRun {
            jobs: ranked.by_rank(&by_id),
            ranked: ranked.released_after(&delays),
        }
    }

    /// Each job with the instant at which it ends. There are none if a user's scheduler gives up.
    pub(crate) fn simulate(&self, jobs: &[RunJob]) -> Vec<(RunJob, Time)> {
        let ranked_run = self.ranked_run(jobs);
        let dispatcher = self.dispatcher(Purpose::verdict(BUDGET_OF_A_RUN));
        let actual = Vec::from_iter(ranked_run.jobs.iter().map(|job| job.actual));
        let finishes = ranked_run
            .ranked
            .engine(&*dispatcher)
            .run(&actual, &mut ())
            .finish
            .clone();
        if dispatcher.has_given_up() {
            return Vec::new();
        }
        ranked_run.jobs.into_iter().zip(finishes).collect()
    }

    pub fn dispatcher(&self, purpose: Purpose) -> Box<dyn Dispatcher + '_> {
        match self.user {
            Some(user) => Box::new(Session::new(user, &self.set, self.policy.priority, purpose)),
            None if self.own.is_empty() => Box::new(self.scheduler),
            None => Box::new(Placed {
                own: &self.own,
                preemption: self.scheduler.preemption(),
            }),
        }
    }

    /// Whether a run in which a job is late breaks it.
    pub(crate) fn is_broken_by_a_run(&self) -> bool {
        if !self.is_of_any_scheduler {
            return true;
        }
        let tasks = PreemptiveTasks::new(&self.set, Priority::FILE, Preemption::Preemptive);
        let verdict =
            |tasks| optimal::verdict(&tasks, &mut Quota::of(Budget::default().jobs / 100));
        tasks.map(verdict) == Some(Ok(Verdict::Unschedulable))
    }

    /// The exact test of its scheduler, under this order.
    pub fn periodic_test(&self, priority: Priority) -> Test {
        if let Some(user) = self.user {
            return Test::of_user(user, priority);
        }
        let test = Test::exact(self.scheduler, priority);
        if self.set.is_moldable() {
            return test.with_sizing(Sizing::Dispatched(self.policy.fit));
        }
        test
    }
}
