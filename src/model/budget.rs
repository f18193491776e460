//! The work that a verdict may take.

use easy_ext::ext;

/// The work that one set may take under one test. It counts work and not time, so verdicts repeat.
///
/// Each field limits single steps of a test. Together they also limit the work of all its steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Jobs of one schedule. With n > 64 tasks, each job counts ⌈n / 64⌉ times.
    pub jobs: u64,
    /// Scenarios of the searches for a miss. One with j > 64 jobs counts ⌈j / 64⌉ times.
    pub scenarios: u64,
    /// Steps of the proofs for plain Gang or of the zones, and at most as many again of the
    /// exploration.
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

#[ext(BudgetExt)]
#[doc(hidden)]
pub impl Budget {
    fn with_jobs(self, jobs: u64) -> Self {
        Self { jobs, ..self }
    }

    fn with_scenarios(self, scenarios: u64) -> Self {
        Self { scenarios, ..self }
    }

    fn with_states(self, states: u64) -> Self {
        Self { states, ..self }
    }
}

/// The tasks or jobs that one unit of work may involve before it counts twice.
const SIZE_PER_UNIT: usize = 64;

/// How many times a unit of work counts when it involves this many tasks or jobs.
#[inline]
pub fn weight(size: usize) -> u64 {
    size.div_ceil(SIZE_PER_UNIT).max(1) as u64
}
