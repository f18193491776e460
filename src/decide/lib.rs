//! Tests by name, and their verdicts.
//!
//! A built-in `test` is a `method` with an order and a `sizing`, and `catalogue` puts users' own
//! beside them. A test in Python or another language has a `definition`, and runs as a `program` in
//! `worker` processes. It gets a `request`, and its `reply` holds an `answer`. `asking` fixes what it does not `support`, and an `own_claim` is about what it returns. A `session` counts a command's answers, and
//! `commands` confirms those of a list. `watch` finds its files, for a fingerprint. A `suite` runs
//! any list of those.
//!
//! A `batch` goes to `finish`. That hands a `rigid` set to the `preemptive` or the `non_preemptive`
//! steps, and any other to the `moldable` steps, or to `widths` for the search of the `best`.
//! `orders` and `job_orders` search for priorities, and hand each candidate to the `ordinary`
//! steps. `explain` and `explain_jobs` add the facts behind one `finding`. `refusal` turns away a
//! test that cannot take a set.

mod answer;
mod batch;
mod best;
mod built_in_answer;
mod chosen;
mod distinct;
mod explain;
mod explain_jobs;
mod failure;
mod family;
mod finding;
mod finish;
mod job_orders;
mod method;
mod moldable;
mod non_preemptive;
mod options;
pub mod orders;
mod ordinary;
mod own_claim;
mod own_scheduler;
mod preemptive;
pub mod prelude;
pub mod refusal;
mod rigid;
mod schedules;
mod sizing;
mod test;
pub mod widths;

pub use answer::Answer;
pub use batch::{choose_order, choose_widths, decide, verdicts};
pub use chosen::Chosen;
pub use explain::{Explanation, Subject};
pub use explain_jobs::choose_for_jobs;
pub use failure::{Stage, TestFailure};
pub use family::Family;
pub use finding::Evidence;
pub use finish::{screen, Finisher};
pub use method::Method;
pub use options::Options;
pub use own_claim::OwnClaim;
pub use own_scheduler::OwnScheduler;
pub use sizing::{Sizing, Suffix};
pub use test::Test;

#[cfg(test)]
mod order_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod width_tests;
