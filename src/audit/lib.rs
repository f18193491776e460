//! This crate *audits* a schedulability test: it looks for a task set that the test accepts, and a
//! run of that set which shows the test to be wrong.
//!
//! The test is a black box. By accepting a set it makes a *promise*: under some scheduler, no job
//! ends after its deadline, or after the bound that the test gave. An *attempt* is one random
//! search for a set and a scenario that break such a promise.
//!
//! - `audited_test` is the test under attack. `implied_test` and `claim` say what it promises.
//! - `sets` draws task sets and changes them.
//! - `runs` simulates a scenario, and compares it with the promise.
//! - `attempts` has the search strategies.
//! - `shrink` makes a counterexample small.
//! - `stages` orders the attempts, and `threads` runs them so that the result does not depend on
//!   the number of threads. `tried` sums them up.
//!
//! `predictability` audits a scheduler instead: it looks for the smallest job set on which an early
//! finish does harm.

mod attempts;
mod audited_test;
mod claim;
mod implied_test;
mod predictability;
mod runs;
mod sets;
mod shrink;
mod stages;
mod threads;
mod tried;

pub use audited_test::AuditedTest;
pub use claim::{Claim, Refutation};
pub use implied_test::ImpliedTest;
pub use predictability::{PredictabilityAudit, Surveyed, SMALL};
pub use runs::jobs::RunJob;
pub use runs::promise::Promise;
pub use runs::run::Margin;
pub use sets::ranges::{Deadlines, Ranges, Span};
pub use stages::{AuditResult, Shortfall};
pub use threads::{Audit, AuditError};
pub use tried::Tried;

#[cfg(test)]
mod tests;
