//! This folder holds the strategies by which one attempt looks for a set that the test accepts and
//! that misses a deadline. `attempt` has what they share.
//!
//! - `from_acceptance` makes a small set harder for as long as the test accepts it.
//! - `from_a_miss` moves a small set that misses towards acceptance.
//! - `scaling` enlarges the times, the processors or the number of tasks of a set that only just
//!   misses.
//! - `climb` changes a set with long periods, so that a job comes ever closer to being late.
//! - `exact_search` and `probe` look for a miss of one set, by the exact tests and by simulation.
//! - `room` tells which sets are too close to an overload to be worth trying.

pub(crate) mod attempt;
mod climb;
pub(crate) mod exact_search;
mod from_a_miss;
mod from_acceptance;
mod probe;
mod room;
mod scaling;
