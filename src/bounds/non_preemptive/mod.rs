//! The analytical tests for schedulers that do not preempt.
//!
//! A job that has started runs to its end, so each test bounds how long a job waits to start. A job
//! below can delay it too, and so the bounds of a set hold only if every task has one.

pub(crate) mod npg;
pub(crate) mod one_gang;
pub(crate) mod partitioned;
pub(crate) mod rta_lp;

#[cfg(test)]
mod tests;
