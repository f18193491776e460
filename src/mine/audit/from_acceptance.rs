//! An attempt that hardens a set for as long as it stays accepted.

use super::attempt::{Attempt, Outcome};
use crate::model::{Budget, TaskSet};

/// The times that a set is pushed to the edge of acceptance, each after a step back.
const PUSHES: usize = 6;
/// A push ends after this many changes in a row that the test rejects.
const REJECTIONS: usize = 5;

impl Attempt<'_> {
    /// Eases `set` until it is accepted, then hardens it for as long as it stays so, and looks for
    /// a miss at that edge.
    pub fn push_to_the_edge(&mut self, mut set: TaskSet, budget: Budget) -> Outcome {
        let mut tries = 0..REJECTIONS;
        while !self.accepts(&set)? {
            let Some(round) = tries.next() else {
                return Ok(None);
            };
            for _ in 0..set.tasks().len() << round {
                set = self.editor.nudged(&set, false).unwrap_or(set);
            }
        }
        for push in 0..PUSHES {
            self.asked.searched += 1;
            if let Some(refutation) = self.claim.refute(&set, budget)? {
                return Ok(Some(refutation));
            }
            let mut rejections = 0;
            for step in 0..200 {
                let next = if step < 2 && push > 0 {
                    self.editor.changed(&set)
                } else {
                    self.editor.nudged(&set, true)
                };
                match next {
                    _ if rejections == REJECTIONS || (self.needless)() => break,
                    Some(next) if self.accepts(&next)? => (set, rejections) = (next, 0),
                    _ => rejections += 1,
                }
            }
        }
        self.claim.refute(&set, budget)
    }
}
