//! The states of a beam, and the early finishes that lead to them.

use ganglab_model::{Job, Rank, Time};

/// A job that is unfinished in some state.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub rank: Rank,
    pub width: u32,
    /// It may end once it has no more than this left of its wcet.
    pub spare: Time,
}

impl Column {
    pub fn new(rank: Rank, job: &Job) -> Self {
        Self {
            rank,
            width: job.width,
            spare: job.wcet - job.bcet,
        }
    }
}

/// What a state has beside the work left of each column.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    pub now: Time,
    /// For how long the target has not fitted since its release.
    pub blocked: Time,
    pub history: History,
    /// The columns before this one have been branched on at this instant.
    pub undecided: usize,
}

impl Progress {
    pub fn starting_at(now: Time) -> Self {
        Self {
            now,
            blocked: 0,
            history: None,
            undecided: 0,
        }
    }
}

/// States with the same columns.
#[derive(Default)]
pub(super) struct States {
    progress: Vec<Progress>,
    /// A row for each state, end to end: what the job of each column has left of its wcet.
    left: Vec<Time>,
}

impl States {
    pub fn len(&self) -> usize {
        self.progress.len()
    }

    pub fn progress(&self, state: usize) -> Progress {
        self.progress[state]
    }

    #[inline]
    pub fn row(&self, state: usize, columns: usize) -> &[Time] {
        &self.left[state * columns..][..columns]
    }

    pub fn most_blocked(&self) -> Option<&Progress> {
        self.progress.iter().max_by_key(|progress| progress.blocked)
    }

    #[inline]
    pub fn push(&mut self, progress: Progress, row: &[Time]) {
        self.progress.push(progress);
        self.left.extend_from_slice(row);
    }

    /// Adds a state with only those columns of its row that are `open`.
    #[inline]
    pub fn push_open_columns(&mut self, progress: Progress, row: &[Time], open: &[bool]) {
        self.progress.push(progress);
        for (&left, &is_open) in row.iter().zip(open) {
            if is_open {
                self.left.push(left);
            }
        }
    }

    /// Removes the last state, and leaves its row in `row`.
    #[inline]
    pub fn pop(&mut self, columns: usize, row: &mut Vec<Time>) -> Option<Progress> {
        let progress = self.progress.pop()?;
        row.clear();
        row.extend(self.left.drain(self.left.len() - columns..));
        Some(progress)
    }

    /// Adds a column at `place` to the `columns` that each state has.
    pub fn insert_column(&mut self, place: usize, columns: usize, left: Time) {
        for state in (0..self.len()).rev() {
            self.left.insert(state * columns + place, left);
        }
    }

    pub fn clear(&mut self) {
        self.progress.clear();
        self.left.clear();
    }
}

/// The last early finish on the way to a state, as an index of [`EarlyFinishes`].
pub(super) type History = Option<usize>;

struct EarlyFinish {
    rank: Rank,
    /// What the job leaves unused of its wcet.
    unused: Time,
    /// The early finish before this one.
    history: History,
}

/// The early finishes of all states, which share their common past.
#[derive(Default)]
pub(super) struct EarlyFinishes(Vec<EarlyFinish>);

impl EarlyFinishes {
    /// The history that adds one early finish to `history`.
    #[inline]
    pub fn extend(&mut self, history: History, rank: Rank, unused: Time) -> History {
        self.0.push(EarlyFinish {
            rank,
            unused,
            history,
        });
        Some(self.0.len() - 1)
    }

    /// Turns the wcets in `actual` into the execution times of a history.
    pub fn shorten(&self, mut history: History, actual: &mut [Time]) {
        while let Some(index) = history {
            let finish = &self.0[index];
            actual[finish.rank] -= finish.unused;
            history = finish.history;
        }
    }
}
