//! Random task sets, and small changes to them. Every set has C ≤ D.

use super::size::Size;
use crate::generate::{between, Random};
use crate::model::{Task, TaskSet, Time};

/// The most load of a set that `has_room`.
const ROOM: f64 = 0.82;

/// Makes and changes the sets of one attempt.
pub(super) struct Editor {
    pub random: Random,
    pub size: Size,
    /// Whether every deadline stays equal to its period, as many tests require.
    pub implicit: bool,
    pub offsets: bool,
}

/// The set, unless the model does not allow it or some task has C > D.
pub(super) fn feasible(processors: u32, tasks: Vec<Task>) -> Option<TaskSet> {
    let tasks: Vec<Task> = tasks
        .into_iter()
        .map(|task| task.with_bcet(task.bcet.min(task.wcet).max(1)))
        .collect();
    TaskSet::new(processors, tasks)
        .ok()
        .filter(|set| set.tasks().iter().all(|task| task.wcet <= task.deadline))
}

impl Editor {
    pub fn draw(&mut self, low: u64, high: u64) -> u64 {
        between(&mut self.random, low, high)
    }

    fn task(&mut self, processors: u32) -> Task {
        let period = self.draw(2, self.size.period);
        let deadline = if self.implicit {
            period
        } else {
            self.draw(1, period)
        };
        let longest = self.draw(1, deadline);
        let (wcet, widest) = (
            self.draw(1, longest),
            self.draw(1, 2 * u64::from(processors))
                .min(processors.into()),
        );
        let offset = if self.offsets {
            self.draw(0, period - 1)
        } else {
            0
        };
        Task {
            offset,
            width: self.draw(1, widest) as u32,
            bcet: 1,
            wcet,
            deadline,
            period,
        }
    }

    pub fn fresh(&mut self) -> Option<TaskSet> {
        let processors = self
            .draw(1, self.size.processors)
            .max(self.draw(1, self.size.processors / 2 + 1)) as u32;
        let count = self
            .draw(2, self.size.tasks)
            .max(self.draw(2, self.size.tasks));
        feasible(
            processors,
            (0..count).map(|_| self.task(processors)).collect(),
        )
    }

    /// One tick of a small time, and a few percent of a large one.
    fn step(&mut self, time: Time) -> Time {
        (time >> self.draw(3, 7)).max(1)
    }

    /// The set with one task made `harder` to schedule, or else easier.
    pub fn nudged(&mut self, set: &TaskSet, harder: bool) -> Option<TaskSet> {
        let mut tasks = set.tasks().to_vec();
        let task = &mut tasks[self.draw(0, set.tasks().len() as u64 - 1) as usize];
        let by = |time: Time, up: bool, step: Time| {
            if up {
                time + step
            } else {
                time.saturating_sub(step)
            }
        };
        match self.draw(0, 6) {
            0 => task.width = by(task.width.into(), harder, 1) as u32,
            1..=3 => task.wcet = by(task.wcet, harder, self.step(task.wcet)),
            4 | 5 if !self.implicit => {
                task.deadline = by(task.deadline, !harder, self.step(task.deadline))
            }
            _ => {
                task.period = by(task.period, !harder, self.step(task.period));
                task.deadline = if self.implicit {
                    task.period
                } else {
                    task.deadline.min(task.period)
                };
            }
        }
        let within = task.period <= 2 * self.size.period;
        feasible(set.processors(), tasks).filter(|_| within)
    }

    /// The set with a change that may make it harder or easier.
    pub fn changed(&mut self, set: &TaskSet) -> Option<TaskSet> {
        let (mut tasks, mut processors) = (set.tasks().to_vec(), set.processors());
        let [row, other] = [0; 2].map(|_| self.draw(0, tasks.len() as u64 - 1) as usize);
        let (kind, up) = (self.draw(0, 15), self.draw(0, 1) == 1);
        match kind {
            0 => tasks[row] = self.task(processors),
            1 if up && (tasks.len() as u64) < self.size.tasks => tasks.push(tasks[row]),
            1 if tasks.len() > 2 => tasks = [&tasks[..row], &tasks[row + 1..]].concat(),
            2 => tasks.swap(row, other),
            3 => {
                processors = if up { processors + 1 } else { processors - 1 }
                    .min(self.size.processors as u32);
                tasks
                    .iter_mut()
                    .for_each(|task| task.width = task.width.min(processors));
            }
            4 if self.offsets => tasks[row].offset = self.draw(0, tasks[row].period - 1),
            // These keep a task's slack.
            4..=7 => {
                let Task {
                    wcet,
                    deadline,
                    period,
                    ..
                } = &mut tasks[row];
                [wcet, deadline, period]
                    .into_iter()
                    .for_each(|time| *time = if up { *time + 1 } else { *time - 1 });
            }
            8..=11 => return self.nudged(set, up).and_then(|set| self.nudged(&set, !up)),
            _ => return self.nudged(set, up),
        }
        let within = tasks.iter().all(|task| task.period <= 2 * self.size.period);
        feasible(processors, tasks).filter(|_| within)
    }
}

/// The set with every deadline and period longer by `parts` in 32, rounded down.
pub(super) fn relaxed(set: &TaskSet, parts: u64) -> Option<TaskSet> {
    let longer = |time: Time| time + (u128::from(time) * u128::from(parts) / 32) as Time;
    let task = |task: &Task| Task {
        deadline: longer(task.deadline),
        period: longer(task.period),
        ..*task
    };
    feasible(set.processors(), set.tasks().iter().map(task).collect())
}

/// Whether neither the platform nor any tasks of which no two fit together are close to overloaded.
///
/// Next to an overload most tests are tight but right, and the pseudo-polynomial ones are very
/// slow.
pub(super) fn has_room(set: &TaskSet) -> bool {
    let (m, tasks) = (set.processors(), set.tasks());
    let share = |task: &Task| task.wcet as f64 / task.period as f64;
    let has_room = |(row, task): (usize, &Task)| {
        let excludes = |&(other, wide): &(usize, &Task)| {
            other != row && wide.width + wide.width.min(task.width) > m
        };
        let others: f64 = tasks
            .iter()
            .enumerate()
            .filter(excludes)
            .map(|other| share(other.1))
            .sum();
        others == 0.0 || share(task) + others <= ROOM
    };
    set.load() <= ROOM && tasks.iter().enumerate().all(has_room)
}
