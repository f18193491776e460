//! How the tasks behave around one job of a target task, which is released at instant 0.

use ganglab_model::{Problem, Rank, Task, Time, MAX_TIME};

/// A time that is counted from the target's release.
pub(super) type Instant = i64;

/// No job is released before this. So a whole run stays within the horizon, and no sum of an
/// instant and a few times overflows.
pub(super) const EARLIEST: Instant = -2 * MAX_TIME as Instant;

/// When a job is released. That is never less than a period after the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Release {
    At(Instant),
    /// As soon as it may be. For a task's first job, that is with the target.
    AtOnce,
    /// At the last moment at which it keeps the target, or the shielded job, from starting.
    WhenNeeded,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct JobPlan {
    pub release: Release,
    /// Between the bcet and the wcet.
    pub actual: Time,
}

impl JobPlan {
    pub fn at_wcet(task: &Task, release: Release) -> Self {
        Self {
            release,
            actual: task.wcet,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct TaskPlan {
    /// Its first jobs.
    pub jobs: Vec<JobPlan>,
    /// Each of the others is released in this way, and takes its wcet.
    pub later: Release,
}

impl TaskPlan {
    /// The job with this number, counted from 0.
    pub fn job(&self, task: &Task, number: usize) -> JobPlan {
        let listed = self.jobs.get(number).copied();
        listed.unwrap_or(JobPlan::at_wcet(task, self.later))
    }

    /// The same job, to be changed.
    pub fn job_mut(&mut self, task: &Task, number: usize) -> &mut JobPlan {
        if number >= self.jobs.len() {
            self.jobs
                .resize(number + 1, JobPlan::at_wcet(task, self.later));
        }
        &mut self.jobs[number]
    }
}

/// Every plan gives a run that sporadic tasks allow.
#[derive(Debug, Clone)]
pub(super) struct Plan {
    pub target: Rank,
    /// By rank. The first job of the target task that is not a period or more before instant 0 is
    /// the target.
    pub tasks: Vec<TaskPlan>,
    /// The order in which the jobs that are held back are called on.
    pub preference: Vec<Rank>,
    /// A task whose jobs are kept waiting too. Before instant 0 that carries them into the target's
    /// window. Under the limited rule, one that waits above the target blocks it.
    pub shielded: Option<Rank>,
}

impl Plan {
    /// The plan in which every job is held back until it is needed.
    pub fn holding_back(problem: &Problem, target: Rank, preference: Vec<Rank>) -> Self {
        let task = TaskPlan {
            jobs: Vec::new(),
            later: Release::WhenNeeded,
        };
        Self {
            target,
            tasks: vec![task; problem.tasks.len()],
            preference,
            shielded: None,
        }
    }

    /// Makes the jobs that a run has released before `instant` the past of this plan, with the
    /// target released at that instant.
    pub fn take_past_from(&mut self, run: &[PlayedJob], instant: Instant) {
        for job in run.iter().filter(|job| job.release < instant) {
            let jobs = &mut self.tasks[job.task].jobs;
            jobs.truncate(job.number);
            jobs.push(JobPlan {
                release: Release::At((job.release - instant).max(EARLIEST)),
                actual: job.actual,
            });
        }
    }
}

/// What became of a job in a run.
#[derive(Debug, Clone, Copy)]
pub(super) struct PlayedJob {
    pub task: Rank,
    /// Among the jobs of its task, counted from 0.
    pub number: usize,
    pub release: Instant,
    /// `None` if it still waits at the end of the run.
    pub start: Option<Instant>,
    pub actual: Time,
}
