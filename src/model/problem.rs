//! A task set as the analyses see it.

use crate::model::{settle_time, Priority, Task, TaskSet, Time};

/// A task set in priority order, which for EDF is the order of ties.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Problem {
    pub processors: u32,
    pub tasks: Vec<Task>,
    /// The row of each task.
    pub rows: Vec<usize>,
    pub fixed: bool,
}

impl Problem {
    pub fn new(set: &TaskSet, priority: Priority) -> Self {
        let rows = priority.rank_tasks(set);
        let tasks = rows.iter().map(|&row| set.tasks()[row]).collect();
        Self {
            processors: set.processors(),
            tasks,
            rows,
            fixed: priority.is_fixed(),
        }
    }

    /// The first `count` tasks alone.
    pub fn prefix(&self, count: usize) -> Self {
        Self {
            tasks: self.tasks[..count].to_vec(),
            rows: self.rows[..count].to_vec(),
            ..*self
        }
    }

    /// Whether no job can ever overtake a waiting one, so that both rules give the same schedule.
    pub fn never_overtakes(&self) -> bool {
        self.tasks.windows(2).all(|pair| {
            pair[0].width == pair[1].width || (self.fixed && pair[0].width < pair[1].width)
        })
    }

    /// S_n of tasks in fixed priority order, or O_max under EDF. `None` beyond the horizon.
    pub fn lead_in(tasks: &[Task], fixed: bool) -> Option<Time> {
        if fixed {
            settle_time(tasks)
        } else {
            tasks.iter().map(|task| task.offset).max()
        }
    }
}

/// Values that are given by position, put in the order of their `rows`. An empty list stays empty.
pub(crate) fn by_row<T>(rows: &[usize], values: Vec<T>) -> Vec<T> {
    let mut entries: Vec<(&usize, T)> = rows.iter().zip(values).collect();
    entries.sort_unstable_by_key(|entry| entry.0);
    entries.into_iter().map(|entry| entry.1).collect()
}
