//! The jobs and processors of a run without preemption, and what happens to them at one instant.

use ganglab_model::{Problem, Rank, Rule, Time, Walk};

use crate::blocking::plan::{Instant, Plan, PlayedJob, Release, EARLIEST};

/// Later than anything that happens.
const NEVER: Instant = Instant::MAX;

/// The priority of a job. The least is the highest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    /// 0 in a fixed order.
    deadline: Instant,
    pub task: Rank,
}

/// The next job of a task.
#[derive(Clone, Copy)]
pub(super) struct NextJob {
    number: usize,
    pub allowed_from: Instant,
    /// `None` while it is held back.
    pub release: Option<Instant>,
    pub actual: Time,
}

#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub key: Key,
    /// If it starts after this, it misses at its wcet.
    pub last_start: Instant,
    /// Its position among the jobs of the run.
    pub position: usize,
}

#[derive(Clone, Copy)]
struct Running {
    end: Instant,
    width: u32,
}

pub(super) struct State<'a> {
    pub problem: &'a Problem,
    pub rule: Rule,
    pub plan: &'a Plan,
    /// By rank.
    pub next_jobs: Vec<NextJob>,
    /// In priority order.
    pub waiting: Vec<Waiting>,
    running: Vec<Running>,
    free: u32,
    /// All so far, in order of release.
    pub jobs: Vec<PlayedJob>,
}

impl<'a> State<'a> {
    /// The empty system.
    pub fn new(problem: &'a Problem, rule: Rule, plan: &'a Plan) -> Self {
        let count = problem.tasks.len();
        let mut state = Self {
            problem,
            rule,
            plan,
            next_jobs: Vec::new(),
            waiting: Vec::with_capacity(count),
            running: Vec::with_capacity(count),
            free: problem.processors,
            jobs: Vec::with_capacity(2 * count),
        };
        let first_job = |rank| state.planned_job(rank, 0, EARLIEST);
        state.next_jobs = Rank::all(count).map(first_job).collect();
        state
    }

    fn planned_job(&self, rank: Rank, number: usize, allowed_from: Instant) -> NextJob {
        let task = &self.problem.tasks[rank];
        let job = self.plan.tasks[rank].job(task, number);
        let mut release = match job.release {
            Release::At(instant) => Some(instant.max(allowed_from)),
            Release::AtOnce if number == 0 => Some(0),
            Release::AtOnce => Some(allowed_from),
            Release::WhenNeeded => None,
        };
        if rank == self.plan.target {
            let leaves_a_period = |release: &Instant| *release <= -(task.period as Instant);
            let otherwise = if allowed_from <= 0 { 0 } else { NEVER };
            release = Some(release.filter(leaves_a_period).unwrap_or(otherwise));
        }
        NextJob {
            number,
            allowed_from,
            release,
            actual: job.actual,
        }
    }

    pub fn key(&self, task: Rank, release: Instant) -> Key {
        let deadline = if self.problem.fixed {
            0
        } else {
            release + self.problem.tasks[task].deadline as Instant
        };
        Key { deadline, task }
    }

    pub fn width(&self, task: Rank) -> u32 {
        self.problem.tasks[task].width
    }

    /// The next instant at which a job ends or is released.
    pub fn next_event(&self) -> Instant {
        let ends = self.running.iter().map(|job| job.end);
        let releases = self.next_jobs.iter().filter_map(|job| job.release);
        ends.chain(releases).fold(NEVER, Instant::min)
    }

    /// The processors that the walk of the next event has, which is at `instant`.
    pub fn free_at(&self, instant: Instant) -> u32 {
        let ending = self.running.iter().filter(|job| job.end == instant);
        self.free + ending.map(|job| job.width).sum::<u32>()
    }

    /// Ends, releases and starts the jobs of an instant, and returns the walk as it ends.
    pub fn pass(&mut self, now: Instant) -> Walk {
        self.free = self.free_at(now);
        self.running.retain(|job| job.end != now);
        for rank in Rank::all(self.next_jobs.len()) {
            if self.next_jobs[rank].release == Some(now) {
                self.release(rank, now);
            }
        }
        self.dispatch(now)
    }

    pub fn release(&mut self, rank: Rank, now: Instant) {
        let task = &self.problem.tasks[rank];
        let NextJob { number, actual, .. } = self.next_jobs[rank];
        let job = Waiting {
            key: self.key(rank, now),
            last_start: now + (task.deadline - task.wcet) as Instant,
            position: self.jobs.len(),
        };
        let place = self.waiting.partition_point(|other| other.key < job.key);
        self.waiting.insert(place, job);
        self.jobs.push(PlayedJob {
            task: rank,
            number,
            release: now,
            start: None,
            actual,
        });
        self.next_jobs[rank] = self.planned_job(rank, number + 1, now + task.period as Instant);
    }

    /// Starts the waiting jobs that the walk takes, and returns the walk as it ends.
    pub fn dispatch(&mut self, now: Instant) -> Walk {
        let mut walk = Walk::new(self.rule, self.free);
        self.waiting.retain(|waiting| {
            let width = self.problem.tasks[waiting.key.task].width;
            if !walk.offer(width) {
                return true;
            }
            let job = &mut self.jobs[waiting.position];
            let end = now + job.actual as Instant;
            job.start = Some(now);
            self.running.push(Running { end, width });
            false
        });
        self.free = walk.idle();
        walk
    }
}
