//! The exact tests without preemption, with or without release jitter.
//!
//! A job that has started runs to its end, so all turns on when jobs start, and with a choice of
//! widths on the *configuration* that each takes. A job that has not started by its *last start* L
//! = d − C, with its least wcet C, is *late*. One that starts by then, at a configuration whose
//! wcet reaches beyond its deadline, is *doomed*. Either *fails*: it misses if it takes its wcet,
//! and up to its start the scenario does not depend on that. So a set is schedulable just if no
//! scenario has a failing job.
//!
//! Go through the starts of a scenario in order, those of one instant as the walk makes them. The
//! *first failing job* is the first that is doomed, unless the starts pass an L before that. It is
//! then the late job with the least L, and of those the earliest in the stream.
//!
//! `tasks` and `jobs` turn a set into a `stream` of jobs, and `steps` decides that. The `intervals`
//! prove most streams, and name the `suspects` of the rest. `zones` settle those exactly, or search
//! among them from the `baseline`, which is the WCET schedule. A miss counts only as a `refutation`
//! that has been replayed. `sporadic` is for releases that are not periodic.

mod baseline;
mod intervals;
mod jobs;
mod refutation;
pub mod sporadic;
mod steps;
mod suspects;
mod tasks;
mod zones;

pub(crate) use jobs::decide_stream_of_jobs;
pub use jobs::{decide_jobs, response_bounds_of_jobs};
pub use tasks::{at_wcet, decide_tasks, response_bounds_of_tasks};

#[cfg(test)]
mod tests;
