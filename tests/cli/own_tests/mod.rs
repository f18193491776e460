//! Tests that users bring, in Python or as a command.

mod answers;
mod basics;
mod changes;
mod commands;
mod python;
pub(crate) mod support;
