//! The five ways in which a scenario can break predictability.

use std::str::FromStr;

use ganglab_model::error::{unknown, Error};
use ganglab_model::{with_ranks, Rank, Time};
use ganglab_simulate::{Engine, Times};

/// A kind of violation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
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

    /// What the offending job does.
    pub fn effect(self) -> &'static str {
        match self {
            Self::LateStart => "starts later than when every job takes its wcet",
            Self::LateFinish => "finishes later than when every job takes its wcet",
            Self::DeadlineMiss => "misses its deadline",
            Self::EarlyStart => "starts sooner than when every job takes its bcet",
            Self::EarlyFinish => "finishes sooner than when every job takes its bcet",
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

impl FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL
            .into_iter()
            .find(|kind| kind.name() == name.trim());
        found.ok_or_else(|| Error::Input(unknown("kind", name, &Self::ALL.map(Self::name))))
    }
}

/// A scenario in which a job breaks predictability.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Violation {
    pub kind: Kind,
    pub job: Rank,
    /// The execution time of each job, by rank.
    pub actual: Vec<Time>,
    /// How long after its arrival each job is released, by rank.
    pub delays: Vec<Time>,
}

/// The instant of a job that a kind of violation is about, and the bound that it must not pass.
pub struct Comparison {
    pub instant: Time,
    pub bound: Time,
}

/// The two extreme schedules that scenarios are measured against.
pub struct ExtremeSchedules {
    deadlines: Vec<Time>,
    pub at_wcet: Times,
    pub at_bcet: Times,
    /// Jobs released from here on are missing from the list, so later events prove nothing.
    cutoff: Time,
}

impl ExtremeSchedules {
    pub fn new(engine: &mut Engine<'_>, cutoff: Time) -> Self {
        Self {
            deadlines: engine.jobs.iter().map(|job| job.deadline).collect(),
            at_wcet: engine.run_each_at(|job| job.wcet),
            at_bcet: engine.run_each_at(|job| job.bcet),
            cutoff,
        }
    }

    /// Whether the WCET schedule meets every deadline up to the cutoff.
    pub fn meets_deadlines(&self) -> bool {
        self.first_broken(Kind::DeadlineMiss, &self.at_wcet)
            .is_none()
    }

    /// The highest job that shows a violation of this kind in the schedule `times`.
    #[inline]
    pub fn first_broken(&self, kind: Kind, times: &Times) -> Option<Rank> {
        let (instants, bounds) = self.compared(kind, times);
        let mut pairs = with_ranks(instants).zip(bounds);
        let broken = pairs.find(|&((_, &instant), &bound)| self.passes(kind, instant, bound));
        broken.map(|((rank, _), _)| rank)
    }

    /// By how many ticks the job passes its bound. Zero or less if it keeps to it.
    #[inline]
    pub(crate) fn excess(&self, kind: Kind, rank: Rank, times: &Times) -> i128 {
        let Comparison { instant, bound } = self.compare(kind, rank, times);
        if kind.is_early() {
            i128::from(bound) - i128::from(instant)
        } else {
            i128::from(instant) - i128::from(bound)
        }
    }

    /// Whether the job passes its bound, and the earlier of the two instants is reliable.
    #[inline]
    pub fn shows(&self, kind: Kind, rank: Rank, times: &Times) -> bool {
        let Comparison { instant, bound } = self.compare(kind, rank, times);
        self.passes(kind, instant, bound)
    }

    #[inline]
    fn passes(&self, kind: Kind, instant: Time, bound: Time) -> bool {
        if kind.is_early() {
            instant < bound && self.is_reliable(kind, instant)
        } else {
            bound < instant && self.is_reliable(kind, bound)
        }
    }

    /// Whether the missing jobs cannot change what happens up to an instant. A job released at the
    /// cutoff can prevent a start there, but not a finish.
    #[inline]
    fn is_reliable(&self, kind: Kind, instant: Time) -> bool {
        if kind.is_about_start() {
            instant < self.cutoff
        } else {
            instant <= self.cutoff
        }
    }

    #[inline]
    pub fn compare(&self, kind: Kind, rank: Rank, times: &Times) -> Comparison {
        let (instants, bounds) = self.compared(kind, times);
        Comparison {
            instant: instants[rank],
            bound: bounds[rank],
        }
    }

    /// The instant and the bound of each job.
    #[inline]
    fn compared<'t>(&'t self, kind: Kind, times: &'t Times) -> (&'t [Time], &'t [Time]) {
        match kind {
            Kind::LateStart => (&times.start, &self.at_wcet.start),
            Kind::LateFinish => (&times.finish, &self.at_wcet.finish),
            Kind::DeadlineMiss => (&times.finish, &self.deadlines),
            Kind::EarlyStart => (&times.start, &self.at_bcet.start),
            Kind::EarlyFinish => (&times.finish, &self.at_bcet.finish),
        }
    }
}
