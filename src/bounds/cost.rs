//! What the analyses pay of their quota. It only affects how far a budget reaches.

/// The tasks that one unit of budget pays for, in a pass that does a few operations for each.
const TASKS_PER_UNIT: usize = 64;
/// The same in a pass that also sorts or allocates.
pub(crate) const TASKS_PER_SLOW_UNIT: usize = 16;
/// The cells of a table that one unit of budget pays for, with numbers that fit a machine word.
pub(crate) const CELLS_PER_UNIT: usize = 256;

/// The cost of one pass over some tasks.
pub(crate) fn of_pass(tasks: usize) -> usize {
    1 + tasks / TASKS_PER_UNIT
}
