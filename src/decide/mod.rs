//! Tests by name, and their verdicts.
//!
//! `test` names the built-in tests, `batch` decides many sets under them at once, and `explain` adds
//! the facts behind one verdict.

mod batch;
mod explain;
mod test;

pub use batch::{decide, Options};
pub(crate) use batch::{finish, screen};
pub(crate) use explain::{Explanation, Facts, Subject};
pub use test::Test;

#[cfg(test)]
mod tests;
