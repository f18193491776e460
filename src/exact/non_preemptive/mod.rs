//! This folder decides sets without preemption, with or without release jitter. A job that has
//! started runs to its end. So everything depends on when each job starts, and with a choice of
//! widths on its *configuration*: the width that it takes, with the bcet and the wcet at that
//! width.
//!
//! A quick analysis with intervals proves most sets. A job that it cannot show to be in time is a
//! *suspect*. An exact analysis with zones then settles each suspect.
//!
//! - `tasks` and `jobs` turn a task set or a job set into a *stream*: its jobs in order of arrival.
//! - `steps` tries the proofs and the searches on a stream, from cheap to costly.
//! - `intervals` is the quick analysis, a schedule-abstraction graph.
//! - `zones` is the exact analysis, with difference-bound matrices.
//! - `suspects` chooses the stretch of time in which the zones look at a suspect.
//! - `baseline` is the WCET schedule, from which each search for a miss begins.
//! - `refutation` replays a miss on the plain simulator. Only then does it count.
//! - `sporadic` is for releases that are not periodic.
//!
//! # Failing jobs
//!
//! A job that has not started by its *last start* L = d − C, with its deadline d and its least wcet
//! C, is *late*. One that starts by then, in a configuration whose wcet reaches beyond its
//! deadline, is *doomed*. Either *fails*.
//!
//! Go through the starts of a scenario in order, those of one instant as the walk makes them. The
//! *first failing job* is the first that is doomed, unless the starts pass an L before that. It is
//! then the late job with the least L, and of those the earliest in the stream.
//!
//! **Assumes** a scheduler without preemption, and that each job may take any time from the bcet to
//! the wcet of its configuration, whatever the others take.
//!
//! **Claims** that a set is schedulable just if no scenario has a failing job.
//!
//! **Proof.** A job that does not fail ends by its deadline. One that fails misses if it takes its
//! wcet, and up to its start the scenario does not depend on that.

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
