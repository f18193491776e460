//! What task sets and job sets have in common.

use super::position::Row;
use super::sizes::Size;

/// A set of tasks or of jobs.
pub trait AnySet: Clone {
    /// The rigid set in which each row has this one of its sizes.
    fn at_sizes(&self, sizes: &[Size]) -> Self;

    /// The same set with these rows, highest first, for the order `given`.
    fn with_order(&self, rows: &[Row]) -> Self;
}
