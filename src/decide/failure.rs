//! Why a user's test gave no verdict.

use crate::model::TaskSet;

/// A test of the user's gave no verdict.
#[derive(Debug, Clone)]
pub(crate) struct TestFailure {
    pub test: String,
    pub cause: String,
    pub stage: Stage,
}

/// When a test failed.
#[derive(Debug, Clone)]
pub(crate) enum Stage {
    Starting,
    Deciding(Box<TaskSet>),
    /// No one set is to blame.
    Confirming,
}

impl Stage {
    pub(crate) fn failure(self, test: &str, cause: String) -> TestFailure {
        TestFailure {
            test: test.to_owned(),
            cause,
            stage: self,
        }
    }
}
