//! One attempt to refute a claim: from a set that is accepted towards a miss, or the other way
//! round.

use rustc_hash::FxHashMap;

use super::exact_search::{Claim, Refutation};
use super::edits::Editor;
use crate::decide::TestFailure;
use crate::model::{Task, TaskSet};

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
        self.sets += other.sets;
        self.accepted += other.accepted;
        self.searched += other.searched;
    }
}

/// The refutation that an attempt has found, if any.
pub(super) type Outcome = Result<Option<Refutation>, TestFailure>;

/// What a test is told of a set.
#[derive(PartialEq, Eq, Hash)]
struct Question {
    processors: u32,
    tasks: Vec<Task>,
}

pub(super) struct Attempt<'a> {
    pub claim: &'a Claim,
    pub editor: Editor,
    pub asked: Asked,
    /// Whether the test has accepted each set so far.
    answers: FxHashMap<Question, bool>,
    needless: &'a dyn Fn() -> bool,
}

impl<'a> Attempt<'a> {
    pub fn new(claim: &'a Claim, editor: Editor, needless: &'a dyn Fn() -> bool) -> Self {
        Self {
            claim,
            editor,
            asked: Asked::default(),
            answers: FxHashMap::default(),
            needless,
        }
    }

    /// Whether an earlier attempt has made this one needless.
    pub fn is_needless(&self) -> bool {
        (self.needless)()
    }

    /// Asks the test, unless it has answered for this set before.
    pub fn accepts(&mut self, set: &TaskSet) -> Result<bool, TestFailure> {
        let question = Question {
            processors: set.processors(),
            tasks: set.tasks().to_vec(),
        };
        if let Some(&known) = self.answers.get(&question) {
            return Ok(known);
        }
        let accepted = self.claim.accepts(set)?;
        self.answers.insert(question, accepted);
        self.asked.sets += 1;
        self.asked.accepted += u64::from(accepted);
        Ok(accepted)
    }
}
