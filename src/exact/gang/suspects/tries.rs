//! The tries at clearing a suspect, from cheap to dear.
//!
//! Each is sound with any values, so those here only affect speed and reach.

use ganglab_model::Time;

use super::list::Lead;
use crate::gang::pass::Tries;

/// Each is one [pass](crate::gang::pass).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Try {
    /// Only the targets get a Lagrangian bound.
    Alone,
    /// The jobs above them get one too, ever further back and with ever more care.
    Light,
    Medium,
    Thorough,
    /// Nothing is left to try.
    None,
}

/// `Thorough` is left out unless `Medium` has gained one part in this many of the excess that is
/// left.
const PARTS_OF_EXCESS: u64 = 5;

impl Try {
    /// The effort of its pass, and the lead of its windows.
    pub fn plan(self) -> Option<(Tries, Lead)> {
        let multipliers = |above: u32, target: u32| Tries { above, target };
        match self {
            Self::Alone => Some((multipliers(0, 6), Lead::quarters(0))),
            Self::Light => Some((multipliers(4, 20), Lead::of_history(4))),
            Self::Medium => Some((multipliers(12, 60), Lead::of_history(8))),
            Self::Thorough => Some((multipliers(40, 300), Lead::of_history(16))),

            Self::None => None,
        }
    }

    /// The one after this, for a target whose excess it has lowered by `gain` to `excess`.
    pub fn next(self, gain: Time, excess: Time) -> Self {
        match self {
            Self::Alone => Self::Light,
            Self::Light => Self::Medium,
            Self::Medium if gain >= excess / PARTS_OF_EXCESS => Self::Thorough,
            Self::Medium | Self::Thorough | Self::None => Self::None,
        }
    }
}
