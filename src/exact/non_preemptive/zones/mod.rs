//! This folder follows all scenarios without preemption exactly, at a cost that does not depend on
//! the size of a tick.
//!
//! A job starts at a release or at the end of another, and ends from bcet to wcet later. So all
//! that is known of the ends is bounds on them and on their differences. A set of such bounds is a
//! *zone*. It is stored as a difference-bound matrix, as in the model checking of timed automata.
//!
//! - `zone` is that matrix, with its operations.
//! - `state` adds to a zone the jobs that have arrived and not started.
//! - `instant` finds all the states that can follow one.
//! - `explorer` follows the states in order, and drops a zone that another contains.
//! - `pruning` drops the zones from which the availability intervals rule out the miss in question.
//! - `history` turns the steps that led to a failing job into a scenario.

mod explorer;
mod history;
mod instant;
mod pruning;
mod state;
mod zone;

pub(super) use explorer::{Aim, Explorer, Outcome};
pub(super) use history::{Path, Timing};
pub(super) use state::{Running, State};
