//! Tests by name, and their verdicts.
//!
//! A built-in `test` is a `method` with an order and a `sizing`, and `catalogue` puts users' own
//! beside them. A test in Python or another language has a `definition`, and runs as a `program` in
//! `worker` processes. It gets a `request`, and its `reply` holds an `answer`. `asking` fixes what
//! it does not `support`, and an `own_claim` is about what it returns. A `session` counts a
//! command's answers, and `commands` confirms those of a list. `watch` finds its files, for a
//! fingerprint. A `suite` runs any list of those.
//!
//! A `batch` goes to `finish`. That hands a `rigid` set to the `preemptive` or the `non_preemptive`
//! steps, and any other to the `moldable` steps, or to `widths` for the search of the `best`.
//! `orders` and `job_orders` search for priorities, and hand each candidate to the `ordinary`
//! steps. `explain` and `explain_jobs` add the facts behind one `finding`. `refusal` turns away a
//! test that cannot take a set.

mod answer;
mod batch;
mod best;
mod decider;
mod explain;
mod finding;
mod options;
mod pipeline;
pub mod prelude;
mod test;
mod widths_and_order;

pub use answer::failure::{Stage, TestFailure};
pub use answer::own_scheduler::OwnScheduler;
pub use answer::parts::Answer;
pub use batch::{choose_order, choose_widths, decide, verdicts};
pub use best::{orders, widths};
pub use decider::{screen, Decider};
pub use explain::jobs::choose_for_jobs;
pub use explain::tasks::{Explanation, Subject};
pub use finding::Evidence;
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
