//! The jobs that an audit simulates.

use crate::model::{JobId, Row, Time};
use crate::simulate::Ranked;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct RunJob {
    /// Its row and its arrival.
    pub id: JobId<Row>,
    /// From its arrival to its release.
    pub delay: Time,
    /// With a choice of widths, this is brought within the times of the width that it takes.
    pub actual: Time,
}

/// Some jobs, highest priority first.
pub(crate) struct Lineup {
    /// With their actual releases.
    pub ranked: Ranked,
    pub jobs: Vec<RunJob>,
}
