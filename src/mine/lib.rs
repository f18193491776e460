//! This crate *mines* a set, which means that it searches the set's scenarios for violations of
//! predictability. In a typical violation, one job ends later because another ends early. What is
//! found is shrunk to a *witness*: a small set of jobs, with a scenario that shows the violation.
//!
//! - `jobs` searches a job set. `tasks` searches a task set, in the parts of its schedule that
//!   `windows` picks.
//! - `witness` checks a witness by simulating it, and `sentence` puts it in words.
//! - `shrink_witness` makes a witness smaller, by the changes that `steps` and `stretches` propose.
//! - `shrinker` is the loop that shrinks any counterexample. The crate `ganglab-audit` uses it too.

mod draft;
mod jobs;
pub mod numbers;
mod sentence;
mod shrink_witness;
mod shrinker;
mod steps;
mod stretches;
mod task_violation;
mod tasks;
mod windows;
mod witness;

use ganglab_model::Budget;
use ganglab_search::{Kind, Strategy};
use ganglab_simulate::user::{Purpose, COST_OF_A_CALL};

pub use jobs::{mine_jobs, passes_at_wcet};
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

impl Effort {
    /// What a user's scheduler may spend on the search: a thousand calls for each scenario.
    fn purpose(self) -> Purpose {
        let budget = self.scenarios.saturating_mul(1000 * COST_OF_A_CALL);
        Purpose::schedules("mine", budget.max(Budget::default().jobs))
    }
}

/// What a user's scheduler may spend on checking or drawing one violation.
fn replaying() -> Purpose {
    /// At WCET, at BCET, and the scenario.
    const SCHEDULES: u64 = 3;
    Purpose::schedules("mine", SCHEDULES * Budget::default().jobs)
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
