//! This crate decides whether a set is schedulable under a built-in test, such as `gang/dm`. It
//! parses the test's name, chooses which simulations, bounds and searches to run, and returns the
//! *verdict*: schedulable, unschedulable or unknown. The algorithms themselves are in other crates,
//! and users' own tests are run by `ganglab-plugins`.
//!
//! - `test` says what each name means, which sets a test takes, and which tests it implies.
//! - `batch` decides many sets under many tests. It is the place to start reading.
//! - `decider` settles the widths and the priority order of one set, if the test leaves those open.
//! - `job_sets` decides a list of jobs, which needs no screening.
//! - `best` searches for an order or for widths with which a test passes.
//! - `pipeline` runs the steps that decide a set, from the cheapest to the dearest.
//! - `finding` is a verdict with its evidence, and `explain` adds facts such as response times.
//! - `answer` is the form in which both built-in tests and users' tests answer.

mod answer;
mod batch;
mod best;
mod decider;
mod explain;
mod finding;
mod job_sets;
mod options;
mod pipeline;
pub mod prelude;
mod test;
mod widths_and_order;

pub use answer::failure::{Stage, TestFailure};
pub use answer::own_scheduler::OwnScheduler;
pub use answer::parts::Answer;
pub use batch::{choose_order, choose_widths, decide, decide_under, verdicts};
pub use best::{orders, widths};
pub use decider::{screen, Decider};
pub use explain::jobs::choose_for_jobs;
pub use explain::tasks::{Explanation, Subject};
pub use finding::{Evidence, Finding};
pub use job_sets::decide_jobs;
pub use options::Options;
pub use test::built_in::Test;
pub use test::family::Family;
pub use test::method::Method;
pub use test::own_claim::OwnClaim;
pub use test::refusal;
pub use test::sizing::{Sizing, Suffix};
pub use widths_and_order::{lack_of, Chosen};

#[cfg(test)]
mod tests;
