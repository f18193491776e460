//! The exact tests.
//!
//! Start with `goossens_berten`, the paper's test for the predictable schedulers, which `kernel` runs
//! fast. `gang` has the further steps that plain Gang needs, and `job_sets` takes the same steps for a
//! finite list of jobs.

pub(crate) mod gang;
pub(crate) mod goossens_berten;
pub(crate) mod job_sets;
pub(crate) mod kernel;

pub(crate) use gang::Scenario;
pub(crate) use goossens_berten::AtWcet;
pub(crate) use kernel::{Kernel, Mode, ENVELOPE_PROCESSORS};
