//! Zones: an exact view of all scenarios, at a cost that does not depend on the size of a tick.
//!
//! Without preemption a job starts at a release or at the end of another, and ends from bcet to
//! wcet later. So all that is known of the ends is bounds on them and on their differences, which
//! is a `zone`. A `state` adds the jobs that have not started. `instant` finds the states that
//! follow one, and the `explorer` takes them in order. Its `history` leads from a failing job back
//! to a scenario.

mod explorer;
mod history;
mod instant;
mod pruning;
mod state;
mod zone;

pub(super) use explorer::{Aim, Explorer, Outcome};
pub(super) use history::{Path, Timing};
pub(super) use state::{Running, State};
