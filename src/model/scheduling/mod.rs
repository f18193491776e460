//! How a scheduler picks the jobs that run: by a priority order, a rule for jobs that do not fit,
//! and a way to choose widths.

pub(crate) mod choice;
pub(crate) mod fit;
pub(crate) mod policy;
pub(crate) mod priority;
pub(crate) mod scheduler;
pub(crate) mod walk;
