//! Random task sets, and small changes to them. Every set has C ≤ D.
//!
//! The odds of each choice only affect what an audit finds, and how soon.

use super::size::{Size, PERIOD_GROWTH, SHORTEST_PERIOD};
use crate::generate::{between, Random};
use crate::model::{Row, Task, TaskSet, Time};

/// [`relaxed`] counts in parts of a time, of which this many make the whole.
const PARTS: u128 = 32;
/// A set has at least this many tasks.
const FEWEST_TASKS: u64 = 2;
/// The largest step is a time that is halved this often.
const FEWEST_HALVINGS: u64 = 3;
/// The smallest step is a time that is halved this often.
const MOST_HALVINGS: u64 = 7;

/// What a nudge does to the difficulty of scheduling a set.
#[derive(Debug, Clone, Copy)]
pub(super) enum Towards {
    Harder,
    Easier,
}

impl Towards {
    fn opposite(self) -> Self {
        match self {
            Self::Harder => Self::Easier,
            Self::Easier => Self::Harder,
        }
    }

    /// The direction for a width or a wcet, which are harder when they are larger.
    fn of_demand(self) -> Direction {
        match self {
            Self::Harder => Direction::Up,
            Self::Easier => Direction::Down,
        }
    }

    /// The direction for a deadline or a period, which are harder when they are smaller.
    fn of_allowance(self) -> Direction {
        self.opposite().of_demand()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Direction {
    Up,
    Down,
}

impl Direction {
    fn moved(self, value: u64, step: u64) -> u64 {
        match self {
            Self::Up => value + step,
            Self::Down => value.saturating_sub(step),
        }
    }
}

/// What a nudge changes.
#[derive(Clone, Copy)]
enum Field {
    Width,
    Wcet,
    Deadline,
    Period,
}

/// Each entry is as likely.
const FIELDS: [Field; 7] = [
    Field::Width,
    Field::Wcet,
    Field::Wcet,
    Field::Wcet,
    Field::Deadline,
    Field::Deadline,
    Field::Period,
];

/// A change that may make a set harder or easier.
#[derive(Clone, Copy)]
enum Change {
    Replace,
    /// Copies a task, or removes one. Where neither is allowed, this is a nudge.
    Count,
    Swap,
    Processors,
    /// Where offsets do not matter, this is a shift.
    Offset,
    /// Moves C, D and T of a task by one tick, which keeps its slack.
    Shift,
    /// A nudge one way, and then another the other way.
    Trade,
    Nudge,
}

/// Each entry is as likely.
const CHANGES: [Change; 16] = [
    Change::Replace,
    Change::Count,
    Change::Swap,
    Change::Processors,
    Change::Offset,
    Change::Shift,
    Change::Shift,
    Change::Shift,
    Change::Trade,
    Change::Trade,
    Change::Trade,
    Change::Trade,
    Change::Nudge,
    Change::Nudge,
    Change::Nudge,
    Change::Nudge,
];

/// Makes and changes the sets of one attempt.
pub(super) struct Editor {
    pub random: Random,
    pub size: Size,
    /// Whether every deadline stays equal to its period, as many tests require.
    pub implicit: bool,
    pub offsets: bool,
}

impl Editor {
    pub fn draw(&mut self, low: u64, high: u64) -> u64 {
        between(&mut self.random, low, high)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        let place = self.draw(0, choices.len() as u64 - 1);
        choices[place as usize]
    }

    fn row(&mut self, set: &TaskSet) -> Row {
        let index = self.draw(0, set.tasks().len() as u64 - 1);
        Row::new(index as usize)
    }

    /// The wcet and the width are each drawn below a limit that is drawn too, so small ones are
    /// more likely.
    fn task(&mut self, processors: u32) -> Task {
        let m = u64::from(processors);
        let period = self.draw(SHORTEST_PERIOD, self.size.period);
        let deadline = if self.implicit {
            period
        } else {
            self.draw(1, period)
        };
        let longest = self.draw(1, deadline);
        let wcet = self.draw(1, longest);
        // At least half of the tasks may have any width.
        let widest = self.draw(1, 2 * m).min(m);
        let offset = if self.offsets {
            self.draw(0, period - 1)
        } else {
            0
        };
        let width = self.draw(1, widest) as u32;
        Task {
            jitter: 0,
            offset,
            width,
            bcet: 1,
            wcet,
            deadline,
            period,
        }
    }

    /// The processors and the tasks are each the larger of two draws, so the smallest sets are
    /// rare.
    pub fn fresh(&mut self) -> Option<TaskSet> {
        let any = self.draw(1, self.size.processors);
        let at_least = self.draw(1, self.size.processors / 2 + 1);
        let processors = any.max(at_least) as u32;
        let first = self.draw(FEWEST_TASKS, self.size.tasks);
        let second = self.draw(FEWEST_TASKS, self.size.tasks);
        let count = first.max(second);
        let tasks = (0..count).map(|_| self.task(processors)).collect();
        feasible(processors, tasks)
    }

    /// A time that is moved by one tick if it is small, and by a few percent if it is large.
    fn stepped(&mut self, time: Time, direction: Direction) -> Time {
        let halvings = self.draw(FEWEST_HALVINGS, MOST_HALVINGS);
        let step = (time >> halvings).max(1);
        direction.moved(time, step)
    }

    fn allows_period(&self, task: &Task) -> bool {
        task.period <= PERIOD_GROWTH * self.size.period
    }

    /// The set with one task made harder to schedule, or easier.
    pub fn nudged(&mut self, set: &TaskSet, towards: Towards) -> Option<TaskSet> {
        let mut tasks = set.tasks().to_vec();
        let task = &mut tasks[self.row(set).index()];
        match self.pick(&FIELDS) {
            Field::Width => task.width = towards.of_demand().moved(task.width.into(), 1) as u32,
            Field::Wcet => task.wcet = self.stepped(task.wcet, towards.of_demand()),
            Field::Deadline if !self.implicit => {
                task.deadline = self.stepped(task.deadline, towards.of_allowance());
            }
            Field::Deadline | Field::Period => {
                task.period = self.stepped(task.period, towards.of_allowance());
                if self.implicit || task.deadline > task.period {
                    task.deadline = task.period;
                }
            }
        }
        if !self.allows_period(task) {
            return None;
        }
        feasible(set.processors(), tasks)
    }

    /// The set with a change that may make it harder or easier.
    pub fn changed(&mut self, set: &TaskSet) -> Option<TaskSet> {
        let row = self.row(set).index();
        let other_row = self.row(set).index();
        let change = self.pick(&CHANGES);
        let towards = self.pick(&[Towards::Easier, Towards::Harder]);
        let direction = towards.of_demand();

        let mut tasks = set.tasks().to_vec();
        let mut processors = set.processors();
        let count = tasks.len() as u64;
        match change {
            Change::Replace => tasks[row] = self.task(processors),
            Change::Count if direction == Direction::Up && count < self.size.tasks => {
                tasks.push(tasks[row]);
            }
            Change::Count if count > FEWEST_TASKS => {
                tasks.remove(row);
            }
            Change::Swap => tasks.swap(row, other_row),
            Change::Processors => {
                let moved = direction.moved(processors.into(), 1);
                processors = moved.min(self.size.processors) as u32;
                for task in &mut tasks {
                    task.width = task.width.min(processors);
                }
            }
            Change::Offset if self.offsets => {
                tasks[row].offset = self.draw(0, tasks[row].period - 1);
            }
            Change::Offset | Change::Shift => {
                let task = &mut tasks[row];
                task.wcet = direction.moved(task.wcet, 1);
                task.deadline = direction.moved(task.deadline, 1);
                task.period = direction.moved(task.period, 1);
            }
            Change::Trade => {
                let halfway = self.nudged(set, towards)?;
                return self.nudged(&halfway, towards.opposite());
            }
            Change::Count | Change::Nudge => return self.nudged(set, towards),
        }
        if !tasks.iter().all(|task| self.allows_period(task)) {
            return None;
        }
        feasible(processors, tasks)
    }
}

/// The set with each bcet brought within 1 and its wcet, unless the model does not allow it or some
/// task has C > D.
pub(super) fn feasible(processors: u32, mut tasks: Vec<Task>) -> Option<TaskSet> {
    for task in &mut tasks {
        if task.wcet > task.deadline {
            return None;
        }
        task.bcet = task.bcet.min(task.wcet).max(1);
    }
    TaskSet::new(processors, tasks).ok()
}

/// The set with every deadline and period longer by `parts` in [`PARTS`], rounded down.
pub(super) fn relaxed(set: &TaskSet, parts: u64) -> Option<TaskSet> {
    let longer = |time: Time| time + (u128::from(time) * u128::from(parts) / PARTS) as Time;
    let task = |task: &Task| Task {
        deadline: longer(task.deadline),
        period: longer(task.period),
        ..*task
    };
    feasible(set.processors(), set.tasks().iter().map(task).collect())
}
