//! This folder searches for a fixed priority order with which a test passes. Outputs call that
//! order `best`. No search passes an order by itself. Each hands it to a *judge*, which runs the
//! ordinary test.
//!
//! - `from_the_top` is for rigid tasks with preemption. It places one task after another from the
//!   highest priority down, by limited discrepancy search with sleep sets.
//! - `free_processors` tells that search how a task fares below those placed so far, in their WCET
//!   schedule. `bounded` does the same with a response-time bound.
//! - `by_conflicts` is for any other test. It tries whole orders, and learns from each that fails
//!   which pairs of tasks are to blame.
//! - `outcome` says how a search has ended.
//!
//! Audsley's method, which places the lowest task first, is not used. It needs a task's verdict to
//! depend only on *which* tasks are above it, and for gangs it depends on their order too.

mod bounded;
pub mod by_conflicts;
mod free_processors;
pub mod from_the_top;
mod outcome;

pub use free_processors::FreeProcessors;
pub use outcome::Searched;

/// What a step of the [`FreeProcessors`] takes from the account of a test.
pub const PRICE_OF_A_STEP: ganglab_model::Work = 4;
