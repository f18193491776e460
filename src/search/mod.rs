//! Adversaries: searches for a way to make a job late. They find misses, and never prove anything.
//!
//! `execution_times` climbs through the scenarios of a list of jobs with the changes in `moves`, and
//! `violation` says what counts as a find.

mod execution_times;
mod moves;
mod violation;

pub(crate) use execution_times::{ScenarioSearch, Strategy};
pub(crate) use violation::{ExtremeSchedules, Kind, Violation};
