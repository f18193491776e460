//! Reads a table of tasks or jobs, from its text to rows of raw values.

pub(crate) mod given;
pub(crate) mod heading;
pub(crate) mod labels;
pub(crate) mod non_preemption;
mod plain;
pub(crate) mod reader;
pub(crate) mod records;
mod times;
mod unclear_columns;
mod unread;
