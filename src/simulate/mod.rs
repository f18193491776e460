//! One schedule in full: dispatch, slots, slack servers and the trace.

mod backlog;
mod cycle;
mod decisive;
mod engine;
mod periodic;
mod placement;
mod ranked;
mod releases;
mod response;
mod schedule;
mod trace;
mod unroll;

pub(crate) use cycle::{
    followed_jobs, hyperperiod_jobs, reach, Cycle, CycleDetector, End, Reach, MOST_USEFUL_JOBS,
};
pub(crate) use decisive::{DecisivePairs, PairsOfJobs};
pub(crate) use engine::{Engine, Observer, Place, Step, Times};
pub(crate) use periodic::{Advance, PeriodicSchedule};
pub(crate) use ranked::Ranked;
pub(crate) use releases::Releases;
pub(crate) use response::mean_response;
pub use schedule::{simulate, simulate_moldable, simulate_with_jitter, Schedule};
pub(crate) use trace::{Activity, Trace};
pub(crate) use unroll::Unrolled;

#[cfg(test)]
mod tests;
