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

pub use cycle::{
    followed_jobs, hyperperiod_jobs, reach, Cycle, CycleDetector, End, Reach, MOST_USEFUL_JOBS,
};
pub use decisive::{DecisivePairs, PairsOfJobs};
pub use engine::{Engine, Observer, Place, Step, Times};
pub use periodic::{Advance, PeriodicSchedule};
pub use ranked::Ranked;
pub use releases::Releases;
pub use response::mean_response;
pub use schedule::{simulate, simulate_moldable, simulate_with_jitter, Schedule};
pub use trace::{Activity, Trace};
pub use unroll::Unrolled;

#[cfg(test)]
mod tests;
