//! The facts behind a verdict, such as response times or the job that misses. `check` prints them.

pub(crate) mod jobs;
mod schedules;
pub(crate) mod tasks;
