//! The exact tests.
//!
//! `kernel` follows many periodic schedules at once. `gang` has the further steps that plain Gang
//! needs, and `job_sets` takes the same steps for a finite list of jobs.

pub(crate) mod gang;
pub(crate) mod job_sets;
mod kernel;

pub(crate) use gang::Scenario;
pub(crate) use kernel::{Kernel, Mode, Outcome, Run, ENVELOPE_PROCESSORS};
