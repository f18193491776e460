//! The tries at clearing a suspect, from cheap to dear.
//!
//! Each is sound with any values, so those here only affect speed and reach.

use ganglab_model::{Reason, Time};

use super::list::Lead;
use crate::gang::pass::Tries;

/// A way to clear suspects.
#[derive(Clone, Copy)]
pub(super) enum Proof {
    /// A [pass](crate::gang::pass) with prices.
    Prices(Tries),
    /// The split envelope, with the envelopes kept and the least slabs from release to deadline. It
    /// takes one target at a time.
    Split { envelopes: usize, slabs: u64 },
}

impl Proof {
    pub fn step(self) -> Reason {
        match self {
            Self::Prices(_) => Reason::Prices,
            Self::Split { .. } => Reason::SplitEnvelope,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Try {
    /// Only the targets are priced.
    Alone,
    /// The jobs above them are too, ever further back and with ever more care.
    Light,
    Medium,
    Thorough,
    Split,
    /// Nothing is left to try.
    None,
}

/// `Thorough` is left out unless `Medium` has gained one part in this many of the excess that is
/// left.
const PARTS_OF_EXCESS: u64 = 5;

impl Try {
    /// Its proof, and the lead of its windows.
    pub fn plan(self) -> Option<(Proof, Lead)> {
        let prices = |above: u32, target: u32| Proof::Prices(Tries { above, target });
        let split = Proof::Split {
            envelopes: 4096,
            slabs: 4096,
        };
        match self {
            Self::Alone => Some((prices(0, 6), Lead::quarters(0))),
            Self::Light => Some((prices(4, 20), Lead::of_history(4))),
            Self::Medium => Some((prices(12, 60), Lead::of_history(8))),
            Self::Thorough => Some((prices(40, 300), Lead::of_history(16))),
            Self::Split => Some((split, Lead::quarters(8))),
            Self::None => None,
        }
    }

    /// The one after this, for a target whose excess it has lowered by `gain` to `excess`.
    pub fn next(self, gain: Time, excess: Time) -> Self {
        match self {
            Self::Alone => Self::Light,
            Self::Light => Self::Medium,
            Self::Medium if gain >= excess / PARTS_OF_EXCESS => Self::Thorough,
            Self::Medium | Self::Thorough => Self::Split,
            Self::Split | Self::None => Self::None,
        }
    }
}
