//! Tasks, jobs, priorities and schedulers. Sets are valid by construction, and nothing here does
//! I/O.

mod any;
mod budget;
mod choice;
pub(crate) mod error;
mod features;
mod fit;
mod frames;
mod job;
mod job_id;
mod limits;
mod moldable;
mod names;
mod non_preemptive;
mod policy;
mod position;
mod preemptive;
pub(crate) mod prelude;
mod priority;
mod problem;
mod scenario;
mod scheduler;
mod sizes;
mod task;
mod task_set;
mod unit;
mod verdict;
mod walk;

pub(crate) use any::{AnyTasks, TasksRef};
pub use budget::Budget;
pub(crate) use budget::{weight, OutOfBudget, Quota};
pub(crate) use choice::Choice;
pub(crate) use features::{Feature, Features};
pub use fit::Fit;
pub(crate) use fit::Molding;
pub(crate) use frames::Frame;
pub(crate) use job::JobRows;
pub use job::{Job, JobSet};
pub(crate) use job_id::JobId;
pub(crate) use limits::HORIZON;
pub use limits::{Invalid, MAX_PROCESSORS, MAX_TASKS, MAX_TIME};
pub(crate) use moldable::MoldableTasks;
pub(crate) use names::Names;
pub(crate) use non_preemptive::{NonPreemptiveJobs, NonPreemptiveTasks};
pub(crate) use policy::Policy;
pub(crate) use position::{by_row, with_ranks, Rank, Row};
pub(crate) use preemptive::{PreemptiveJobs, PreemptiveTasks};
pub use priority::Priority;
pub(crate) use problem::Problem;
pub(crate) use scenario::Scenario;
pub use scheduler::Scheduler;
pub(crate) use scheduler::{EarlyFinish, Preemption, Rule};
pub use sizes::Size;
pub(crate) use sizes::{tables_of, Table};
pub(crate) use task::hyperperiod;
#[cfg(test)]
pub(crate) use task::settle_time;
pub use task::Task;
pub(crate) use task_set::TaskRows;
pub use task_set::TaskSet;
pub(crate) use unit::Unit;
pub use verdict::Verdict;
pub(crate) use verdict::{Decided, Decision, Reason};
pub(crate) use walk::Walk;

/// An instant or a duration, in whole ticks.
pub type Time = u64;
