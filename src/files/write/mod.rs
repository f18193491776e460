//! Writes sets and tables as CSV.

pub(crate) mod csv;
pub(crate) mod prioritised;
pub(crate) mod shell;
