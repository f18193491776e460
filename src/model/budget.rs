//! The work that a verdict may take.

/// The work that one set may take under one test. It counts work and not time, so verdicts repeat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Jobs of one schedule. With n > 64 tasks, each job counts ⌈n / 64⌉ times.
    pub jobs: u64,
    /// Scenarios of the searches for a miss. One with j > 64 jobs counts ⌈j / 64⌉ times.
    pub scenarios: u64,
    /// Steps of the proofs for plain Gang, and as many again of the exploration.
    pub states: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            jobs: 10_000_000,
            scenarios: 4_000,
            states: 500_000,
        }
    }
}

/// What is left of a budget.
#[derive(Debug)]
pub(crate) struct Quota(pub u64);

impl Quota {
    /// `None` once the budget is gone.
    pub fn spend_or_none(&mut self, amount: usize) -> Option<()> {
        let left = self.0.checked_sub(amount as u64);
        self.0 = left.unwrap_or(0);
        left.map(drop)
    }
}

/// How many times a unit of work counts when it involves this many tasks or jobs.
pub(crate) fn weight(size: usize) -> u64 {
    size.div_ceil(64).max(1) as u64
}
