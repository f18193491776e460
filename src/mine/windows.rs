//! The windows in which a task set is mined.
//!
//! A window starts where the WCET schedule has no unfinished job, so its jobs are a job set of
//! their own. Every job before the window takes its wcet.

use std::ops::Range;

use crate::model::{hyperperiod, PreemptiveTasks, Scheduler, Time};
use crate::search::Kind;
use crate::simulate::{PeriodicSchedule, Unrolled};

/// The scenarios that make one more window worth opening.
const SCENARIOS_PER_WINDOW: u64 = 250;

/// Some releases, and the kinds that their jobs can show.
type Window = (Range<Time>, &'static [Kind]);

/// The windows to search, and whether they cover the schedule for ever.
pub(super) fn windows(
    problem: &PreemptiveTasks,
    scheduler: Scheduler,
    scenarios: u64,
) -> (Vec<Window>, bool) {
    let tasks = &problem.tasks;
    let size = (4 * tasks.len() as u64).max(64);
    let synchronous = tasks.iter().all(|task| task.offset == tasks[0].offset);
    // What a job can meet repeats from S_n on. With offsets, the last jobs need the releases up to
    // their deadlines.
    let tail = if synchronous {
        0
    } else {
        tasks.iter().map(|task| task.deadline).max().unwrap_or(0)
    };
    let end = PreemptiveTasks::lead_in(tasks, problem.fixed)
        .zip(hyperperiod(tasks))
        .map_or(Time::MAX, |(lead, period)| lead + period + tail);
    if Unrolled::longest(tasks, 0..end, 2 * size) == end {
        return (vec![(0..end, &Kind::ALL[..])], problem.fixed || synchronous);
    }
    let count = (scenarios / SCENARIOS_PER_WINDOW).clamp(2, 64);
    let reach = Unrolled::reach(tasks, 0..end, 8 * count * size);
    let rule = scheduler.rule();
    let (mut at_wcet, mut at_bcet) = (
        PeriodicSchedule::new(problem, rule),
        PeriodicSchedule::new(problem, rule),
    );
    let mut windows: Vec<Window> = Vec::new();
    for time in (1..=count).map(|index| reach / count * index) {
        if at_wcet.advance_at_wcet(time).is_err() {
            break;
        }
        let start = at_wcet.last_idle;
        if windows.last().is_none_or(|last| last.0.start < start) {
            // The early kinds are judged against the BCET schedule, which must be idle there too.
            let idle = scheduler.has_slots()
                || (at_bcet.advance(start, |job| tasks[job.task].bcet).is_ok()
                    && at_bcet.last_idle == start);
            windows.push((
                start..Unrolled::longest(tasks, start..Time::MAX, size),
                if idle { &Kind::ALL } else { &Kind::ALL[..3] },
            ));
        }
    }
    (windows, false)
}
