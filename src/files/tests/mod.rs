//! Reads files as people and their tools write them.

pub(crate) mod formats;
mod headers;
mod non_preemptive;
mod widths;
