//! The exact tests.
//!
//! Start with `goossens_berten`, the paper's test for the predictable schedulers, which `kernel`
//! runs fast. `gang` has the further steps that plain Gang needs, and `job_sets` takes the same
//! steps for a finite list of jobs. `phases` finds misses where a hyperperiod is too long to
//! follow, and `sporadic` is for releases that are not periodic. A miss counts only as a `scenario`
//! or a `run` that has been replayed. All of those are about rigid tasks with preemption.
//!
//! `non_preemptive` and `moldable` have the rest. Both follow a `stream` of jobs, each with its
//! `ways`, and bound its instants by an `interval`. `orders` searches for priorities with which a
//! test passes.

mod bits;
mod envelope;
mod facts;
mod free_counts;
pub(crate) mod gang;
pub(crate) mod goossens_berten;
mod interval;
pub(crate) mod job_sets;
pub(crate) mod kernel;
pub(crate) mod moldable;
pub(crate) mod non_preemptive;
pub(crate) mod orders;
mod phases;
mod run;
mod scenario;
pub(crate) mod sporadic;
mod stream;
mod ways;

pub(crate) use facts::Facts;
pub(crate) use goossens_berten::AtWcet;
pub(crate) use kernel::{Kernel, Mode, ENVELOPE_PROCESSORS};
pub(crate) use phases::{restarted, search_phases, DistantMiss};
pub(crate) use run::MissingRun;
pub(crate) use scenario::last_idle;
pub(crate) use stream::BUDGET_PER_KEPT_JOB;

#[cfg(test)]
mod bound_attacks;
#[cfg(test)]
mod tests;
