//! The job files of nptest, a tool that analyses non-preemptive job sets.

pub(crate) mod detection;
pub(crate) mod jobs;
