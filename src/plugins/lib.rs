//! Users' own tests.

mod admission;
mod batch_results;
mod catalogue;
mod custom;
mod process;
mod protocol;
mod run_test;
mod suite;
mod support;
mod watch;

pub use batch_results::{Screened, ScreenedSet};
pub use catalogue::{Catalogue, Listing, NamedTest};
pub use custom::CustomTest;
pub use process::commands::Commands;
pub use process::definition::{Definition, Launch};
pub use process::program::Askers;
pub use suite::Suite;
pub use support::Support;
