//! The exact tests.
//!
//! Start with `goossens_berten`, the paper's test for the predictable schedulers, which `kernel`
//! runs fast. `gang` has the further steps that plain Gang needs, and `job_sets` takes the same
//! steps for a finite list of jobs. `phases` finds misses where a hyperperiod is too long to
//! follow, and `sporadic` is for releases that are not periodic. A miss counts only as a `scenario`
//! or a `run` that has been replayed. All of those are about rigid tasks with preemption.
//!
//! `non_preemptive` and `moldable` have the rest. Both follow a `stream` of jobs, each with its
//! `configurations`, and bound its instants by an `interval`. `orders` searches for priorities with
//! which a test passes.

mod bits;
mod configurations;
mod envelope;
mod facts;
mod free_counts;
pub mod gang;
pub mod goossens_berten;
mod interval;
pub mod job_sets;
pub mod kernel;
pub mod moldable;
pub mod non_preemptive;
pub mod orders;
mod phases;
mod run;
mod scenario;
pub mod sporadic;
mod stream;

pub use facts::Facts;
pub use goossens_berten::AtWcet;
pub use kernel::{Kernel, Mode, ENVELOPE_PROCESSORS};
pub use phases::{restarted, search_phases, DistantMiss};
pub use run::MissingRun;
pub use scenario::last_idle;
pub use stream::BUDGET_PER_KEPT_JOB;

#[cfg(test)]
mod bound_attacks;
#[cfg(test)]
mod tests;
