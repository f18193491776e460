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

mod admission;
mod answer;
mod asking;
mod batch;
mod best;
mod built_in_answer;
mod catalogue;
mod chosen;
mod commands;
mod custom;
mod definition;
mod distinct;
mod explain;
mod explain_jobs;
mod failure;
mod family;
mod finding;
mod finish;
mod job_orders;
mod json_answer;
mod lookup;
mod method;
mod moldable;
mod non_preemptive;
mod options;
mod orders;
mod ordinary;
mod own_claim;
mod own_scheduler;
mod preemptive;
mod program;
mod refusal;
mod reply;
mod request;
mod rigid;
mod schedules;
mod screened;
mod session;
mod sizing;
mod suite;
mod supervisor;
mod support;
mod test;
mod timing;
mod watch;
mod widths;
mod worker;

pub(crate) use answer::Answer;
pub use batch::{choose_order, choose_widths, decide};
pub(crate) use catalogue::{Catalogue, Listing, NamedTest};
pub(crate) use chosen::Chosen;
pub(crate) use commands::Commands;
pub use custom::CustomTest;
pub(crate) use definition::{fingerprint, Definition, Launch};
pub(crate) use explain::{Explanation, Subject};
pub(crate) use explain_jobs::choose_for_jobs;
pub(crate) use failure::{Stage, TestFailure};
pub(crate) use family::Family;
pub(crate) use finding::Evidence;
pub(crate) use finish::{screen, Finisher};
pub use options::Options;
pub(crate) use own_claim::OwnClaim;
pub(crate) use own_scheduler::OwnScheduler;
pub(crate) use program::Askers;
pub(crate) use screened::{Screened, ScreenedSet};
pub(crate) use sizing::{Sizing, Suffix};
pub(crate) use suite::Suite;
pub(crate) use support::Support;
pub use test::Test;
pub(crate) use timing::time_alone;

#[cfg(test)]
mod order_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod width_tests;
