//! Tasks, jobs, priorities and schedulers. Sets are valid by construction, and nothing here does
//! I/O.

mod any;
mod budget;
mod choice;
pub mod error;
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
pub mod prelude;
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

pub use any::{AnyTasks, TasksRef};
pub use budget::Budget;
pub use budget::{weight, OutOfBudget, Quota};
pub use choice::Choice;
pub use features::{Feature, Features};
pub use fit::Fit;
pub use fit::Molding;
pub use frames::Frame;
pub use job::JobRows;
pub use job::{Job, JobSet};
pub use job_id::JobId;
pub use limits::HORIZON;
pub use limits::{Invalid, MAX_PROCESSORS, MAX_TASKS, MAX_TIME};
pub use moldable::MoldableTasks;
pub use names::Names;
pub use non_preemptive::{NonPreemptiveJobs, NonPreemptiveTasks};
pub use policy::Policy;
pub use position::{by_row, with_ranks, Rank, Row};
pub use preemptive::{PreemptiveJobs, PreemptiveTasks};
pub use priority::Priority;
pub use problem::Problem;
pub use scenario::Scenario;
pub use scheduler::Scheduler;
pub use scheduler::{EarlyFinish, Preemption, Rule};
pub use sizes::Size;
pub use sizes::{tables_of, Table};
pub use task::hyperperiod;
pub use task::settle_time;
pub use task::Task;
pub use task_set::TaskRows;
pub use task_set::TaskSet;
pub use unit::Unit;
pub use verdict::Verdict;
pub use verdict::{Decided, Decision, Reason};
pub use walk::Walk;

/// An instant or a duration, in whole ticks.
pub type Time = u64;
