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

pub(crate) use catalogue::{Catalogue, Listing, NamedTest};
pub(crate) use commands::Commands;
pub use custom::CustomTest;
pub(crate) use definition::{Definition, Launch};
pub(crate) use program::Askers;
pub(crate) use screened::{Screened, ScreenedSet};
pub(crate) use suite::Suite;
pub(crate) use support::Support;
