//! What an analytical test finds.

use ganglab_model::{by_row, Rank, Row, Time};

/// Tasks are named by their rank, or by their row after [`Self::by_row`]. A list is empty if the
/// test has nothing of that kind.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Analysis {
    pub accepted: bool,
    /// The task at which the test failed, if it can name one.
    pub failing: Option<usize>,
    /// Upper bounds on response times.
    pub responses: Vec<Option<Time>>,
    /// The processors of each task, from 0, under a scheduler that assigns them. Empty for a task
    /// that was not placed.
    pub processors: Vec<Vec<u32>>,
    /// The partition of each task, from 0.
    pub partitions: Vec<Option<usize>>,
    /// Under `npg-star`, whether a waiting job of each task is skipped when it does not fit. If
    /// not, it ends the walk. `None` from the failing task down.
    pub allows: Vec<Option<bool>>,
}

impl Analysis {
    pub fn accepting() -> Self {
        Self {
            accepted: true,
            ..Self::default()
        }
    }

    pub fn failing_at(task: Rank) -> Self {
        Self {
            accepted: false,
            failing: Some(task.index()),
            ..Self::default()
        }
    }

    /// An analysis that accepts unless a task fails.
    pub fn accepting_unless(failing: Option<Rank>) -> Self {
        match failing {
            Some(task) => Self::failing_at(task),
            None => Self::accepting(),
        }
    }

    /// Takes in further bounds on the response times.
    pub fn tighten(&mut self, bounds: impl IntoIterator<Item = impl Into<Option<Time>>>) {
        for (task, bound) in bounds.into_iter().enumerate() {
            self.responses
                .resize(self.responses.len().max(task + 1), None);
            let known = &mut self.responses[task];
            *known = known.iter().copied().chain(bound.into()).min();
        }
    }

    /// The same with tasks by row, given the row of each rank.
    pub fn by_row(self, rows: &[Row]) -> Self {
        Self {
            accepted: self.accepted,
            failing: self.failing.map(|task| rows[task].index()),
            responses: by_row(rows, self.responses),
            processors: by_row(rows, self.processors),
            partitions: by_row(rows, self.partitions),
            allows: by_row(rows, self.allows),
        }
    }

    /// From the bounds of the leading tasks, up to the first of `count` that has none.
    pub fn of_leading(responses: &[Time], count: usize) -> Self {
        let verdict = if responses.len() < count {
            Self::failing_at(Rank::new(responses.len()))
        } else {
            Self::accepting()
        };
        let bound_of = |task: Rank| responses.get(task.index()).copied();
        Self {
            responses: Rank::all(count).map(bound_of).collect(),
            ..verdict
        }
    }
}
