//! What a complete folder holds.

use std::ops::Range;

use crate::basis::Basis;
use crate::measure::Measure;
use crate::shard::Shard;

/// The value of one key of a point.
#[derive(Debug, Clone)]
pub enum KeyValue {
    Whole(i64),
    Real(f64),
    Text(String),
}

/// How stored rows name their point, and how many it has in the end.
#[derive(Debug, Clone)]
pub struct PointLabel {
    pub id: String,
    pub keys: Vec<(String, KeyValue)>,
    pub sets: u64,
}

/// Each of the measures, for each of the sets of each point.
#[derive(Debug, Clone)]
pub struct Contents {
    pub points: Vec<PointLabel>,
    /// Each with the basis that it should have.
    pub measures: Vec<(Measure, Basis)>,
    /// The basis of the files of the first format, which do not say.
    pub first_format: Basis,
}

impl Contents {
    /// The sets that a shard has of the point at this position.
    pub fn slice(&self, shard: Shard, point: usize) -> Range<u64> {
        shard.slice(point, self.points[point].sets)
    }
}
