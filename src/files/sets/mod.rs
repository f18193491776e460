//! Turns raw rows, from a file of any format, into valid sets in whole ticks.

pub(crate) mod assemble;
pub(crate) mod entry;
mod frames;
pub(crate) mod raw;
pub(crate) mod statements;
