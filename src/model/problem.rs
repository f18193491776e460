//! A task set as the analyses see it.

use crate::model::{by_row, settle_time, Priority, Rank, Row, Task, TaskSet, Time};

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

    /// The rank of each row, if no task has been left out.
    pub fn ranks(&self) -> Vec<Rank> {
        by_row(&self.rows, Rank::all(self.rows.len()).collect())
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
