//! What is known of the unfinished jobs at an event.
//!
//! A *point* of a state gives the present, and each job's work left, a whole number of ticks. A
//! job's *end* is their sum: the instant at which it ends if it runs from now on. The state bounds
//! all three, and holds the points that keep to all its bounds.
//!
//! A job's execution time is chosen when it starts, from the bcet to the wcet of its configuration.
//! A job that has not started has the least wcet of its configurations for its work left.

use ganglab_model::Rank;

use crate::interval::{Interval, Tick};
use crate::stream::{Serial, Stream, StreamJob};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Status {
    Unstarted,
    /// With the position of its configuration. At a point with no work left, it has ended since the
    /// last walk that asked about it, and ran until then.
    Running(usize),
    Preempted(usize),
}

/// A job that has arrived, and may be unfinished.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Pending {
    pub serial: Serial,
    pub status: Status,
    pub left: Interval,
    pub end: Interval,
    pub rank: Rank,
    pub deadline: Tick,
}

impl Pending {
    pub fn arriving(job: &StreamJob) -> Self {
        let left = Interval::at(job.deadline - job.last_start());
        Self {
            serial: job.serial,
            status: Status::Unstarted,
            left,
            end: left.shifted(job.arrival),
            rank: job.rank,
            deadline: job.deadline,
        }
    }

    pub fn is_running(&self) -> bool {
        matches!(self.status, Status::Running(_))
    }

    /// Whether it has ended at some points, and not at others.
    pub fn is_in_doubt(&self) -> bool {
        self.left.earliest <= 0
    }

    /// The position of its configuration, once it has started.
    pub fn configuration(&self) -> Option<usize> {
        match self.status {
            Status::Unstarted => None,
            Status::Running(configuration) | Status::Preempted(configuration) => {
                Some(configuration)
            }
        }
    }
}

/// A bound left no point.
#[derive(Debug)]
pub(super) struct Empty;

/// The position of an entry in a [`History`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Past(usize);

/// The jobs that ended early on the way to each state. Each entry names the one before it.
#[derive(Default)]
pub(super) struct History(Vec<(Option<Past>, Serial, Tick)>);

impl History {
    /// Notes that a job ends at the present of a state, which is a single instant.
    pub fn note_end(&mut self, stream: &Stream, state: &mut State, job: &Pending) {
        let unused = job.end.latest - state.now.latest;
        if let Some(configuration) = job.configuration().filter(|_| unused > 0) {
            let actual = stream.configurations(job.rank)[configuration].wcet() - unused;
            self.0.push((state.past, job.serial, actual));
            state.past = Some(Past(self.0.len() - 1));
        }
    }

    /// The jobs that have ended early, with their execution times, latest first.
    pub fn early_ends(&self, past: Option<Past>) -> Vec<(Serial, Tick)> {
        let entry = |past: Option<Past>| past.map(|past| self.0[past.0]);
        let entries = std::iter::successors(entry(past), |&(before, ..)| entry(before));
        entries
            .map(|(_, serial, actual)| (serial, actual))
            .collect()
    }
}

#[derive(Debug, Clone)]
pub(super) struct State {
    pub now: Interval,
    /// Highest priority first.
    pub jobs: Vec<Pending>,
    /// Only a search keeps it.
    pub past: Option<Past>,
}

impl State {
    /// The state before the first job of a stream arrives.
    pub fn first(stream: &Stream) -> Self {
        let now = stream.get(0).map_or(0, |job| job.arrival) - 1;
        Self {
            now: Interval::at(now),
            jobs: Vec::new(),
            past: None,
        }
    }

    /// How many jobs come before the lowest that waits. After a walk, none of those is in doubt.
    pub fn above_the_last_waiting(&self) -> usize {
        self.jobs
            .iter()
            .rposition(|job| !job.is_running())
            .unwrap_or(0)
    }

    /// Narrows each bound by the other two of end = now + left, and drops the jobs that have surely
    /// ended. No point is lost.
    pub fn tighten(&mut self) -> Result<(), Empty> {
        self.jobs
            .retain(|job| job.left.latest > 0 || job.left.is_empty());
        for job in &self.jobs {
            self.now.narrow(job.end.minus(job.left));
        }
        for job in &mut self.jobs {
            job.end.narrow(self.now.plus(job.left));
            job.left.narrow(job.end.minus(self.now));
            if job.end.is_empty() || job.left.is_empty() {
                return Err(Empty);
            }
        }
        self.jobs.retain(|job| job.left.latest > 0);
        if self.now.is_empty() {
            return Err(Empty);
        }
        Ok(())
    }

    /// The jobs, each with its status.
    pub fn shape(&self) -> impl Iterator<Item = (Serial, Status)> + '_ {
        self.jobs.iter().map(|job| (job.serial, job.status))
    }

    /// Takes in the points of a state of the same shape.
    pub fn widen(&mut self, other: &Self) {
        self.now.widen(other.now);
        for (own, other) in self.jobs.iter_mut().zip(&other.jobs) {
            own.left.widen(other.left);
            own.end.widen(other.end);
        }
    }

    /// Whether it has every point of a state of the same shape.
    pub fn contains(&self, other: &Self) -> bool {
        let mut jobs = self.jobs.iter().zip(&other.jobs);
        self.now.contains(other.now)
            && jobs.all(|(own, other)| own.left.contains(other.left) && own.end.contains(other.end))
    }

    /// The same state `ticks` later, about jobs that come `jobs` positions later.
    pub fn moved(&self, jobs: isize, ticks: Tick) -> Self {
        let moved = |job: &Pending| Pending {
            serial: job.serial.strict_add_signed(jobs),
            end: job.end.shifted(ticks),
            deadline: job.deadline + ticks,
            ..*job
        };
        Self {
            now: self.now.shifted(ticks),
            jobs: self.jobs.iter().map(moved).collect(),
            past: self.past,
        }
    }
}
