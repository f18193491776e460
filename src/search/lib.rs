//! Adversaries: searches for a way to make a job late. They find misses, and never prove anything.
//!
//! `execution_times` climbs through the scenarios of a list of jobs with the changes in `moves`,
//! and `violation` says what counts as a find. `beam` looks for the misses of plain Gang that need
//! many jobs to end early together.
//!
//! `releases` climbs through the ways in which tasks can arrive around one job, each of which is a
//! `pattern`. `blocking` does that without preemption.

mod beam;
mod blocking;
mod execution_times;
mod moves;
mod pattern;
mod releases;
mod violation;

pub use beam::{Beam, MostBlocking};
pub use blocking::BlockingSearch;
pub use execution_times::{ScenarioSearch, Strategy};
pub use pattern::Arrivals;
pub use releases::{instants_with, Freedom, ReleaseSearch};
pub use violation::{ExtremeSchedules, Kind, Violation};
