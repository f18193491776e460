//! One attempt to refute a claim: from a set that is accepted towards a miss, or the other way
//! round.

use super::claim::{Claim, Refutation};
use super::edits::Editor;
use crate::decide::TestFailure;
use crate::model::{Task, TaskSet};
use rustc_hash::FxHashMap;

/// What an audit has asked.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Asked {
    pub sets: u64,
    pub accepted: u64,
    /// The sets that were searched for a miss.
    pub searched: u64,
}

impl std::ops::AddAssign for Asked {
    fn add_assign(&mut self, other: Self) {
        *self = Self {
            sets: self.sets + other.sets,
            accepted: self.accepted + other.accepted,
            searched: self.searched + other.searched,
        };
    }
}

pub(super) type Outcome = Result<Option<Refutation>, TestFailure>;

pub(super) struct Attempt<'a> {
    pub claim: &'a Claim,
    pub editor: Editor,
    pub asked: Asked,
    /// What the test has said so far.
    pub answers: FxHashMap<(u32, Vec<Task>), bool>,
    /// Whether an earlier attempt has made this one needless.
    pub needless: &'a dyn Fn() -> bool,
}

impl Attempt<'_> {
    pub fn accepts(&mut self, set: &TaskSet) -> Result<bool, TestFailure> {
        let key = (set.processors(), set.tasks().to_vec());
        if let Some(&known) = self.answers.get(&key) {
            return Ok(known);
        }
        let accepted = self.claim.accepts(set)?;
        self.answers.insert(key, accepted);
        self.asked += Asked {
            sets: 1,
            accepted: accepted.into(),
            searched: 0,
        };
        Ok(accepted)
    }
}
