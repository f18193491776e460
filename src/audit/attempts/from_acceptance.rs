//! An attempt that hardens a set for as long as it stays accepted.

use ganglab_decide::TestFailure;
use ganglab_model::Budget;

use super::attempt::{Attempt, Found};
use crate::sets::draft::Trial;
use crate::sets::edits::Towards;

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
    /// Eases `trial` until it is accepted, then hardens it for as long as it stays so, and looks
    /// for a miss at that edge.
    pub fn push_to_the_edge(&mut self, trial: Trial, budget: Budget) -> Found {
        let Some(mut trial) = self.eased_until_accepted(trial)? else {
            return Ok(None);
        };
        for push in 0..PUSHES {
            if let Some(refutation) = self.refute(&trial, budget)? {
                return Ok(Some(refutation));
            }
            if self.is_needless() {
                return Ok(None);
            }
            let step_back = if push == 0 { 0 } else { STEP_BACK };
            trial = self.hardened(trial, step_back)?;
        }
        self.refute(&trial, budget)
    }

    pub fn eased_until_accepted(&mut self, mut trial: Trial) -> Result<Option<Trial>, TestFailure> {
        let mut round = 0;
        while !self.accepts(&trial)? {
            if round == EASINGS {
                return Ok(None);
            }
            let changes = trial.draft.tasks.len() << round;
            for _ in 0..changes {
                if self.is_needless() {
                    return Ok(None);
                }
                trial = self.editor.nudged(&trial, Towards::Easier).unwrap_or(trial);
            }
            round += 1;
        }
        Ok(Some(trial))
    }

    /// One push, which keeps each change that the test accepts. The first `step_back` changes are
    /// of any kind, and the others make the set harder.
    pub fn hardened(&mut self, mut trial: Trial, step_back: usize) -> Result<Trial, TestFailure> {
        let mut rejections = 0;
        for change in 0..MOST_CHANGES {
            let next = if change < step_back {
                self.editor.changed(&trial)
            } else {
                self.editor.nudged(&trial, Towards::Harder)
            };
            if rejections == REJECTIONS || self.is_needless() {
                break;
            }
            match next {
                Some(next) if self.accepts(&next)? => {
                    trial = next;
                    rejections = 0;
                }
                _ => rejections += 1,
            }
        }
        Ok(trial)
    }
}
