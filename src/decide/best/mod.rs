//! Searches for the priority order or the widths with which a test passes, for the tests that have
//! `best` in their name. Each candidate is decided by the pipeline.

mod candidate;
pub(crate) mod job_orders;
pub mod orders;
mod width_tree;
pub mod widths;
