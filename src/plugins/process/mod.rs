//! Starts, watches and ends the processes in which a user's test or scheduler runs.

pub(crate) mod commands;
pub(crate) mod definition;
mod lookup;
pub(crate) mod program;
pub(crate) mod scheduler;
mod session;
mod supervisor;
pub(crate) mod worker;
