//! Looks for a task set that a test accepts, and a run of it that breaks the test's `claim`.
//!
//! The test is a black box. Its answer about a set is a `promise`: under some scheduler, no job
//! ends after its deadline or its bound. A `draft` is a set with one scenario, whose `run` is
//! simulated, if need be under a scheduler that the test has `placed`.
//!
//! Each `attempt` moves one draft about within some `ranges`:
//!
//! - Small ones, of some `size`, take `edits` either `from_acceptance` or `from_a_miss`. An
//!   `exact_search` and a `probe` look for their misses.
//! - One that only just misses is enlarged to a `level` of time, processors or tasks, by `scaling`.
//! - One with long periods makes a `climb` on how close a job comes to its limit.
//!
//! `smaller` shrinks what is found. `stages` orders the attempts, and `schedule` runs them so that
//! the result does not depend on the threads. `tried` sums them up.

mod attempts;
mod audited_test;
mod claim;
mod implied_test;
mod runs;
mod sets;
mod shrink;
mod stages;
mod threads;
mod tried;

pub use audited_test::AuditedTest;
pub use claim::{Claim, Refutation};
pub use implied_test::ImpliedTest;
pub use runs::jobs::RunJob;
pub use runs::promise::Promise;
pub use runs::run::Margin;
pub use sets::ranges::{Deadlines, Ranges, Span};
pub use stages::{AuditResult, Shortfall};
pub use threads::{Audit, AuditError};
pub use tried::Tried;

#[cfg(test)]
mod tests;
