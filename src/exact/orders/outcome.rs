//! How a search for an order ends.

use ganglab_model::Row;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Searched {
    /// The judge has passed these rows, highest first.
    Passes(Vec<Row>),
    EveryOrderMisses,
    Unknown,
}
