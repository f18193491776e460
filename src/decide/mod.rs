//! Tests by name, and their verdicts.
//!
//! `test` defines the built-in tests and what each implies, and `catalogue` puts users' own beside
//! them. A test in Python or another language has a `definition`, and runs as a `program` in
//! `worker` processes. Its lines are in `exchange`. A `session` counts a command's answers, and
//! `commands` confirms those of a list. `watch` finds its files, for a fingerprint. A `suite` runs
//! any list of those. A `batch` goes to `finish`, which hands each test to the `preemptive` or the
//! `non_preemptive` steps. `explain` adds the facts behind one `finding`. `refusal` turns away a
//! test that cannot take a set.

mod batch;
mod catalogue;
mod commands;
mod custom;
mod definition;
mod distinct;
mod exchange;
mod explain;
mod failure;
mod family;
mod finding;
mod lookup;
mod non_preemptive;
mod options;
mod preemptive;
mod program;
mod refusal;
mod rigid;
mod schedules;
mod session;
mod suite;
mod supervisor;
mod test;
mod watch;
mod worker;

pub use batch::decide;
pub(crate) use catalogue::{Catalogue, Listing, NamedTest};
pub(crate) use commands::Commands;
pub use custom::CustomTest;
pub(crate) use definition::{fingerprint, Definition, Launch};
pub(crate) use explain::{Explanation, Subject};
pub(crate) use failure::{Stage, TestFailure};
pub(crate) use family::Family;
pub(crate) use finding::Evidence;
pub use options::Options;
pub(crate) use program::Askers;
pub(crate) use rigid::{screen, Finisher};
pub(crate) use suite::Suite;
pub use test::Test;

#[cfg(test)]
mod tests;
