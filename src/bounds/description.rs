//! What the catalogue says of a test.

use ganglab_model::{Features, Preemption};

/// The priority orders that a test is defined for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Orders {
    Any,
    Fixed,
    Edf,
    /// Its name has no order.
    None,
}

impl Orders {
    /// Whether they include an order that is `fixed`, or else EDF.
    pub fn allow(self, fixed: bool) -> bool {
        match self {
            Self::Any | Self::None => true,
            Self::Fixed => fixed,
            Self::Edf => !fixed,
        }
    }
}

/// What the catalogue says of a built-in test.
#[derive(Debug, Clone, Copy)]
pub struct Description {
    pub name: &'static str,
    pub orders: Orders,
    /// That of the scheduler which it is about.
    pub preemption: Preemption,
    /// The features of a set for which it holds.
    pub takes: Features,
    /// The tests that pass, with the same priorities, whatever this one accepts. Its own claim
    /// comes first.
    pub implies: &'static [&'static str],
    pub about: &'static str,
    /// Where the definition comes from, and whether it was checked against the paper.
    pub source: &'static str,
}

/// The texts of a [`Description`], which each analysis keeps in its own file.
pub(crate) struct About {
    pub summary: &'static str,
    pub source: &'static str,
}
