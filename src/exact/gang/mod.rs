//! The later steps of the exact test for plain Gang, for sets that the kernel leaves open.
//!
//! A `survey` with the plain envelope names the jobs that might miss. `suspects` takes each in a
//! `window` before its deadline, and either clears it by `prices` or the `split` envelope, or finds
//! its miss with a search. If that settles nothing, `explore` tries all states.

pub(super) mod explore;
mod prices;
pub(crate) mod split;
mod survey;
mod suspects;
mod sweep;
mod tasks;
#[cfg(test)]
mod tests;
mod window;

pub(crate) use suspects::{settle, Suspects};
pub(super) use sweep::sweep;
pub(crate) use tasks::{decide, may_prove};
pub(crate) use window::Window;
