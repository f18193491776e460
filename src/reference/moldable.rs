//! Plain references for a choice of widths.

use std::collections::{BTreeSet, HashSet};

use ganglab_generate::{between, Random};
use ganglab_model::prelude::*;
use ganglab_model::{Fit, Priority, Scheduler, Size, Task, TaskSet, Time};

use crate::{pick, Clock};

pub const FITS: [Fit; 3] = [Fit::Widest, Fit::Fastest, Fit::Narrowest];

/// Up to `most` tasks whose tables have gaps and slower widths, at a load at which both verdicts
/// are common. Some have jitter if it `may_jitter`.
pub fn moldable_set(random: &mut Random, most: u64, periods: &[Time], may_jitter: bool) -> TaskSet {
    let processors = between(random, 2, 6);
    let count = between(random, 2, most);
    let is_synchronous = between(random, 0, 3) == 0;
    let mut task = |_| {
        let period = pick(random, periods);
        let area = between(random, 1, (period * processors / count).max(2));
        let deadline = between(random, (2 * period).div_ceil(3), period);
        let mut sizes = Vec::new();
        for width in 1..=processors {
            if between(random, 0, 1) == 0 || (width == processors && sizes.is_empty()) {
                let wcet = area.div_ceil(width) + between(random, 0, 1);
                sizes.push(Size::new(width as u32, wcet).with_bcet(between(random, 1, wcet)));
            }
        }
        let offset = if is_synchronous {
            0
        } else {
            between(random, 0, period)
        };
        let jitter = if may_jitter {
            between(random, 0, 3) / 2
        } else {
            0
        };
        (
            Task::new(1, period)
                .with_deadline(deadline)
                .with_offset(offset)
                .with_jitter(jitter),
            sizes,
        )
    };
    let set = TaskSet::moldable(processors as u32, (0..count).map(&mut task).collect()).unwrap();
    if set.is_moldable() {
        return set;
    }
    moldable_set(random, most, periods, may_jitter)
}

/// The same set with every time multiplied.
pub fn scaled(set: &TaskSet, factor: Time) -> TaskSet {
    let scale = |(row, task): (usize, &Task)| {
        let size =
            |size: &Size| Size::new(size.width, size.wcet * factor).with_bcet(size.bcet * factor);
        (
            crate::scaled(task, factor),
            set.sizes(row).iter().map(size).collect(),
        )
    };
    TaskSet::moldable(
        set.processors(),
        set.tasks().iter().enumerate().map(scale).collect(),
    )
    .unwrap()
}

/// Where the latest job of a task is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Status {
    Done,
    Unreleased,
    Waiting,
    /// With the size of its last run, and the ticks that it has left there.
    Started(Size, Time),
}

/// The size that a job takes, word for word as the model has it.
fn chosen(fit: Fit, sizes: &[Size], free: u32, time_left: Time) -> Option<Size> {
    let fitting = || sizes.iter().copied().filter(|size| size.width <= free);
    let can_be_in_time = sizes.iter().any(|size| size.wcet <= time_left);
    match fit {
        Fit::Widest => fitting().max_by_key(|size| size.width),
        Fit::Narrowest if can_be_in_time => fitting()
            .filter(|size| size.wcet <= time_left)
            .min_by_key(|size| size.width),
        _ => fitting().min_by_key(|size| (size.wcet, size.width)),
    }
}

/// A scheduler that goes tick by tick.
pub struct Plain<'a> {
    pub set: &'a TaskSet,
    pub priority: Priority,
    pub scheduler: Scheduler,
    pub fit: Fit,
}

impl Plain<'_> {
    /// The time and the row of the first miss of any scenario. Each job draws its execution time
    /// when it starts.
    pub fn first_miss(&self) -> Option<(Time, usize)> {
        let has_slots = self.scheduler.name().ends_with("idling");
        self.explore(
            &|_, _, size| {
                if has_slots {
                    vec![size.wcet]
                } else {
                    (size.bcet..=size.wcet).collect()
                }
            },
            None,
            Time::MAX,
        )
    }

    /// The same for the WCET schedule, with every job released on time.
    pub fn first_miss_at_wcet(&self) -> Option<(Time, usize)> {
        self.explore(&|_, _, size| vec![size.wcet], Some(&|_, _| 0), Time::MAX)
    }

    /// Whether a job misses by `end` if each, given by its row and arrival, has this execution time
    /// and is released this late.
    pub fn misses_with(
        &self,
        actual: &dyn Fn(usize, Time) -> Time,
        delay: &dyn Fn(usize, Time) -> Time,
        end: Time,
    ) -> bool {
        let has_slots = self.scheduler.name().ends_with("idling");
        let time = |row, arrival, size: Size| {
            vec![if has_slots {
                size.wcet
            } else {
                actual(row, arrival).clamp(size.bcet, size.wcet)
            }]
        };
        self.explore(&time, Some(delay), end).is_some()
    }

    fn explore(
        &self,
        times: &dyn Fn(usize, Time, Size) -> Vec<Time>,
        delay: Option<&dyn Fn(usize, Time) -> Time>,
        end: Time,
    ) -> Option<(Time, usize)> {
        let clock = Clock::new(self.set, self.priority);
        let tasks = self.set.tasks();
        let mut seen = HashSet::new();
        let mut states = BTreeSet::from([vec![Status::Done; tasks.len()]]);
        for now in 0..=end {
            let is_late = |row: usize| {
                clock.is_due(row, now) && states.iter().any(|state| state[row] != Status::Done)
            };
            if let Some(row) = (0..tasks.len()).find(|&row| is_late(row)) {
                return Some((now, row));
            }
            if clock.is_boundary(now) && end == Time::MAX {
                states.retain(|state| seen.insert(state.clone()));
                if states.is_empty() {
                    break;
                }
            }
            for (row, task) in tasks.iter().enumerate() {
                let Some(age) = clock.age(row, now) else {
                    continue;
                };
                let choices = |status: Status| match delay.map(|delay| delay(row, now - age)) {
                    _ if age > 0 && status != Status::Unreleased => vec![status],
                    Some(delay) if age < delay => vec![Status::Unreleased],
                    None if age < task.jitter => vec![Status::Waiting, Status::Unreleased],
                    _ => vec![Status::Waiting],
                };
                states = states
                    .iter()
                    .flat_map(|state| with_each(state, row, choices(state[row])))
                    .collect();
            }
            states = states
                .into_iter()
                .flat_map(|state| self.tick(&clock, now, state, times))
                .collect();
        }
        None
    }

    /// Each state that can follow one, a tick later.
    fn tick(
        &self,
        clock: &Clock<'_>,
        now: Time,
        state: Vec<Status>,
        times: &dyn Fn(usize, Time, Size) -> Vec<Time>,
    ) -> Vec<Vec<Status>> {
        let preempts = !self.scheduler.name().starts_with("np-");
        let after_a_tick = |size: Size, left: Time| {
            if left == 1 {
                Status::Done
            } else {
                Status::Started(size, left - 1)
            }
        };
        let mut free = self.set.processors();
        let mut offered = vec![0; state.len()];
        let mut following = vec![state.clone()];
        for (row, &status) in state.iter().enumerate() {
            match status {
                Status::Started(size, left) if !preempts => {
                    free -= size.width;
                    following[0][row] = after_a_tick(size, left);
                }
                Status::Waiting | Status::Started(..) => offered[row] = 1,
                Status::Done | Status::Unreleased => {}
            }
        }
        for (row, _) in clock.active(now, &offered) {
            let age = clock.age(row, now).unwrap();
            let size = match state[row] {
                Status::Started(size, _) if self.fit != Fit::Malleable => {
                    Some(size).filter(|size| size.width <= free)
                }
                _ => chosen(
                    self.fit,
                    &self.set.sizes(row),
                    free,
                    self.set.tasks()[row].deadline - age,
                ),
            };
            let Some(size) = size else {
                if self.scheduler.name().ends_with("limited") {
                    break;
                }
                continue;
            };
            free -= size.width;
            let lefts = match state[row] {
                Status::Started(last, left) => vec![(left * size.wcet).div_ceil(last.wcet)],
                _ => times(row, now - age, size),
            };
            let statuses = Vec::from_iter(lefts.into_iter().map(|left| after_a_tick(size, left)));
            following = following
                .iter()
                .flat_map(|state| with_each(state, row, statuses.clone()))
                .collect();
        }
        following
    }
}

/// A state with each of some statuses for one row.
fn with_each(state: &[Status], row: usize, statuses: Vec<Status>) -> Vec<Vec<Status>> {
    let with = |status| [&state[..row], &[status], &state[row + 1..]].concat();
    statuses.into_iter().map(with).collect()
}

/// Every rigid set that a moldable one can become.
pub fn every_choice(set: &TaskSet) -> Vec<TaskSet> {
    let mut choices = vec![Vec::new()];
    for row in 0..set.tasks().len() {
        let longer = |head: &Vec<u32>| {
            Vec::from_iter(
                set.sizes(row)
                    .iter()
                    .map(|size| [head, &[size.width][..]].concat()),
            )
        };
        choices = choices.iter().flat_map(longer).collect();
    }
    choices
        .iter()
        .map(|widths| set.at_widths(widths).unwrap())
        .collect()
}
