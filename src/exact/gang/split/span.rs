//! One job in one envelope, and what a split assumes of it.

use ganglab_model::Time;

use crate::envelope::WorkLeft;
use crate::free_counts::Presence;

/// What is assumed of a job for the rest of the slab.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Assumption {
    Nothing,
    /// It is unfinished at the end of the slab.
    Outlasts,
    /// It is done by then.
    Ends,
}

/// The work that a job has left, in the scenarios of one envelope.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub left: WorkLeft,
    assumed: Assumption,
}

impl Span {
    #[inline]
    pub fn new(left: WorkLeft) -> Self {
        Self {
            left,
            assumed: Assumption::Nothing,
        }
    }

    /// That of a job which is not surely done.
    #[inline]
    pub fn presence(&self) -> Presence {
        match self.assumed {
            Assumption::Outlasts => Presence::Certain,
            Assumption::Nothing | Assumption::Ends => self.left.presence(),
        }
    }

    /// Whether the job may be done, and has not been split on in this slab.
    #[inline]
    pub fn can_split(&self) -> bool {
        self.assumed == Assumption::Nothing && self.left.presence() == Presence::Uncertain
    }

    /// The half of a split in which the job is unfinished at the end of the slab.
    #[inline]
    pub fn outlasting(self) -> Self {
        Self {
            left: self.left,
            assumed: Assumption::Outlasts,
        }
    }

    /// The half of a split in which the job is done within the `ticks` that the slab has left.
    #[inline]
    pub fn ending_within(self, ticks: Time) -> Self {
        Self {
            left: WorkLeft {
                lo: 0,
                hi: self.left.hi.min(ticks),
            },
            assumed: Assumption::Ends,
        }
    }

    /// Whether no scenario agrees with what is assumed.
    #[inline]
    pub fn is_impossible(&self) -> bool {
        self.assumed == Assumption::Outlasts && self.left.is_surely_done()
    }

    /// At the end of the slab, where what was assumed becomes part of the bounds.
    #[inline]
    pub fn at_slab_end(&self) -> Self {
        Self::new(match self.assumed {
            Assumption::Nothing => self.left,
            Assumption::Outlasts => WorkLeft {
                lo: 1,
                hi: self.left.hi,
            },
            Assumption::Ends => WorkLeft::NONE,
        })
    }
}
