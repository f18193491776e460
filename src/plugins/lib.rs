//! Users' own tests.

mod admission;
mod asking;
mod catalogue;
mod custom;
mod process;
mod protocol;
mod screened;
mod suite;
mod support;
mod watch;

pub use catalogue::{Catalogue, Listing, NamedTest};
pub use custom::CustomTest;
pub use process::commands::Commands;
pub use process::definition::{Definition, Launch};
pub use process::program::Askers;
pub use screened::{Screened, ScreenedSet};
pub use suite::Suite;
pub use support::Support;
