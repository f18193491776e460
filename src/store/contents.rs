//! What a complete folder holds.

use super::basis::Basis;
use super::measure::Measure;

/// The value of one key of a point.
#[derive(Debug, Clone)]
pub(crate) enum KeyValue {
    Whole(i64),
    Real(f64),
    Text(String),
}

/// How stored rows name their point.
#[derive(Debug, Clone)]
pub(crate) struct PointLabel {
    pub id: String,
    pub keys: Vec<(&'static str, KeyValue)>,
}

/// Each of the measures, for each of the sets of each point.
#[derive(Debug, Clone)]
pub(crate) struct Contents {
    pub points: Vec<PointLabel>,
    pub sets: u64,
    /// Each with the basis that it should have.
    pub measures: Vec<(Measure, Basis)>,
    /// The basis of the files of the first format, which do not say.
    pub first_format: Basis,
}
