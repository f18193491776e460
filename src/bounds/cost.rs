//! What the analyses pay of their quota. It only affects how far a budget reaches.

use ganglab_model::{Account, Quota, Work};

/// What a unit of an analytical test takes from the account of a test.
pub const PRICE_OF_A_UNIT: Work = 200;
/// What a quick bound pays for each interfering task.
const PRICE_OF_A_TERM: Work = 8;
/// The terms of the quick bounds that one job of a budget pays for.
const TERMS_PER_JOB: u64 = 8;
/// However small the budget is, it pays for the quick bounds of a few hundred tasks.
const LEAST_TERMS: u64 = 1_000_000;

/// The tasks that one unit of budget pays for, in a pass that does a few operations for each.
const TASKS_PER_UNIT: usize = 40;
/// The same in a pass that also sorts or allocates.
pub(crate) const TASKS_PER_SLOW_UNIT: usize = 10;
/// The cells of a table that one unit of budget pays for, with numbers that fit a machine word.
pub(crate) const CELLS_PER_UNIT: usize = 256;

/// The cost of one pass over some tasks.
pub(crate) fn of_pass(tasks: usize) -> usize {
    1 + tasks / TASKS_PER_UNIT
}

/// The quota of one analytical test.
pub fn quota_of_an_analysis(account: &Account) -> Quota {
    account.quota(account.jobs, PRICE_OF_A_UNIT)
}

/// The quota of the quick bounds of one set, which counts interfering tasks.
pub(crate) fn quota_of_quick_bounds(account: &Account) -> Quota {
    let terms = account.jobs.saturating_mul(TERMS_PER_JOB);
    account.quota(terms.max(LEAST_TERMS), PRICE_OF_A_TERM)
}
