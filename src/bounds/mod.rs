//! The analytical tests. They are sufficient only, and hold for sporadic releases too.
//!
//! To add one, write a file with its `accepts` function and give it a line in [`BOUNDS`].

mod one_gang;
mod partitioned;
mod rta;
mod shortcut;

use crate::model::{Problem, Quota};

pub(crate) use shortcut::{overloaded, unproven_prefix};

/// The priority orders that a test is defined for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Orders {
    Any,
    Fixed,
}

/// What the catalogue says of a built-in test.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Description {
    pub name: &'static str,
    pub orders: Orders,
    /// The tests that pass, with the same priorities, whatever this one accepts. The strongest claim comes first.
    pub covers: &'static [&'static str],
}

pub(crate) struct Bound {
    pub description: Description,
    /// Whether the set is proven. `None` if the quota ran out first.
    pub accepts: fn(&Problem, &mut Quota) -> Option<bool>,
}

pub(crate) const BOUNDS: &[Bound] = &[
    Bound { description: Description { name: "rta", orders: Orders::Fixed, covers: &["gang"] }, accepts: rta::accepts },
    Bound {
        description: Description { name: "one-gang", orders: Orders::Any, covers: &[] },
        accepts: one_gang::accepts,
    },
    Bound {
        description: Description { name: "partitioned", orders: Orders::Any, covers: &[] },
        accepts: partitioned::accepts,
    },
];

#[cfg(test)]
mod tests;
