//! Mining for predictability violations, and shrinking what is found into witnesses.
//!
//! `jobs` and `tasks` search a set, `shrink` takes the `steps` that keep a `witness` true, and
//! `audit` does the same for the claim of a schedulability test.

mod draft;
mod jobs;
pub mod numbers;
mod sentence;
mod shrink;
mod shrinker;
mod steps;
mod stretches;
mod task_violation;
mod tasks;
mod windows;
mod witness;

use ganglab_search::{Kind, Strategy};

pub use jobs::mine_jobs;
pub use shrinker::{Resume, Shrinker};
pub use task_violation::TaskViolation;
pub use tasks::{exact_miss, mine_tasks};
pub use witness::Witness;

/// What a miss shows. A job that misses also finishes later than at WCET, but that is no anomaly
/// where a job is released late.
fn kinds_of_a_miss(has_delays: bool) -> &'static [Kind] {
    if has_delays {
        &[Kind::DeadlineMiss]
    } else {
        &[Kind::LateFinish, Kind::DeadlineMiss]
    }
}

/// How hard one set is searched.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub scenarios: u64,
    pub strategy: Strategy,
}

/// What the search of one set found: at most one violation of each kind.
#[derive(Debug, Clone)]
pub struct Findings<V> {
    /// Whether every scenario was tried.
    pub exhaustive: bool,
    pub violations: Vec<V>,
}

#[cfg(test)]
mod tests;
