//! This folder holds the analytical tests for schedulers that do not preempt.
//!
//! A job that has started runs to its end, so each test bounds how long a job waits to start. A job
//! of lower priority can delay it too, and so the bounds of a set hold only if every task has one.
//!
//! - `rta_lp` and `npg` analyse Gang schedulers that share all processors among the tasks.
//! - `one_gang` analyses a scheduler that runs one job at a time.
//! - `partitioned` divides the processors into groups, each of which runs one job at a time.
//! - `job_set` bounds single jobs, for the exact tests.

pub(crate) mod job_set;
pub(crate) mod npg;
pub(crate) mod one_gang;
pub(crate) mod partitioned;
pub(crate) mod rta_lp;

#[cfg(test)]
mod tests;
