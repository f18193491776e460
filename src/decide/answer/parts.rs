//! What a test says of a set: a verdict, perhaps with its order, widths, bounds and scheduler.

use std::time::Duration;

use ganglab_model::{Decision, Reason, Time, Verdict};

use super::own_scheduler::OwnScheduler;
use crate::widths_and_order::Chosen;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Answer {
    pub decision: Decision,
    pub chosen: Chosen,
    /// Response-time bounds by row. Empty if the test gave none.
    pub bounds: Vec<Option<Time>>,
    pub scheduler: OwnScheduler,
    /// The test's own time, if it was timed.
    pub took: Duration,
}

impl From<Verdict> for Answer {
    fn from(verdict: Verdict) -> Self {
        Self {
            decision: Decision {
                verdict,
                reason: Reason::Custom,
            },
            chosen: Chosen::default(),
            bounds: Vec::new(),
            scheduler: OwnScheduler::default(),
            took: Duration::ZERO,
        }
    }
}

impl Answer {
    pub fn verdict(&self) -> Verdict {
        self.decision.verdict
    }
}
