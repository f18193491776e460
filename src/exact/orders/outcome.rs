//! How a search for an order ends.

use crate::model::Row;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Searched {
    /// The judge has passed these rows, highest first.
    Passes(Vec<Row>),
    EveryOrderMisses,
    Unknown,
}
