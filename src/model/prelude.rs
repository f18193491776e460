//! The methods of public types that only ganglab's own crates may call.
//!
//! The crate `ganglab` re-exports types such as `Task`, and with them every `pub` method, which
//! must then be kept for ever. So the other methods are in extension traits, which it does not
//! re-export. Import this module to call them.

pub(crate) use super::error::ErrorExt;
pub(crate) use super::fit::FitExt;
pub(crate) use super::job::JobExt;
pub(crate) use super::job::JobSetExt;
pub(crate) use super::priority::PriorityExt;
pub(crate) use super::scheduler::SchedulerExt;
pub(crate) use super::sizes::SizeExt;
pub(crate) use super::task::TaskExt;
pub(crate) use super::task_set::TaskSetExt;
pub(crate) use super::verdict::VerdictExt;
