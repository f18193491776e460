//! Brings the times of a set within the range of a lane.

use super::lanes::Lanes;
use super::portable::Narrow;
use super::run::Mode;
use crate::model::{Task, Time};

/// Whether the times fit a 32-bit lane. The hyperperiod need not: lanes move their origin as they
/// go.
pub(super) fn fits(tasks: &[Task]) -> bool {
    tasks
        .iter()
        .all(|task| task.offset.max(task.period) <= Narrow::LONGEST)
}

/// Tasks that do not fit a lane, with their times divided by their common factor, if there is one.
///
/// Every event of the WCET schedule or the envelope lies at a sum or difference of these times, so
/// the run only shrinks.
pub(super) fn reduce(tasks: &[Task], mode: Mode) -> Option<Vec<Task>> {
    if fits(tasks) || matches!(mode, Mode::Timed(_)) {
        return None;
    }
    let least = |task: &Task| {
        if mode == Mode::Envelope {
            task.bcet
        } else {
            task.wcet
        }
    };
    let times = tasks.iter().flat_map(|task| {
        [
            task.offset,
            least(task),
            task.wcet,
            task.deadline,
            task.period,
        ]
    });
    let factor: Time = times.fold(0, num_integer::gcd);
    let divide = |task: &Task| Task {
        offset: task.offset / factor,
        bcet: least(task) / factor,
        wcet: task.wcet / factor,
        deadline: task.deadline / factor,
        period: task.period / factor,
        width: task.width,
    };
    (factor > 1).then(|| tasks.iter().map(divide).collect())
}
