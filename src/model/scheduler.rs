//! The four Gang schedulers.

use std::fmt;
use std::str::FromStr;

use crate::error::{unknown, Error};

/// What happens to a job that does not fit, and to the processors of one that finishes early.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheduler {
    /// Skips a job that does not fit, and frees processors at once. Not predictable.
    Gang,
    /// Runs nothing below the first job that does not fit.
    Limited,
    /// As `Gang`, but a job keeps its processors for its whole wcet.
    Idling,
    /// As `Idling`, but kept processors serve waiting jobs of lower priority.
    Reclaiming,
}

impl Scheduler {
    pub(crate) const ALL: [Self; 4] = [Self::Gang, Self::Limited, Self::Idling, Self::Reclaiming];

    /// The name used in files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gang => "gang",
            Self::Limited => "limited",
            Self::Idling => "idling",
            Self::Reclaiming => "reclaiming",
        }
    }

    /// Whether the walk is over slots, which last the whole wcet.
    pub(crate) fn has_slots(self) -> bool {
        matches!(self, Self::Idling | Self::Reclaiming)
    }
}

impl fmt::Display for Scheduler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Scheduler {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|scheduler| scheduler.name() == name);
        found.ok_or_else(|| Error::Input(unknown("scheduler", name, &Self::ALL.map(Self::name))))
    }
}
