//! Single values of a file: numbers, units, ticks and the direction of priorities. No time passes
//! through a float.

pub(crate) mod fraction;
pub(crate) mod highest;
pub(crate) mod number;
pub(crate) mod tick;
pub(crate) mod units;
