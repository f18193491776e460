//! A [window](super::window) as the proofs take it: bounds that hold in every scenario, in place of
//! real jobs.

use ganglab_model::{Job, JobId, PreemptiveJobs, PreemptiveTasks, Rank, Time};

use super::window::JobWindow;
use crate::envelope::{UnderWay, WorkLeft};

/// What is known of a job from the start of a window on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct EnvelopeJob {
    /// Its release, or the start of the window if it is under way there.
    pub release: Time,
    pub width: u32,
    /// The work that it has then. A job that is under way may have none.
    pub work: WorkLeft,
    /// It is surely done by then, if it meets its deadline. This is at most that deadline, and
    /// after the release.
    pub done_by: Time,
}

impl EnvelopeJob {
    /// A job of which no more is known than that it meets its deadline.
    pub fn of(job: &Job) -> Self {
        let Job {
            release,
            width,
            bcet,
            wcet,
            deadline,
            ..
        } = *job;
        Self {
            release,
            width,
            work: WorkLeft { lo: bcet, hi: wcet },
            done_by: deadline,
        }
    }

    /// The same job, seen from `start` on, which is before `done_by`. If it is under way, it has no
    /// more work left than time until then.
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
}

/// Some targets, and the jobs above any of them that can delay it.
#[derive(Debug, Clone)]
pub(crate) struct EnvelopeWindow {
    pub(super) processors: u32,
    /// In priority order, ending with the lowest target.
    pub(super) jobs: Vec<EnvelopeJob>,
    /// The jobs that are to be cleared. Each is whole, and has its deadline as its `done_by`.
    pub(super) targets: Vec<Rank>,
    /// The last of those deadlines. Every job is released before it.
    pub(super) end: Time,
}

impl EnvelopeWindow {
    /// From `start` on, where the envelope has some jobs `under_way`. No target is released before
    /// then. It comes with the name of each job. `None` if it is too large.
    pub(super) fn of_tasks(
        problem: &PreemptiveTasks,
        targets: &[JobId<Rank>],
        start: Time,
        under_way: impl Iterator<Item = UnderWay>,
    ) -> Option<(Self, Vec<JobId<Rank>>)> {
        let window = JobWindow::of_tasks(problem, targets, start, under_way)?;
        let priority = |id: &JobId<Rank>| id.key(&problem.tasks, problem.fixed);
        let rank_of = |id| window.ids.binary_search_by_key(&priority(id), priority);
        let ranks = targets.iter().map(|id| rank_of(id).ok().map(Rank::new));
        let jobs = window.jobs.iter().map(EnvelopeJob::of).collect();
        let targets = ranks.collect::<Option<_>>()?;
        Some((Self::new(window.processors, jobs, targets)?, window.ids))
    }

    /// The jobs of `set` with these `ranks`, which rise to that of the lowest target. No target is
    /// released before `start`. `done_by` has an instant for each job of `set`, which is after
    /// `start` for those of the window, and is the deadline for a target.
    pub fn of_jobs(
        set: PreemptiveJobs<'_>,
        ranks: &[Rank],
        targets: &[Rank],
        start: Time,
        done_by: &[Time],
    ) -> Option<Self> {
        let known = |rank: Rank| EnvelopeJob {
            done_by: done_by[rank],
            ..EnvelopeJob::of(&set.jobs()[rank])
        };
        let jobs = ranks.iter().map(|&rank| known(rank).seen_from(start));
        let within = |target| ranks.binary_search(target).ok().map(Rank::new);
        let targets = targets.iter().map(within).collect::<Option<_>>()?;
        Self::new(set.processors(), jobs.collect(), targets)
    }

    /// `None` without a target.
    fn new(processors: u32, jobs: Vec<EnvelopeJob>, targets: Vec<Rank>) -> Option<Self> {
        Some(Self {
            processors,
            end: targets.iter().map(|&rank| jobs[rank].done_by).max()?,
            jobs,
            targets,
        })
    }
}
