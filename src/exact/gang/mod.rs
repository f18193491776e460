//! The later steps of the exact test for plain Gang, for sets that the kernel leaves open.
//!
//! The plain envelope names the jobs that might miss: in a `survey` for `tasks`, and in a `sweep`
//! for a list of jobs. `suspects` takes each in a `window` before its deadline, and either finds
//! its miss with a search, or clears it in an `envelope_window`. That is done by a `pass` in
//! priority order, which builds a `timeline` and bounds each job by `multipliers`.
//! If that settles nothing, `explore` tries all states.

mod envelope_window;
pub(crate) mod explore;
mod lagrangian;
mod pass;
mod survey;
mod suspects;
mod sweep;
mod tasks;
#[cfg(test)]
mod tests;
mod timeline;
mod window;

pub(crate) use envelope_window::EnvelopeWindow;
pub(crate) use suspects::{settle, suspicion, Clearance, Lead, Settled, Suspects, Target};
pub(crate) use sweep::{outlooks, Outlook};
pub use tasks::{decide, may_prove};
pub(crate) use window::{JobWindow, WINDOW_JOBS};
