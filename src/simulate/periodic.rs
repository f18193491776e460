//! One scenario of a task set, event by event, in memory that does not grow with time.
//!
//! The kernel is faster for many sets. This takes any execution times, and stops wherever it is
//! asked to. Every job is released when it arrives.

use ganglab_model::prelude::*;
use ganglab_model::{JobId, Molding, Preemption, Problem, Rank, Rule, Size, TasksRef, Time, Walk};

use crate::cycle::CycleDetector;
use crate::decisive::{DecisivePairs, Offer};
use crate::releases::Releases;

/// How a stretch of a schedule goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Advance {
    InTime,
    Misses(JobId<Rank>),
}

/// What can end the stretch that follows a walk, apart from a release.
struct Events {
    /// A job ends, or may come to fit.
    first_change: Time,
    first_due: Time,
}

/// A schedule in progress. It rests after the deadline checks of an instant and before its
/// releases.
#[derive(Clone)]
pub struct PeriodicSchedule<'a> {
    tasks: TasksRef<'a>,
    problem: &'a Problem,
    rule: Rule,
    releases: Releases,
    running: Vec<Rank>,
    /// The work left of each task's latest job.
    pub left: Vec<Time>,
    /// With a choice of widths, the size at which each task's latest job has last run. `left` is
    /// work at that size. For rigid tasks it is empty.
    sizes: Vec<Option<Size>>,

    /// The last instant so far at which no earlier job was unfinished.
    pub last_idle: Time,
    /// The longest response time so far of each task, if it was asked for.
    pub responses: Vec<Time>,
    /// Those of its walks so far, if they were asked for.
    pub pairs: Option<DecisivePairs>,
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
            sizes: vec![None; problem.tables().len()],
            last_idle: 0,
            responses: Vec::new(),
            pairs: None,
        }
    }

    /// The same schedule, which also keeps its [`Self::responses`].
    pub fn keeping_responses(self) -> Self {
        Self {
            responses: vec![0; self.left.len()],
            ..self
        }
    }

    /// The same schedule, which also keeps its [`Self::pairs`].
    pub fn keeping_pairs(self) -> Self {
        let pairs = DecisivePairs::new(self.left.len(), self.rule, self.problem.molding.is_some());
        Self {
            pairs: Some(pairs),
            ..self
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
        while self.releases.now < end {
            let next_release = self.releases.release(self.problem, |job| {
                self.left[job.task] = actual(job);
                if let Some(size) = self.sizes.get_mut(job.task.index()) {
                    *size = None;
                }
            });
            let now = self.releases.now;
            let Events {
                first_change,
                first_due,
            } = self.walk();
            let until = end.min(next_release).min(first_change).min(first_due);
            self.releases.now = until;
            let left = &mut self.left;
            for &task in &self.running {
                left[task] -= until - now;
                if let Some(longest) = self.responses.get_mut(task.index()) {
                    *longest =
                        (until - self.releases.latest(self.problem, task).release).max(*longest);
                }
            }
            if until == first_change {
                self.running.retain(|&task| left[task] > 0);
                self.releases.order.retain(|&task| left[task] > 0);
            }
            if self.releases.order.iter().all(|&task| left[task] == 0) {
                self.last_idle = until;
            } else if until == first_due {
                let late = Rank::all(left.len())
                    .filter(|&task| left[task] > 0 && self.releases.due[task] == until);
                if let Some(task) = late.min_by_key(|&task| self.problem.rows[task]) {
                    return Advance::Misses(self.releases.latest(self.problem, task));
                }
            }
        }
        Advance::InTime
    }

    /// Decides which jobs run from now on.
    #[inline]
    fn walk(&mut self) -> Events {
        let now = self.releases.now;
        match self.tasks.preemption() {
            Preemption::Preemptive => self.running.clear(),
            Preemption::NonPreemptive => {}
        }
        let holders = self.running.len();
        let held: u32 = self.running.iter().map(|&task| self.width(task)).sum();
        let mut walk = Walk::new(self.rule, self.problem.processors - held);
        let mut events = Events {
            first_change: Time::MAX,
            first_due: Time::MAX,
        };
        for &task in &self.releases.order {
            if self.left[task] == 0 {
                continue;
            }
            let due = self.releases.due[task];
            events.first_due = events.first_due.min(due);
            let holds = self.running[..holders].contains(&task);
            let runs = match &self.problem.molding {
                _ if holds => true,
                None => walk.offer(self.problem.tasks[task].width),
                Some(Molding { fit, tables }) => {
                    let last = self.sizes[task];
                    let taken = walk.offer_sizes(*fit, &tables[task], last, due - now);
                    if let Some(size) = taken {
                        self.left[task] = size.work_left(self.left[task], last);
                        self.sizes[task] = taken;
                    } else if let Some(instant) = fit.relaxes_at(&tables[task], due, now) {
                        events.first_change = events.first_change.min(instant);
                    }
                    taken.is_some()
                }
            };
            if runs {
                events.first_change = events.first_change.min(now + self.left[task]);
            }
            if runs && !holds {
                self.running.push(task);
            }
            if let Some(pairs) = self.pairs.as_mut().filter(|_| !holds) {
                pairs.offers.push(Offer {
                    rank: task,
                    width: self.problem.tasks[task].width,
                    runs,
                });
            }
        }
        if let Some(pairs) = &mut self.pairs {
            pairs.note_walk(self.problem.processors - held);
        }
        events
    }

    /// The width of a task's latest job, which has started.
    fn width(&self, task: Rank) -> u32 {
        let taken = self.sizes.get(task.index()).copied().flatten();
        taken.map_or(self.problem.tasks[task].width, |size| size.width)
    }

    /// What a cycle detector compares: the work left of each task, and with a choice of widths
    /// also the width of each unfinished job, or 0 if it has not started.
    pub fn state(&self) -> Vec<Time> {
        let width = |(size, &left): (&Option<Size>, &Time)| match size {
            Some(size) if left > 0 => Time::from(size.width),
            _ => 0,
        };
        let widths = self.sizes.iter().zip(&self.left).map(width);
        self.left.iter().copied().chain(widths).collect()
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
    pub fn pending(&self) -> impl Iterator<Item = (JobId<Rank>, Time)> + '_ {
        Rank::all(self.left.len())
            .filter(|&task| self.left[task] > 0)
            .map(|task| (self.releases.latest(self.problem, task), self.left[task]))
    }
}
