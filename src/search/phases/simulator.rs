//! What the search of phases asks of a simulator.

use ganglab_model::{Rank, Time};

/// The phasings that are simulated together. It is the same on every machine, so that verdicts are.
pub const BATCH: usize = 8;

/// The phase of each task, by rank. That of the target is 0.
pub type Phasing = Vec<Time>;
pub type Batch = [Phasing; BATCH];

/// What becomes of the target's job in one phasing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Observed {
    /// The ticks that it has to spare, which are negative just if it misses.
    pub slack: i64,
    /// From its release to its end. It is beyond the deadline if the job misses.
    pub response: Time,
}

/// Follows WCET schedules.
pub trait PhaseSimulator {
    /// Starts each schedule from an empty system, `lead` ticks before the target's job is released.
    /// The lead is at most [`MAX_TIME`](ganglab_model::MAX_TIME).
    fn observe(&self, target: Rank, lead: Time, batch: &Batch) -> [Observed; BATCH];

    /// How many times the usual work that takes.
    fn slowdown(&self, target: Rank, lead: Time) -> u64;
}
