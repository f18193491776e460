//! The five ways in which a scenario can break predictability.

use crate::model::{Job, Time};
use crate::simulate::{Engine, Times};

/// A kind of violation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    LateStart,
    LateFinish,
    DeadlineMiss,
    EarlyStart,
    EarlyFinish,
}

impl Kind {
    pub const ALL: [Self; 5] = [
        Self::LateStart,
        Self::LateFinish,
        Self::DeadlineMiss,
        Self::EarlyStart,
        Self::EarlyFinish,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::LateStart => "late-start",
            Self::LateFinish => "late-finish",
            Self::DeadlineMiss => "deadline-miss",
            Self::EarlyStart => "early-start",
            Self::EarlyFinish => "early-finish",
        }
    }

    /// Whether it is judged against the schedule with every job at its bcet.
    pub fn is_early(self) -> bool {
        matches!(self, Self::EarlyStart | Self::EarlyFinish)
    }

    pub fn is_about_start(self) -> bool {
        matches!(self, Self::LateStart | Self::EarlyStart)
    }
}

/// A scenario in which a job breaks predictability.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Violation {
    pub kind: Kind,
    pub job: usize,
    pub actual: Vec<Time>,
}

/// The two extreme schedules that scenarios are measured against.
pub(crate) struct ExtremeSchedules<'a> {
    jobs: &'a [Job],
    pub at_wcet: Times,
    pub at_bcet: Times,
    /// Jobs released from here on are missing from the list, so later events prove nothing.
    cutoff: Time,
}

impl<'a> ExtremeSchedules<'a> {
    pub fn new(engine: &mut Engine<'a>, cutoff: Time) -> Self {
        Self {
            jobs: engine.jobs,
            at_wcet: engine.run_each_at(|job| job.wcet),
            at_bcet: engine.run_each_at(|job| job.bcet),
            cutoff,
        }
    }

    /// Whether the WCET schedule meets every deadline up to the cutoff.
    pub fn meets_deadlines(&self) -> bool {
        (0..self.jobs.len()).all(|rank| !self.is_broken(Kind::DeadlineMiss, rank, &self.at_wcet))
    }

    /// The instant of a job that `kind` is about, and the bound that it must not pass.
    #[inline]
    pub fn instants(&self, kind: Kind, rank: usize, times: &Times) -> (Time, Time) {
        match kind {
            Kind::LateStart => (times.start[rank], self.at_wcet.start[rank]),
            Kind::LateFinish => (times.finish[rank], self.at_wcet.finish[rank]),
            Kind::DeadlineMiss => (times.finish[rank], self.jobs[rank].deadline),
            Kind::EarlyStart => (times.start[rank], self.at_bcet.start[rank]),
            Kind::EarlyFinish => (times.finish[rank], self.at_bcet.finish[rank]),
        }
    }

    /// By how many ticks the job passes its bound. Zero or less if it keeps to it.
    #[inline]
    pub fn excess(&self, kind: Kind, rank: usize, times: &Times) -> i128 {
        let (instant, bound) = self.instants(kind, rank, times);
        (i128::from(instant) - i128::from(bound)) * if kind.is_early() { -1 } else { 1 }
    }

    #[inline]
    pub fn is_broken(&self, kind: Kind, rank: usize, times: &Times) -> bool {
        let (instant, bound) = self.instants(kind, rank, times);
        let (first, second) = if kind.is_early() {
            (instant, bound)
        } else {
            (bound, instant)
        };
        first < second && (first < self.cutoff || (first == self.cutoff && !kind.is_about_start()))
    }
}
