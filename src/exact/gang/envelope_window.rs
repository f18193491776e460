//! A [window](super::window) as the proofs take it: bounds that hold in every scenario, in place of
//! real jobs.

use super::window::Window;
use crate::exact::envelope::{UnderWay, WorkLeft};
use crate::model::{Job, PreemptiveJobs, PreemptiveTasks, Rank, Time};
use crate::simulate::JobId;

/// What is known of a job from the start of a window on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct EnvelopeJob {
    /// Its release, or the start of the window if it is under way there.
    pub release: Time,
    pub width: u32,
    /// The work that it has then. A job that is under way may have none.
    pub work: WorkLeft,
    /// It is surely done by then, if it meets its deadline. This is at most that deadline.
    pub done_by: Time,
}

impl EnvelopeJob {
    /// A job of which no more is known than that it meets its deadline.
    pub fn of(job: &Job) -> Self {
        // Every field is named, so that a new one cannot pass unnoticed.
        let Job {
            release,
            width,
            bcet,
            wcet,
            deadline,
            // Preemptive jobs have none.
            jitter: _,
        } = *job;
        Self {
            release,
            width,
            work: WorkLeft { lo: bcet, hi: wcet },
            done_by: deadline,
        }
    }

    /// The same job, seen from `start` on, which is before `done_by`.
    ///
    /// A job that is under way has no more work left than time until `done_by`, if that is by the
    /// target's deadline. Otherwise that much work still lasts to the target's deadline, so the cut
    /// changes nothing before it.
    fn seen_from(self, start: Time) -> Self {
        if self.release >= start {
            return self;
        }
        Self {
            release: start,
            work: WorkLeft {
                lo: 0,
                hi: self.work.hi.min(self.done_by - start),
            },
            ..self
        }
    }

    /// The same job, to be shown done by `deadline`.
    pub fn as_target(&self, deadline: Time) -> Target {
        Target {
            release: self.release,
            width: self.width,
            work: self.work,
            deadline,
        }
    }
}

/// The job that a proof is about.
#[derive(Debug, Clone, Copy)]
pub(super) struct Target {
    pub release: Time,
    pub width: u32,
    pub work: WorkLeft,
    /// The proof is to show that it is done by then.
    pub deadline: Time,
}

impl Target {
    fn of(job: &Job) -> Self {
        EnvelopeJob::of(job).as_target(job.deadline)
    }

    /// D, the time from its release to its deadline.
    pub fn relative_deadline(&self) -> Time {
        self.deadline - self.release
    }
}

/// A target, and the jobs above it that can delay it. Those are taken to meet their deadlines.
#[derive(Debug, Clone)]
pub(in crate::exact) struct EnvelopeWindow {
    pub(super) processors: u32,
    /// In priority order.
    pub(super) above: Vec<EnvelopeJob>,
    pub(super) target: Target,
}

impl EnvelopeWindow {
    /// From `start` on, where the envelope has some jobs `under_way`. `None` if it is too large.
    pub(super) fn of_tasks(
        problem: &PreemptiveTasks,
        target: JobId<Rank>,
        start: Time,
        under_way: impl Iterator<Item = UnderWay>,
    ) -> Option<Self> {
        let window = Window::of_tasks(problem, target, start, under_way)?;
        let (target, above) = window.jobs.split_last()?;
        Some(Self {
            processors: window.processors,
            above: above.iter().map(EnvelopeJob::of).collect(),
            target: Target::of(target),
        })
    }

    /// From `start` on, which is no later than the target's release. `done_by` has an instant for
    /// each job of `set`, which is after `start` for those `above` the target.
    pub fn of_jobs(
        set: PreemptiveJobs<'_>,
        above: &[Rank],
        target: Rank,
        start: Time,
        done_by: &[Time],
    ) -> Self {
        let known = |rank: Rank| EnvelopeJob {
            done_by: done_by[rank],
            ..EnvelopeJob::of(&set.jobs()[rank])
        };
        Self {
            processors: set.processors(),
            above: above
                .iter()
                .map(|&rank| known(rank).seen_from(start))
                .collect(),
            target: Target::of(&set.jobs()[target]),
        }
    }

    /// All of `set`, with its lowest job as the target.
    #[cfg(test)]
    pub(super) fn of_all(set: PreemptiveJobs<'_>) -> Self {
        let above: Vec<Rank> = Rank::all(set.lowest().index()).collect();
        let deadlines: Vec<Time> = set.jobs().iter().map(|job| job.deadline).collect();
        Self::of_jobs(set, &above, set.lowest(), 0, &deadlines)
    }
}
