//! A task set in priority order. The analyses take it inside a type that names their model.

use crate::prelude::*;
use crate::scheduling::fit::Molding;
use crate::scheduling::policy::Policy;
use crate::sets::features::{Feature, Features};
use crate::sets::position::{by_row, Rank, Row};
use crate::sets::sizes::Table;
use crate::sets::task::Task;
use crate::sets::task_set::{least_utilization, TaskSet};
use crate::Time;

/// A task set in priority order, which for EDF is the order of ties.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub processors: u32,
    pub tasks: Vec<Task>,
    /// The row of each task.
    pub rows: Vec<Row>,
    pub fixed: bool,
    /// If the tasks have a choice of widths. `tasks` then has the hull of each one's sizes.
    pub molding: Option<Molding>,
}

impl Problem {
    pub fn new(set: &TaskSet, policy: impl Into<Policy>) -> Self {
        let Policy { priority, fit } = policy.into();
        let rows: Vec<Row> = priority.rank_tasks(set).into_iter().map(Row::new).collect();
        let tasks = rows.iter().map(|&row| *set.task(row)).collect();
        Self {
            processors: set.processors(),
            tasks,
            molding: Molding::of_rows(fit, set.tables(), rows.iter().copied()),
            rows,
            fixed: priority.is_fixed(),
        }
    }

    /// Frames are tasks of their own here, and so are not among these.
    pub fn features(&self) -> Features {
        let of_tasks: Features = self.tasks.iter().map(Task::features).collect();
        of_tasks.with_if(self.molding.is_some(), Feature::Moldable)
    }

    /// The first `count` tasks alone.
    pub(crate) fn prefix(&self, count: usize) -> Self {
        let molding = self.molding.as_ref().map(|molding| Molding {
            fit: molding.fit,
            tables: molding.tables[..count].to_vec(),
        });
        Self {
            tasks: self.tasks[..count].to_vec(),
            rows: self.rows[..count].to_vec(),
            molding,
            ..*self
        }
    }

    /// The same tasks with other offsets, by rank.
    pub(crate) fn with_offsets(&self, offsets: impl IntoIterator<Item = Time>) -> Self {
        let mut problem = self.clone();
        for (task, offset) in problem.tasks.iter_mut().zip(offsets) {
            task.offset = offset;
        }
        problem
    }

    /// The tables by rank. Rigid tasks have none.
    pub fn tables(&self) -> &[Table] {
        self.molding.as_ref().map_or(&[], |molding| &molding.tables)
    }

    /// U, with each task at its least width × wcet.
    pub fn utilization(&self) -> f64 {
        least_utilization(&self.tasks, self.tables())
    }

    /// The least wcet of a task at any of its widths.
    pub fn least_wcet(&self, task: Rank) -> Time {
        match &self.molding {
            Some(molding) => molding.tables[task].fastest().wcet,
            None => self.tasks[task].wcet,
        }
    }

    /// The rank of each row, if no task has been left out.
    pub fn ranks(&self) -> Vec<Rank> {
        by_row(&self.rows, Rank::all(self.rows.len()).collect())
    }
}
