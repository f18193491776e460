//! A task set in priority order. The analyses take it inside a type that names their model.

use super::features::Features;
use super::position::{by_row, Rank, Row};
use super::priority::Priority;
use super::task::{Task, TaskSet};

/// A task set in priority order, which for EDF is the order of ties.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Problem {
    pub processors: u32,
    pub tasks: Vec<Task>,
    /// The row of each task.
    pub rows: Vec<Row>,
    pub fixed: bool,
}

impl Problem {
    pub fn new(set: &TaskSet, priority: Priority) -> Self {
        let rows: Vec<Row> = priority.rank_tasks(set).into_iter().map(Row::new).collect();
        let tasks = rows.iter().map(|&row| *set.task(row)).collect();
        Self {
            processors: set.processors(),
            tasks,
            rows,
            fixed: priority.is_fixed(),
        }
    }

    pub fn features(&self) -> Features {
        self.tasks.iter().map(Task::features).collect()
    }

    /// The rank of each row, if no task has been left out.
    pub fn ranks(&self) -> Vec<Rank> {
        by_row(&self.rows, Rank::all(self.rows.len()).collect())
    }
}
