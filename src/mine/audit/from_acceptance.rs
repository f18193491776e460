//! An attempt that hardens a set for as long as it stays accepted.

use super::attempt::{Attempt, Outcome};
use super::edits::Towards;
use crate::decide::TestFailure;
use crate::model::{Budget, TaskSet};

/// The most rounds of easing a set that is rejected. Each has twice the changes of the one before.
const EASINGS: usize = 5;
/// The times that a set is pushed to the edge of acceptance, each after a step back.
const PUSHES: usize = 6;
/// The changes of any kind that make up a step back.
const STEP_BACK: usize = 2;
/// The most changes of one push.
const MOST_CHANGES: usize = 200;
/// A push ends after this many changes in a row that the test rejects.
const REJECTIONS: usize = 5;

impl Attempt<'_> {
    /// Eases `set` until it is accepted, then hardens it for as long as it stays so, and looks for
    /// a miss at that edge.
    pub fn push_to_the_edge(&mut self, set: TaskSet, budget: Budget) -> Outcome {
        let Some(mut set) = self.eased_until_accepted(set)? else {
            return Ok(None);
        };
        for push in 0..PUSHES {
            self.asked.searched += 1;
            if let Some(refutation) = self.claim.refute(&set, budget)? {
                return Ok(Some(refutation));
            }
            let step_back = if push == 0 { 0 } else { STEP_BACK };
            set = self.hardened(set, step_back)?;
        }
        self.claim.refute(&set, budget)
    }

    fn eased_until_accepted(&mut self, mut set: TaskSet) -> Result<Option<TaskSet>, TestFailure> {
        let mut round = 0;
        while !self.accepts(&set)? {
            if round == EASINGS {
                return Ok(None);
            }
            let changes = set.tasks().len() << round;
            for _ in 0..changes {
                set = self.editor.nudged(&set, Towards::Easier).unwrap_or(set);
            }
            round += 1;
        }
        Ok(Some(set))
    }

    /// One push, which keeps each change that the test accepts. The first `step_back` changes are
    /// of any kind, and the others make the set harder.
    fn hardened(&mut self, mut set: TaskSet, step_back: usize) -> Result<TaskSet, TestFailure> {
        let mut rejections = 0;
        for change in 0..MOST_CHANGES {
            let next = if change < step_back {
                self.editor.changed(&set)
            } else {
                self.editor.nudged(&set, Towards::Harder)
            };
            if rejections == REJECTIONS || self.is_needless() {
                break;
            }
            match next {
                Some(next) if self.accepts(&next)? => {
                    set = next;
                    rejections = 0;
                }
                _ => rejections += 1,
            }
        }
        Ok(set)
    }
}
