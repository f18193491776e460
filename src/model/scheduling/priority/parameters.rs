//! The parameters by which a fixed order compares two tasks or jobs.

use crate::Time;

/// What a fixed order may look at. For a job, the deadline is relative to its release.
pub(super) struct Parameters {
    pub width: u32,
    pub wcet: Time,
    pub deadline: Time,
    pub period: Time,
}
