//! Mining for predictability violations, and shrinking what is found into witnesses.
//!
//! `jobs` and `tasks` search a set, `shrink` takes the `steps` that keep a `witness` true, and
//! `audit` does the same for the claim of a schedulability test.

mod audit;
mod jobs;
mod shrink;
mod steps;
mod tasks;
mod witness;

use crate::search::Strategy;

pub(crate) use audit::{Asked, Audit, AuditError, AuditResult, Claim, Refutation, Size, SIZES};
pub(crate) use jobs::mine_jobs;
pub(crate) use tasks::{exact_miss, mine_tasks, wcet_test, TaskViolation};
pub(crate) use witness::Witness;

/// How hard one set is searched.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    pub scenarios: u64,
    pub strategy: Strategy,
}

/// What the search of one set found: at most one violation of each kind.
#[derive(Debug, Clone)]
pub(crate) struct Findings<V> {
    /// Whether every scenario was tried.
    pub exhaustive: bool,
    pub violations: Vec<V>,
}

#[cfg(test)]
mod tests;
