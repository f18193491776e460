//! This folder holds cheap bounds on response times, with which the exact tests skip a simulation,
//! or a part of one. `rigid` is for tasks with one width, and `moldable` is for tasks whose width
//! the scheduler chooses when a job starts.

pub(crate) mod moldable;
pub(crate) mod rigid;
