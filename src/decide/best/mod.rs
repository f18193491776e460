//! This folder searches for the priority order or the widths with which a test passes, for the
//! tests that have `best` in their name.
//!
//! - `orders` searches for an order of tasks, and `job_orders` for an order of single jobs.
//! - `widths` searches for widths, by going through the tree of choices in `width_tree`.
//! - `candidate` has the pipeline decide one candidate, and charges that to the search's budget.

mod candidate;
pub(crate) mod job_orders;
pub mod orders;
mod user_orders;
mod width_tree;
pub mod widths;
