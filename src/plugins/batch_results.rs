//! What a suite has found out about a batch of sets, before it finishes them one by one.

use std::time::Duration;

use ganglab_decide::Answer;
use ganglab_model::Decision;

pub struct Screened {
    /// Set by set and test by test. `None` is still open.
    pub(crate) decisions: Vec<Option<Decision>>,
    /// Test by test and set by set. A built-in test has none.
    pub(crate) answers: Vec<Vec<Answer>>,
    /// What the batch has cost each test. Those that follow schedules have equal parts of the
    /// kernel's time, since they share them.
    pub spent: Vec<Duration>,
}

/// The part about one set. Tests are given by their position in the suite.
#[derive(Clone, Copy)]
pub struct ScreenedSet<'a> {
    batch: &'a Screened,
    position: usize,
}

impl Screened {
    pub fn set(&self, position: usize) -> ScreenedSet<'_> {
        ScreenedSet {
            batch: self,
            position,
        }
    }
}

impl<'a> ScreenedSet<'a> {
    pub fn decision(self, test: usize) -> Option<Decision> {
        self.batch.decisions[self.position * self.batch.answers.len() + test]
    }

    /// That of a user's test.
    pub fn answer(self, test: usize) -> &'a Answer {
        &self.batch.answers[test][self.position]
    }
}
