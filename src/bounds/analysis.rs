//! What an analytical test finds.

use crate::model::{by_row, Row, Time};

/// Tasks are named by their position in the problem. A list is empty if the test has nothing of
/// that kind.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Analysis {
    pub accepted: bool,
    /// The task at which the test failed, if it can name one.
    pub failing: Option<usize>,
    /// Upper bounds on response times.
    pub responses: Vec<Option<Time>>,
    /// The processors of each task, from 0, under a scheduler that assigns them. None for a task
    /// that was not placed.
    pub processors: Vec<Vec<u32>>,
    /// The partition of each task, from 0.
    pub partitions: Vec<Option<usize>>,
}

impl Analysis {
    /// An analysis that accepts unless a task fails.
    pub fn failing_at(failing: Option<usize>) -> Self {
        Self {
            accepted: failing.is_none(),
            failing,
            ..Self::default()
        }
    }

    /// The same with tasks by row, given the row of each position.
    pub fn by_row(self, rows: &[Row]) -> Self {
        Self {
            accepted: self.accepted,
            failing: self.failing.map(|task| rows[task].index()),
            responses: by_row(rows, self.responses),
            processors: by_row(rows, self.processors),
            partitions: by_row(rows, self.partitions),
        }
    }

    /// From the bounds of the leading tasks, up to the first of `count` that has none.
    pub fn of_leading(responses: &[Time], count: usize) -> Self {
        let bounds = (0..count)
            .map(|task| responses.get(task).copied())
            .collect();
        Self {
            responses: bounds,
            ..Self::failing_at(Some(responses.len()).filter(|&task| task < count))
        }
    }
}
