//! The exact tests for a choice of widths.
//!
//! `at_wcet` follows the WCET schedule, which decides the schedulers with slots. `tasks` and `jobs`
//! hand a set on from there: without preemption to [`non_preemptive`](crate::non_preemptive), whose
//! steps take a choice of widths too, and with preemption to the `steps` of this folder.
//!
//! Those follow each `state` that a scenario can pass through, with an interval for each instant
//! and each amount of work. A state may `advance` to its next event, where a `walk` dispatches its
//! jobs. A `crossing` takes many states from one arrival to the next, and `thinning` keeps them
//! few. If it merges them, that is a `survey`, which can prove a set. If it follows single instants
//! and leaves some out, that is a `search`, which can refute it.
//!
//! A job *fails* once it is sure to miss if it takes its wcet: it has more of that left than time
//! until its deadline. For a job that has not started, that is the least wcet of its
//! configurations. Until a job ends, a scenario does not depend on how long it takes. So a set is
//! schedulable just if no scenario has a failing job.

mod advance;
mod at_wcet;
mod crossing;
mod jobs;
mod search;
mod state;
mod steps;
mod survey;
mod tasks;
mod thinning;
mod walk;

pub use at_wcet::{at_wcet, facts};
pub(crate) use jobs::decide_jobs;
pub use tasks::decide_tasks;

#[cfg(test)]
mod tests;
