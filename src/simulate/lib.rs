//! One schedule in full: dispatch, slots, slack servers and the trace.

mod active;
mod backlog;
mod crowd;
mod cycle;
mod decisive;
mod dispatcher;
mod engine;
mod periodic;
mod placement;
mod ranked;
mod releases;
mod response;
mod schedule;
mod trace;
mod unroll;

pub use active::Place;
pub use cycle::{
    followed_jobs, hyperperiod_jobs, reach, Cycle, CycleDetector, End, Reach, MOST_USEFUL_JOBS,
};
pub use decisive::{DecisivePairs, PairsOfJobs};
pub use dispatcher::{ActiveJob, Call, Dispatch, Dispatcher, Memory, Standing, Traits};
pub use engine::{Engine, Observer, Step, Times};
pub use periodic::{Advance, PeriodicSchedule};
pub use ranked::Ranked;
pub use releases::Releases;
pub use response::mean_response;
pub use schedule::{simulate, simulate_moldable, simulate_with_jitter, Schedule};
pub use trace::{Activity, Trace};
pub use unroll::Unrolled;

#[cfg(test)]
mod tests;
