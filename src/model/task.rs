//! Periodic rigid tasks.

use super::features::{Feature, Features};
use super::job::Job;
use super::limits::{demand_fault, range_fault, validate, Invalid, HORIZON, MAX_TASKS};
use super::position::Row;
use super::unit::Unit;
use super::Time;

/// A periodic task whose jobs each need `width` processors at once.
///
/// Its values are checked when it joins a [`TaskSet`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Task {
    /// The first arrival.
    pub offset: Time,
    /// The processors that a job needs at once.
    pub width: u32,
    /// The least execution time of a job.
    pub bcet: Time,
    /// The greatest execution time of a job.
    pub wcet: Time,
    /// The time from an arrival to its deadline.
    pub deadline: Time,
    /// The time between arrivals.
    pub period: Time,
    /// A job is released at any tick from its arrival to this much later.
    pub jitter: Time,
}

impl Task {
    /// A task with offset 0, width 1, bcet 1, no jitter and a deadline equal to its period.
    pub fn new(wcet: Time, period: Time) -> Self {
        Self {
            offset: 0,
            width: 1,
            bcet: 1,
            wcet,
            deadline: period,
            period,
            jitter: 0,
        }
    }

    /// The same task with another offset.
    pub fn with_offset(self, offset: Time) -> Self {
        Self { offset, ..self }
    }

    /// The same task with another width.
    pub fn with_width(self, width: u32) -> Self {
        Self { width, ..self }
    }

    /// The same task with another least execution time.
    pub fn with_bcet(self, bcet: Time) -> Self {
        Self { bcet, ..self }
    }

    /// The same task with another relative deadline.
    pub fn with_deadline(self, deadline: Time) -> Self {
        Self { deadline, ..self }
    }

    /// The same task with another release jitter.
    pub fn with_jitter(self, jitter: Time) -> Self {
        Self { jitter, ..self }
    }

    /// width × wcet / period.
    pub fn utilization(&self) -> f64 {
        f64::from(self.width) * self.wcet as f64 / self.period as f64
    }

    /// The job that arrives at `release`.
    pub(crate) fn job(&self, release: Time) -> Job {
        // Every field is named, so that a new one cannot pass unnoticed.
        let Self {
            offset: _,
            width,
            bcet,
            wcet,
            deadline,
            period: _,
            jitter,
        } = *self;
        Job {
            release,
            width,
            bcet,
            wcet,
            deadline: release + deadline,
            jitter,
        }
    }

    pub(crate) fn features(&self) -> Features {
        // A new field stops the compiler here: it is a feature, unless every analysis may ignore
        // it.
        let Self {
            offset: _,
            width: _,
            bcet: _,
            wcet: _,
            deadline: _,
            period: _,
            jitter,
        } = self;
        Features::NONE.with_if(*jitter > 0, Feature::Jitter)
    }

    /// How many jobs are released strictly before `time`.
    pub(crate) fn jobs_before(&self, time: Time) -> u64 {
        time.saturating_sub(self.offset).div_ceil(self.period)
    }

    /// The first release at or after `time`.
    pub(crate) fn release_from(&self, time: Time) -> Time {
        self.offset + self.jobs_before(time) * self.period
    }

    fn fault(&self, processors: u32, unit: Unit) -> Option<String> {
        if self.period == 0 {
            Some("period is zero, and must be positive".into())
        } else if self.deadline == 0 {
            Some("deadline is zero, and must be positive".into())
        } else if self.deadline > self.period {
            let (deadline, period) = (unit.show(self.deadline), unit.show(self.period));
            Some(format!(
                "deadline {deadline} is above period {period}; the model needs D <= T"
            ))
        } else if self.jitter >= self.deadline {
            let (jitter, deadline) = (unit.show(self.jitter), unit.show(self.deadline));
            Some(format!(
                "jitter {jitter} is not below deadline {deadline}; the model needs J < D"
            ))
        } else {
            demand_fault(self.width, self.bcet, self.wcet, processors, unit).or_else(|| {
                range_fault(&[
                    ("offset", self.offset),
                    ("wcet", self.wcet),
                    ("period", self.period),
                ])
            })
        }
    }
}

/// Valid tasks on a platform of identical processors. Ties in priority go to the earlier task.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct TaskSet {
    processors: u32,
    tasks: Vec<Task>,
    /// The rows by the priorities that a file gave them, highest first. Empty if it gave none.
    pub(super) given: Vec<usize>,
}

impl TaskSet {
    /// Checks that 1 ≤ bcet ≤ wcet, jitter < deadline ≤ period and 1 ≤ width ≤ processors, within
    /// the limits.
    pub fn new(processors: u32, tasks: Vec<Task>) -> Result<Self, Invalid> {
        Self::in_unit(processors, tasks, Vec::new(), Unit::TICKS)
    }

    /// As [`Self::new`], with an order for `given`, and with the times in messages shown in `unit`.
    pub(crate) fn in_unit(
        processors: u32,
        tasks: Vec<Task>,
        given: Vec<usize>,
        unit: Unit,
    ) -> Result<Self, Invalid> {
        if tasks.len() > MAX_TASKS {
            let cause = format!(
                "the set has {} tasks, beyond the limit of {MAX_TASKS}",
                tasks.len()
            );
            return Err(Invalid {
                row: Some(MAX_TASKS),
                cause,
            });
        }
        validate(processors, &tasks, |task| task.fault(processors, unit))?;
        Ok(Self {
            processors,
            tasks,
            given,
        })
    }

    /// The same platform and priorities, with tasks that differ only in their offsets or have less
    /// jitter.
    pub(crate) fn with_tasks(&self, tasks: Vec<Task>) -> Self {
        Self {
            tasks,
            ..self.clone()
        }
    }

    /// The same set with every job released when it arrives, which is one of its scenarios.
    pub(crate) fn without_jitter(&self) -> Self {
        self.with_tasks(self.tasks.iter().map(|task| task.with_jitter(0)).collect())
    }

    /// The number of processors, m.
    pub fn processors(&self) -> u32 {
        self.processors
    }

    /// The tasks, in row order.
    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    pub(crate) fn task(&self, row: Row) -> &Task {
        &self.tasks[row.index()]
    }

    pub(crate) fn features(&self) -> Features {
        // A new field stops the compiler here, as in `Task::features`.
        let Self {
            processors: _,
            tasks,
            given: _,
        } = self;
        tasks.iter().map(Task::features).collect()
    }

    /// The sum of the tasks' utilizations, U.
    pub fn utilization(&self) -> f64 {
        self.tasks.iter().map(Task::utilization).sum()
    }

    /// U / m.
    pub fn load(&self) -> f64 {
        self.utilization() / f64::from(self.processors)
    }
}

/// P, the least common multiple of the periods, unless it is beyond the horizon.
pub(crate) fn hyperperiod(tasks: &[Task]) -> Option<Time> {
    tasks.iter().try_fold(1, |multiple: Time, task| {
        let factor = task.period / num_integer::gcd(multiple % task.period, task.period);
        multiple
            .checked_mul(factor)
            .filter(|&product| product <= HORIZON)
    })
}

/// S_n of tasks in priority order, unless it is beyond the horizon. A feasible fixed-priority
/// schedule repeats from there with period P (Goossens and Berten).
pub(crate) fn settle_time(ranked: &[Task]) -> Option<Time> {
    ranked.iter().try_fold(0, |settled, task| {
        Some(task.release_from(settled)).filter(|&time| time <= HORIZON)
    })
}
