//! `check`: the verdict of each set of a file, and the reasons for it.

pub(crate) mod command;
mod default_tests;
mod explanation;
mod saving;
