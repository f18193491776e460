//! The envelope of a periodic schedule: bounds on the work left of each job that hold in every
//! scenario.
//!
//! Each job has bounds lo ≤ hi, which start at its bcet and its wcet. A walk finds for each job
//! whether it *may* run, in some scenario, and whether it *must*, in all in which it is unfinished.
//! Then lo falls if it may, and hi if it must.
//!
//! # Proof
//!
//! Let the bounds hold at the start of a tick. A job with lo > 0 is unfinished in every scenario,
//! and one with hi = 0 in none. Under plain Gang, [`FreeCounts`] then holds the processors that are
//! free when the real walk reaches each job. Under `limited`, a job runs just if it fits beside all
//! unfinished jobs above it. Their widths total at least those with lo > 0, and at most those with
//! hi > 0.
//!
//! So a job that runs is one that may, and its lo falls as its work does. A job whose hi falls
//! either runs or is done. The bounds hold after the tick too. The walk looks only at which bounds
//! are 0, so it stays the same until a bound reaches 0, a job is released or one is due.
//!
//! A job is dropped at its deadline. So the bounds hold in each scenario up to its first miss, and
//! the job that misses there is a suspect. With no suspect, no scenario misses.

use super::free_counts::{Chance, FreeCounts};
use crate::model::{PreemptiveTasks, Rank, Rule, Time};
use crate::simulate::{JobId, Releases};

/// A job that the envelope cannot clear, with the work it may have left at its deadline.
#[derive(Debug, Clone, Copy)]
pub(super) struct Suspect {
    pub job: JobId<Rank>,
    pub excess: Time,
    /// Whether it has work left there in every scenario.
    pub certain: bool,
}

/// Bounds on the work left of each task's latest job, over all scenarios.
#[derive(Clone)]
pub(super) struct Envelope<'a> {
    problem: &'a PreemptiveTasks,
    rule: Rule,
    releases: Releases,
    free: FreeCounts,
    lo: Vec<Time>,
    hi: Vec<Time>,
}

impl<'a> Envelope<'a> {
    pub fn new(problem: &'a PreemptiveTasks, rule: Rule) -> Self {
        let zeros = vec![0; problem.tasks.len()];
        Self {
            problem,
            rule,
            releases: Releases::new(problem),
            free: FreeCounts::new(problem.processors),
            lo: zeros.clone(),
            hi: zeros,
        }
    }

    /// At `start`, where any work may be left that can still meet its deadline. Every task has
    /// released before then.
    pub fn of_any_state(problem: &'a PreemptiveTasks, rule: Rule, start: Time) -> Self {
        let mut envelope = Self {
            releases: Releases::at(problem, start),
            ..Self::new(problem, rule)
        };
        for (position, task) in problem.tasks.iter().enumerate() {
            envelope.hi[position] = task
                .wcet
                .min(envelope.releases.due[position].saturating_sub(start));
        }
        envelope
    }

    pub fn now(&self) -> Time {
        self.releases.now
    }

    /// The bounds, for comparing one instant with another.
    pub fn state(&self) -> Vec<Time> {
        [&self.hi[..], &self.lo[..]].concat()
    }

    /// Runs on to `end`, or for `events` events if that is sooner. A job that may miss is dropped
    /// at its deadline.
    pub fn advance(&mut self, end: Time, events: usize, suspects: &mut Vec<Suspect>) {
        let Self {
            problem,
            rule,
            releases,
            free,
            lo,
            hi,
        } = self;
        let mut moving = Vec::with_capacity(lo.len());
        for _ in 0..events {
            let now = releases.now;
            if now == end {
                return;
            }
            let mut until = end.min(releases.release(problem, |job| {
                (lo[job.task], hi[job.task]) =
                    (problem.tasks[job.task].bcet, problem.tasks[job.task].wcet);
            }));
            free.reset();
            moving.clear();
            // Under `limited`, a job runs if it fits beside all the active ones above it.
            let (mut least, mut most) = (0, 0);
            for &task in releases.order.iter().filter(|&&task| hi[task] > 0) {
                let width = problem.tasks[task].width;
                let chance = match rule {
                    Rule::Skip => free.offer(width, lo[task] > 0),
                    Rule::Stop => Chance {
                        may: least + width <= problem.processors,
                        must: most + width <= problem.processors,
                    },
                };
                (least, most) = (least + if lo[task] > 0 { width } else { 0 }, most + width);
                let lowers_lo = chance.may && lo[task] > 0;
                until = until.min(if lowers_lo { now + lo[task] } else { Time::MAX });
                until = until
                    .min(if chance.must {
                        now + hi[task]
                    } else {
                        Time::MAX
                    })
                    .min(releases.due[task]);
                moving.push((task, lowers_lo, chance.must));
            }
            releases.now = until;
            for &(task, lowers_lo, lowers_hi) in &moving {
                lo[task] -= if lowers_lo { until - now } else { 0 };
                hi[task] -= if lowers_hi { until - now } else { 0 };
                if releases.due[task] == until && hi[task] > 0 {
                    suspects.push(Suspect {
                        job: releases.latest(problem, task),
                        excess: hi[task],
                        certain: lo[task] > 0,
                    });
                    (lo[task], hi[task]) = (0, 0);
                }
            }
        }
    }

    /// The jobs that may be unfinished, with the least and the most work that each has left.
    pub fn pending(&self) -> impl Iterator<Item = (JobId<Rank>, Time, Time)> + '_ {
        let open = Rank::all(self.hi.len()).filter(|&task| self.hi[task] > 0);
        open.map(|task| {
            (
                self.releases.latest(self.problem, task),
                self.lo[task],
                self.hi[task],
            )
        })
    }
}
