//! The analytical tests. They are sufficient only, and hold for sporadic releases too.
//!
//! To add one, write a file with its `accepts` function and give it a line in [`BOUNDS`].

mod one_gang;
mod partitioned;
mod rta;
mod shortcut;

use crate::model::{Problem, Quota};

pub(crate) use shortcut::{overloaded, unproven_prefix};

pub(crate) struct Bound {
    pub name: &'static str,
    pub covers_edf: bool,
    /// Whether the set is proven. `None` if the quota ran out first.
    pub accepts: fn(&Problem, &mut Quota) -> Option<bool>,
}

pub(crate) const BOUNDS: &[Bound] = &[
    Bound { name: "rta", covers_edf: false, accepts: rta::accepts },
    Bound { name: "one-gang", covers_edf: true, accepts: one_gang::accepts },
    Bound { name: "partitioned", covers_edf: true, accepts: partitioned::accepts },
];

#[cfg(test)]
mod tests;
