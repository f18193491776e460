//! Verdicts: the WCET test and its vector kernel, the steps for plain Gang, and the analytical bounds.

mod batch;
mod bounds;
mod explain;
mod gang;
mod job_sets;
mod kernel;
mod problem;
mod releases;
mod response;
mod search;
mod shortcut;
mod test;
mod verdict;
mod violation;
mod walker;
mod watch;

pub use batch::{decide, Options};
pub(crate) use batch::{finish, screen};
pub(crate) use explain::{Explanation, Facts, Subject};
pub(crate) use gang::Scenario;
pub(crate) use kernel::Kernel;
pub(crate) use problem::{Problem, Rule};
pub(crate) use response::mean_response;
pub(crate) use search::{Hunt, Strategy};
pub use test::Test;
pub use verdict::{Budget, Verdict};
pub(crate) use verdict::{Decision, Reason};
pub(crate) use violation::{Kind, Violation, Yardstick};
pub(crate) use walker::Walker;

#[cfg(test)]
mod tests;
