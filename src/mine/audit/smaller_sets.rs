//! The steps that shrinking a refutation may take. They only propose; `smaller` decides.

use super::edits::feasible;
use crate::mine::numbers::{halvings, Rounding};
use crate::model::{Row, Task, TaskSet, Time};

/// Smaller is simpler. The fields count in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Complexity {
    tasks: usize,
    processors: u32,
    widths: u64,
    times: u128,
}

impl Complexity {
    fn of(set: &TaskSet) -> Self {
        let mut widths = 0;
        let mut times = 0;
        for task in set.tasks() {
            widths += u64::from(task.width);
            for time in [
                task.offset,
                task.bcet,
                task.wcet,
                task.deadline,
                task.period,
            ] {
                times += u128::from(time);
            }
        }
        Self {
            tasks: set.tasks().len(),
            processors: set.processors(),
            widths,
            times,
        }
    }
}

/// A changed copy of a set, which may be invalid or no smaller.
struct Draft {
    processors: u32,
    tasks: Vec<Task>,
}

impl Draft {
    fn of(set: &TaskSet) -> Self {
        Self {
            processors: set.processors(),
            tasks: set.tasks().to_vec(),
        }
    }

    fn without(mut self, row: Row) -> Self {
        self.tasks.remove(row.index());
        self
    }

    fn with_task(mut self, row: Row, task: Task) -> Self {
        self.tasks[row.index()] = task;
        self
    }

    fn map(mut self, change: impl Fn(Task) -> Task) -> Self {
        for task in &mut self.tasks {
            *task = change(*task);
        }
        self
    }

    /// On other processors, with the widths as they are.
    fn on(self, processors: u32) -> Self {
        Self { processors, ..self }
    }

    /// On other processors, with the widths cut to them.
    fn narrowed_to(self, processors: u32) -> Self {
        self.on(processors)
            .map(|task| task.with_width(task.width.min(processors)))
    }
}

/// The sets that are one step smaller, the largest steps first.
pub(super) fn smaller_sets(set: &TaskSet) -> Vec<TaskSet> {
    let mut drafts = fewer_tasks(set);
    drafts.extend(fewer_processors(set));
    drafts.push(Draft::of(set).map(|task| task.with_offset(0)));
    drafts.push(Draft::of(set).map(|task| task.with_bcet(1)));
    drafts.extend(one_narrower_task(set));
    drafts.extend(scaled_times(set));
    drafts.extend(one_shorter_task(set));
    let complexity = Complexity::of(set);
    drafts
        .into_iter()
        .filter_map(|draft| feasible(draft.processors, draft.tasks))
        .filter(|smaller| Complexity::of(smaller) < complexity)
        .collect()
}

/// Removes a task, with none of its processors, all of them, or one.
fn fewer_tasks(set: &TaskSet) -> Vec<Draft> {
    let m = set.processors();
    let mut drafts = Vec::new();
    for row in Row::all(set.tasks().len()) {
        for processors in [m, m - set.task(row).width, m - 1] {
            drafts.push(Draft::of(set).without(row).narrowed_to(processors));
        }
    }
    drafts
}

fn fewer_processors(set: &TaskSet) -> [Draft; 3] {
    let m = set.processors();
    let halved = |task: Task| task.with_width(task.width.div_ceil(2));
    let one_less = |task: Task| task.with_width((task.width - 1).max(1));
    [
        Draft::of(set).narrowed_to(m - 1),
        Draft::of(set).on(m / 2).map(halved),
        Draft::of(set).on(m - 1).map(one_less),
    ]
}

/// Takes a processor from one task, with or without one from the platform.
fn one_narrower_task(set: &TaskSet) -> Vec<Draft> {
    let m = set.processors();
    let mut drafts = Vec::new();
    for row in Row::all(set.tasks().len()) {
        let task = set.task(row);
        let narrower = task.with_width(task.width - 1);
        for processors in [m - 1, m] {
            drafts.push(
                Draft::of(set)
                    .with_task(row, narrower)
                    .narrowed_to(processors),
            );
        }
    }
    drafts
}

/// A fraction by which all times are multiplied.
#[derive(Clone, Copy)]
struct Factor {
    times: u64,
    over: u64,
}

/// The largest step first.
const FACTORS: [Factor; 4] = [
    Factor { times: 1, over: 8 },
    Factor { times: 1, over: 2 },
    Factor { times: 2, over: 3 },
    Factor { times: 7, over: 8 },
];

/// How the times of a task are rounded once they are scaled. A bcet is always rounded down.
#[derive(Clone, Copy)]
struct Roundings {
    wcet: Rounding,
    others: Rounding,
}

const ROUNDINGS: [Roundings; 4] = [
    Roundings {
        wcet: Rounding::Up,
        others: Rounding::Up,
    },
    Roundings {
        wcet: Rounding::Down,
        others: Rounding::Down,
    },
    Roundings {
        wcet: Rounding::Up,
        others: Rounding::Down,
    },
    Roundings {
        wcet: Rounding::Down,
        others: Rounding::Up,
    },
];

fn scaled_times(set: &TaskSet) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for factor in FACTORS {
        for roundings in ROUNDINGS {
            drafts.push(Draft::of(set).map(|task| scaled(task, factor, roundings)));
        }
    }
    drafts
}

fn scaled(task: Task, factor: Factor, roundings: Roundings) -> Task {
    let scale = |time: Time, rounding: Rounding| rounding.divide(time * factor.times, factor.over);
    Task {
        offset: scale(task.offset, roundings.others),
        bcet: scale(task.bcet, Rounding::Down),
        wcet: scale(task.wcet, roundings.wcet).max(1),
        deadline: scale(task.deadline, roundings.others),
        period: scale(task.period, roundings.others),
        ..task
    }
}

/// One of the times of a task.
#[derive(Clone, Copy)]
enum Field {
    Offset,
    Wcet,
    Deadline,
    Period,
}

impl Field {
    fn of(self, task: &mut Task) -> &mut Time {
        match self {
            Self::Offset => &mut task.offset,
            Self::Wcet => &mut task.wcet,
            Self::Deadline => &mut task.deadline,
            Self::Period => &mut task.period,
        }
    }
}

/// The times that fall together.
const FALLING: [&[Field]; 7] = [
    &[Field::Wcet, Field::Deadline, Field::Period],
    &[Field::Deadline, Field::Period],
    &[Field::Wcet, Field::Deadline],
    &[Field::Period],
    &[Field::Deadline],
    &[Field::Wcet],
    &[Field::Offset],
];

/// Lowers some times of one task, by all of the least, by half, and so on down to one tick.
fn one_shorter_task(set: &TaskSet) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for row in Row::all(set.tasks().len()) {
        let mut task = *set.task(row);
        for fields in FALLING {
            let times = fields.iter().map(|field| *field.of(&mut task));
            let room = times.min().unwrap_or(0);
            for by in halvings(room) {
                let mut shorter = task;
                for field in fields {
                    *field.of(&mut shorter) -= by;
                }
                drafts.push(Draft::of(set).with_task(row, shorter));
            }
        }
    }
    drafts
}
