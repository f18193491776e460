//! Looks for a task set that a test accepts and that misses a deadline under the scheduler it
//! claims to cover.
//!
//! The test is a black box. Each `attempt` moves one set of some `size` about by small `edits`,
//! either `from_acceptance` or `from_a_miss`, and `exact_search` says whether a set misses. `smaller`
//! shrinks what is found, and `schedule` orders the attempts so that the result does not depend on
//! the threads.

mod attempt;
mod exact_search;
mod edits;
mod from_a_miss;
mod from_acceptance;
mod room;
mod schedule;
mod size;
mod smaller;
mod smaller_sets;

pub(crate) use attempt::Asked;
pub(crate) use exact_search::{Claim, Refutation};
pub(crate) use schedule::{Audit, AuditError, AuditResult};
pub(crate) use size::{Size, SIZES};
