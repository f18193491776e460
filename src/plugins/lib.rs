//! Users' own tests.

mod admission;
mod asking;
mod catalogue;
mod commands;
mod custom;
mod definition;
mod json_answer;
mod lookup;
mod program;
mod reply;
mod request;
mod screened;
mod session;
mod suite;
mod supervisor;
mod support;
mod watch;
mod worker;

pub use catalogue::{Catalogue, Listing, NamedTest};
pub use commands::Commands;
pub use custom::CustomTest;
pub use definition::{Definition, Launch};
pub use program::Askers;
pub use screened::{Screened, ScreenedSet};
pub use suite::Suite;
pub use support::Support;
