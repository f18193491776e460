//! Simulates one scenario of a set, and compares it with what the test has promised.

pub(crate) mod jobs;
mod placed;
pub(crate) mod promise;
pub(crate) mod run;
