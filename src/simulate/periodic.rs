//! One scenario of a task set, event by event, in memory that does not grow with time.
//!
//! The kernel is faster for many sets. This takes any execution times, and stops wherever it is
//! asked to. Every job is released when it arrives.

use super::cycle::CycleDetector;
use super::releases::Releases;
use crate::model::{Preemption, Problem, Rank, Rule, TasksRef, Time, Walk};
use crate::simulate::JobId;

/// How a stretch of a schedule goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub(crate) enum Advance {
    InTime,
    Misses(JobId<Rank>),
}

/// A schedule in progress. It rests after the deadline checks of an instant and before its
/// releases.
#[derive(Clone)]
pub(crate) struct PeriodicSchedule<'a> {
    tasks: TasksRef<'a>,
    problem: &'a Problem,
    rule: Rule,
    releases: Releases,
    running: Vec<Rank>,
    /// The work left of each task's latest job.
    pub left: Vec<Time>,

    /// The last instant so far at which no earlier job was unfinished.
    pub last_idle: Time,
}

impl<'a> PeriodicSchedule<'a> {
    pub fn new(tasks: impl Into<TasksRef<'a>>, rule: Rule) -> Self {
        let tasks = tasks.into();
        let problem = tasks.problem();
        Self {
            tasks,
            problem,
            rule,
            releases: Releases::new(problem),
            running: Vec::new(),
            left: vec![0; problem.tasks.len()],
            last_idle: 0,
        }
    }

    /// What says how far the WCET schedule must be followed, with a budget of `jobs`.
    pub fn cycle_detector(&self, jobs: u64) -> CycleDetector<'a> {
        CycleDetector::new(
            &self.problem.tasks,
            self.tasks.repeats_from_settle_time(),
            jobs,
        )
    }

    /// Runs on to `end` with the execution times `actual`, or to the first job that misses.
    /// Of several that miss at once, it gives the one of the earliest row.
    pub fn advance(&mut self, end: Time, actual: impl Fn(JobId<Rank>) -> Time) -> Advance {
        let tasks = &self.problem.tasks;
        while self.releases.now < end {
            let left = &mut self.left;
            let mut until = self
                .releases
                .release(self.problem, |job| left[job.task] = actual(job))
                .min(end);
            let now = self.releases.now;
            match self.tasks.preemption() {
                Preemption::Preemptive => self.running.clear(),
                Preemption::NonPreemptive => {}
            }
            let holders = self.running.len();
            let held: u32 = self.running.iter().map(|&task| tasks[task].width).sum();
            let mut walk = Walk::new(self.rule, self.problem.processors - held);
            let mut first_due = Time::MAX;
            for &task in self.releases.order.iter().filter(|&&task| left[task] > 0) {
                first_due = first_due.min(self.releases.due[task]);
                if self.running[..holders].contains(&task) {
                    until = until.min(now + left[task]);
                } else if walk.offer(tasks[task].width) {
                    until = until.min(now + left[task]);
                    self.running.push(task);
                }
            }
            until = until.min(first_due);
            self.releases.now = until;
            for &task in &self.running {
                left[task] -= until - now;
            }
            self.running.retain(|&task| left[task] > 0);
            if left.iter().all(|&work| work == 0) {
                self.last_idle = until;
            } else if until == first_due {
                let late = Rank::all(tasks.len())
                    .filter(|&task| left[task] > 0 && self.releases.due[task] == until);
                if let Some(task) = late.min_by_key(|&task| self.problem.rows[task]) {
                    return Advance::Misses(self.releases.latest(self.problem, task));
                }
            }
        }
        Advance::InTime
    }

    /// Runs on to `end` with every job at its wcet.
    pub fn advance_at_wcet(&mut self, end: Time) -> Advance {
        let tasks = &self.problem.tasks;
        self.advance(end, |job| tasks[job.task].wcet)
    }

    pub fn now(&self) -> Time {
        self.releases.now
    }

    /// The unfinished jobs, with the work that each has left.
    pub(crate) fn pending(&self) -> impl Iterator<Item = (JobId<Rank>, Time)> + '_ {
        Rank::all(self.left.len())
            .filter(|&task| self.left[task] > 0)
            .map(|task| (self.releases.latest(self.problem, task), self.left[task]))
    }
}
