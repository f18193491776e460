//! The work that a verdict may take.

use easy_ext::ext;

use crate::sets::sizes::Table;

/// The work that one set may take under one test. It counts work and not time, so verdicts repeat.
///
/// Each field limits single steps of a test. Together they also limit the work of all its steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Jobs of one schedule. In a set with more than 32 tasks, or with many widths to choose from,
    /// each job counts several times.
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

/// The tasks among which a job of a schedule counts once.
const TASKS_PER_JOB: usize = 32;
/// So many sizes to choose from slow a schedule down as much as one more task does.
const SIZES_PER_TASK: usize = 4;
/// The state of more tasks than this no longer fits the fastest cache.
const MOST_CACHED_TASKS: usize = 256;
const SLOWDOWN_BEYOND_THE_CACHE: usize = 5;

/// The number of rigid tasks whose schedule is as slow to follow as that of some `tasks` with these
/// tables. Each event looks at every task.
pub fn equivalent_tasks(tasks: usize, tables: &[Table]) -> usize {
    let sizes: usize = tables.iter().map(|table| table.len()).sum();
    match tasks + sizes / SIZES_PER_TASK {
        few @ ..=MOST_CACHED_TASKS => few,
        many => SLOWDOWN_BEYOND_THE_CACHE * many,
    }
}

/// How many times a job of their schedule counts in [`Budget::jobs`].
pub fn weight_of_a_job(tasks: usize, tables: &[Table]) -> u64 {
    let tasks = equivalent_tasks(tasks, tables);
    tasks.div_ceil(TASKS_PER_JOB).max(1) as u64
}
