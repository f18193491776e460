//! This folder simulates one scenario of a set, and compares it with what the test has promised.
//!
//! - `promise` is what a test says by accepting a set.
//! - `run` simulates the `jobs` of a scenario, and finds the first that is late.
//! - `placed` is the scheduler for a test that assigns processors to the tasks itself.

pub(crate) mod jobs;
mod placed;
pub(crate) mod promise;
pub(crate) mod run;
