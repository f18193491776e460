//! Why a user's test gave no verdict.

use ganglab_model::TaskSet;
use ganglab_simulate::user::SchedulerFailure;

/// A test of the user's gave no verdict.
#[derive(Debug, Clone)]
pub struct TestFailure {
    pub test: String,
    pub cause: String,
    pub stage: Stage,
}

/// When a test failed.
#[derive(Debug, Clone)]
pub enum Stage {
    Starting,
    Deciding(Box<TaskSet>),
    /// No one set is to blame.
    Confirming,
    /// It is a scheduler that has failed.
    Scheduling(SchedulerFailure),
}

impl Stage {
    pub fn failure(self, test: &str, cause: String) -> TestFailure {
        TestFailure {
            test: test.to_owned(),
            cause,
            stage: self,
        }
    }
}

impl From<SchedulerFailure> for TestFailure {
    fn from(failure: SchedulerFailure) -> Self {
        let (name, cause) = (failure.scheduler, failure.cause.clone());
        Stage::Scheduling(failure).failure(name, cause)
    }
}
