//! One attempt to refute a claim, and the two questions that it asks of a set: whether the test
//! accepts it, and whether some run breaks that promise.

use rustc_hash::FxHashMap;

use ganglab_decide::{Answer, Test, TestFailure};
use ganglab_model::{Budget, TaskSet};

use super::exact_search::Bounds;
use crate::claim::{Claim, Refutation};
use crate::runs::promise::Promise;
use crate::sets::draft::{Draft, Trial};
use crate::sets::edits::Editor;
use crate::tried::Tried;

/// The refutation that an attempt has found, if any.
pub(crate) type Found = Result<Option<Refutation>, TestFailure>;

pub(crate) struct Attempt<'a> {
    pub claim: &'a Claim,
    pub editor: Editor<'a>,
    pub tried: Tried,
    /// For each set so far, the answer if that accepts it.
    answers: FxHashMap<TaskSet, Option<Answer>>,
    needless: &'a dyn Fn() -> bool,
}

impl<'a> Attempt<'a> {
    pub fn new(editor: Editor<'a>, needless: &'a dyn Fn() -> bool) -> Self {
        Self {
            claim: editor.claim,
            editor,
            tried: Tried {
                attempts: 1,
                ..Tried::new()
            },
            answers: FxHashMap::default(),
            needless,
        }
    }

    /// Whether an earlier attempt has made this one needless, or its time is over.
    pub fn is_needless(&self) -> bool {
        (self.needless)()
    }

    /// The answer of the test if it accepts the set. It is asked only once about each.
    pub fn acceptance(&mut self, set: &TaskSet) -> Result<Option<&Answer>, TestFailure> {
        if !self.answers.contains_key(set) {
            let acceptance = self.claim.acceptance(set)?;
            self.tried.count(set, acceptance.as_ref());
            self.answers.insert(set.clone(), acceptance);
        }
        Ok(self.answers[set].as_ref())
    }

    pub fn accepts(&mut self, trial: &Trial) -> Result<bool, TestFailure> {
        Ok(self.acceptance(&trial.set)?.is_some())
    }

    /// `None` if the test does not accept the set.
    pub fn promise(&mut self, trial: &Trial) -> Result<Option<Promise>, TestFailure> {
        let claim = self.claim;
        let answer = self.acceptance(&trial.set)?;
        Ok(answer.map(|answer| claim.promise(trial, answer)))
    }

    /// A refutation, if the test accepts the set and the trial's own scenario breaks that promise.
    pub fn refute_as_it_is(&mut self, trial: &Trial) -> Found {
        let Some(promise) = self.promise(trial)? else {
            return Ok(None);
        };
        self.tried.searched += 1;
        let outcome = promise.outcome(&trial.draft, None);
        let run = outcome.run.filter(|_| promise.is_broken_by_a_run());
        Ok(run.map(|run| Refutation {
            trial: trial.clone(),
            promise,
            run,
        }))
    }

    /// A refutation, if the test accepts a small set and some scenario breaks that promise. Where a
    /// periodic miss is far off, the offsets are moved to just before it.
    pub fn refute(&mut self, trial: &Trial, budget: Budget) -> Found {
        let Some(promise) = self.promise(trial)? else {
            return Ok(None);
        };
        if let Some(refutation) = self.search(trial, &promise, budget) {
            return Ok(Some(refutation));
        }
        let moved = promise.moved_to_a_distant_miss(budget);
        let Some(moved) = moved.and_then(|set| self.claim.trial(Draft::of(&set))) else {
            return Ok(None);
        };
        let promise = self.promise(&moved)?;
        Ok(promise.and_then(|promise| self.search(&moved, &promise, budget)))
    }

    /// What would be a refutation if the test made this promise.
    ///
    /// The exact tests search only where that is not their own claim. A probe, which just
    /// simulates, takes what they cannot.
    pub fn search(
        &mut self,
        trial: &Trial,
        promise: &Promise,
        budget: Budget,
    ) -> Option<Refutation> {
        self.tried.searched += 1;
        if !promise.is_broken_by_a_run() {
            return None;
        }
        let built_in = self.claim.test.built_in();
        let is_own_claim =
            built_in.is_some_and(Test::is_exact) && built_in == Some(self.claim.implies.test);
        let is_exact = promise.suits_an_exact_search() && !is_own_claim;
        let bounds = built_in.map_or(Bounds::Trusted, |_| Bounds::Distrusted);
        let refutation = |trial: Trial, run| Refutation {
            trial,
            promise: promise.clone(),
            run,
        };
        if let Some(run) = is_exact
            .then(|| promise.exact_search(bounds, budget))
            .flatten()
        {
            return Some(refutation(trial.clone(), run));
        }
        if is_exact && promise.bounds.is_empty() {
            return None;
        }
        let (trial, run) = self.probe(trial, promise)?;
        Some(refutation(trial, run))
    }
}
