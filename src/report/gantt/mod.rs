//! Gantt charts of schedules, for the terminal and as a picture in a file.

mod file;
mod picture;
mod terminal;

use std::ops::Range;

use crate::model::{Job, Row, Time, Unit};
use crate::simulate::{Activity, JobId, Trace};

pub(crate) use file::ChartFormat;

/// A line of the chart: one job of a job set, or all the jobs of one task.
#[derive(Debug, Clone)]
pub(crate) struct Lane {
    pub name: String,
    /// The rows of its jobs.
    pub jobs: Range<usize>,
}

impl Lane {
    /// A lane for each task, given the jobs by row, which go task by task.
    pub fn per_task(ids: &[JobId<Row>], names: impl Iterator<Item = String>) -> Vec<Self> {
        let first_row = |task: usize| ids.partition_point(|id| id.task.index() < task);
        names
            .enumerate()
            .map(|(task, name)| Self {
                name,
                jobs: first_row(task)..first_row(task + 1),
            })
            .collect()
    }
}

/// One schedule, ready to draw.
#[derive(Debug, Clone)]
pub(crate) struct Chart {
    title: String,
    processors: u32,
    /// By row.
    jobs: Vec<Job>,
    lanes: Vec<Lane>,
    /// The lane of each job.
    lane_of: Vec<usize>,
    trace: Trace,
    unit: Unit,
    /// The stretch of time that is drawn.
    window: Range<Time>,
}

impl Chart {
    /// `lanes` must cover the rows of `jobs` in order. The chart runs from the first release to the
    /// last finish, and on to the deadlines unless they would squeeze it to under a third.
    pub fn new(
        title: String,
        processors: u32,
        jobs: Vec<Job>,
        lanes: Vec<Lane>,
        trace: Trace,
        unit: Unit,
    ) -> Self {
        let lane_of = lanes
            .iter()
            .enumerate()
            .flat_map(|(position, lane)| lane.jobs.clone().map(move |_| position))
            .collect();
        let first = jobs.iter().map(|job| job.release).min().unwrap_or(0);
        let last = trace
            .segments
            .iter()
            .map(|segment| segment.time.end)
            .fold(first + 1, Time::max);
        let start = if first < last - first { 0 } else { first };
        let end = jobs
            .iter()
            .map(|job| job.deadline)
            .filter(|deadline| (deadline - start) / 3 <= last - start)
            .fold(last, Time::max);
        Self {
            title,
            processors,
            jobs,
            lanes,
            lane_of,
            trace,
            unit,
            window: start..end,
        }
    }

    /// The same chart, cut to a window that is not empty.
    pub fn within(self, window: Range<Time>) -> Self {
        Self { window, ..self }
    }

    /// What each job does when, whatever its processors: the job, the time, and the activity, or
    /// `None` while it waits.
    fn stretches(&self) -> Vec<(usize, Range<Time>, Option<Activity>)> {
        let mut segments: Vec<_> = self.trace.segments.iter().collect();
        segments.sort_by_key(|segment| segment.job);
        let (mut stretches, mut worked_until) = (
            Vec::<(usize, Range<Time>, Option<Activity>)>::new(),
            Vec::from_iter(self.jobs.iter().map(|job| job.release)),
        );
        for segment in segments {
            let (job, time, activity) = (segment.job, segment.time.clone(), Some(segment.activity));
            if segment.activity.is_work() {
                let since = std::mem::replace(&mut worked_until[job], time.end);
                stretches.extend((since < time.start).then_some((job, since..time.start, None)));
            }
            match stretches
                .last_mut()
                .filter(|last| (last.0, last.1.end, last.2) == (job, time.start, activity))
            {
                Some(last) => last.1.end = time.end,
                None => stretches.push((job, time, activity)),
            }
        }
        stretches
    }

    fn misses(&self, row: usize) -> bool {
        self.trace.times.finish[row] > self.jobs[row].deadline
    }
}

/// The part of `time` inside `window`, if any.
fn clip(time: &Range<Time>, window: &Range<Time>) -> Option<Range<Time>> {
    Some(time.start.max(window.start)..time.end.min(window.end)).filter(|part| !part.is_empty())
}

/// The least of 1, 2, 5, 10, 20 and so on that is at least `least`.
fn round_step(least: Time) -> Time {
    let decade = 10u64.pow(least.max(1).ilog10());
    [1, 2, 5, 10]
        .into_iter()
        .map(|factor| decade.saturating_mul(factor))
        .find(|&step| step >= least)
        .unwrap_or(least)
}

/// The multiples of `step` in the closed `window`.
fn multiples(step: Time, window: &Range<Time>) -> impl Iterator<Item = Time> {
    (window.start.div_ceil(step)..=window.end / step).map(move |count| count * step)
}
