//! The ways to give a task a new phase.

use crate::generate::{between, Random};
use crate::model::{Task, Time};
use crate::search::pattern::Arrivals;

/// Aligns a task with an end of the target's window or with a job of another task, shifts it, or
/// draws it anew.
pub(super) fn new_phase(
    tasks: &[Task],
    pattern: &[Arrivals],
    task: usize,
    (window, fixed): (Time, bool),
    random: &mut Random,
) -> Time {
    let Task {
        wcet,
        period,
        deadline,
        ..
    } = tasks[task];
    let instant = match between(random, u64::from(fixed), 9) {
        // Under EDF a job does most harm when it is due just before the target.
        0 => {
            window + period - deadline + period
                - 1
                - (between(random, 0, window - 1) >> between(random, 0, 12)) % period
        }
        9 if !fixed => window + period - deadline + period - 1,
        8 => period - between(random, 0, wcet - 1),

        7 => [
            0,
            window + period - wcet,
            period - between(random, 0, deadline - wcet),
        ][between(random, 0, 2) as usize],
        1..=3 => {
            let other = between(random, 0, tasks.len() as u64 - 1) as usize;
            let release = pattern[other].phase
                + tasks[other].period * between(random, 0, window / tasks[other].period);
            release + [0, 0, tasks[other].wcet, period - wcet][between(random, 0, 3) as usize]
        }
        4..=6 => {
            let longest = (period >> between(random, 2, 8)).max(1);
            let step = between(random, 1, longest);
            pattern[task].phase
                + if between(random, 0, 1) == 0 {
                    step
                } else {
                    period - step
                }
        }
        _ => between(random, 0, period - 1),
    };
    instant % period
}
