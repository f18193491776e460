//! The ways in which one attempt looks for a set that the test accepts and that misses.

pub(crate) mod attempt;
mod climb;
pub(crate) mod exact_search;
mod from_a_miss;
mod from_acceptance;
mod probe;
mod room;
mod scaling;
