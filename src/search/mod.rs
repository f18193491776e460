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

pub(crate) use beam::{Beam, MostBlocking};
pub(crate) use blocking::BlockingSearch;
pub(crate) use execution_times::{ScenarioSearch, Strategy};
pub(crate) use pattern::Arrivals;
pub(crate) use releases::{instants_with, Freedom, ReleaseSearch};
pub(crate) use violation::{ExtremeSchedules, Kind, Violation};
