//! This crate runs users' own tests beside the built-in ones. A user's test is a Rust type, a
//! Python function or any command. The last two run in *workers*, which are processes that answer
//! one line of JSON for each line that they get.
//!
//! - `catalogue` finds the test that a name stands for, and `suite` runs a list of tests on a batch
//!   of sets. Commands and campaigns use only those two.
//! - `admission` refuses a set that has a feature which the test has not declared in its `support`.
//! - `run_test` asks a user's test about some sets.
//! - `scheduler` is a user's scheduler. It has the same workers and fingerprints as a test.
//! - `custom` is the trait for a test in Rust.
//! - `process` starts and ends the workers, and `protocol` has the lines that they exchange.
//! - `watch` notices when the files of a test change, so that stale results are never reused.

mod admission;
mod batch_results;
mod catalogue;
mod custom;
mod named_test;
mod process;
mod protocol;
mod run_test;
mod scheduler;
mod suite;
mod support;
mod watch;

pub use batch_results::{Screened, ScreenedSet};
pub use catalogue::{Catalogue, Listing};
pub use custom::CustomTest;
pub use named_test::NamedTest;
pub use process::commands::Commands;
pub use process::definition::{Definition, Launch, Role};
pub use process::program::Askers;
pub use scheduler::NamedScheduler;
pub use suite::Suite;
pub use support::Support;
