//! The exact tests without preemption, with or without release jitter.
//!
//! A job that has started runs to its end, so all turns on when jobs start. One that starts after
//! its *last start* L = d − C is *late*: it misses if it takes its wcet, and until it starts, the
//! scenario does not depend on that. So a set is schedulable just if no scenario has a late job.
//! Of several, the *first late job* has the least L, and of those the earliest place in the stream.
//!
//! `tasks` and `jobs` turn a set into a `stream` of jobs, and `steps` decides that. The `intervals`
//! prove most streams, and name the `suspects` of the rest. `zones` settle those exactly, or search
//! among them from the `baseline`, which is the WCET schedule. A miss counts only as a `refutation`
//! that has been replayed. `sporadic` is for releases that are not periodic.

mod baseline;
mod intervals;
mod jobs;
mod refutation;
pub(crate) mod sporadic;
mod steps;
mod suspects;
mod tasks;
mod zones;

pub(crate) use jobs::{decide_jobs, response_bounds_of_jobs};
pub(crate) use tasks::{at_wcet, decide_tasks, response_bounds_of_tasks};

#[cfg(test)]
mod tests;
