//! Which sets are far enough from an overload to be worth an audit's time.

use ganglab_model::prelude::*;
use ganglab_model::{Row, Task, TaskSet};

/// The most load of a set that `has_room`.
const ROOM: f64 = 0.82;

/// Whether neither the platform nor any tasks of which no two fit together are close to overloaded.
///
/// Next to an overload most tests are tight but right, and the pseudo-polynomial ones are very
/// slow.
pub(crate) fn has_room(set: &TaskSet) -> bool {
    set.load() <= ROOM && Row::all(set.tasks().len()).all(|row| has_room_beside(set, row))
}

/// The same for one task and the others that fit neither beside it nor beside each other.
fn has_room_beside(set: &TaskSet, row: Row) -> bool {
    let share = |task: &Task| task.wcet as f64 / task.period as f64;
    let task = set.task(row);
    let mut others = 0.0;
    for other_row in Row::all(set.tasks().len()) {
        let other = set.task(other_row);
        let excludes = other.width + other.width.min(task.width) > set.processors();
        if other_row != row && excludes {
            others += share(other);
        }
    }
    others == 0.0 || share(task) + others <= ROOM
}
