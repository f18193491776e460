//! Which tests a campaign runs, how users' own are started, and which are timed.

mod arguments;
pub(crate) mod custom;
pub(crate) mod names;
mod program;
pub(super) mod schedulers;
pub(crate) mod timing;
