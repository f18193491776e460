//! The attempts of an audit, in an order that depends only on the seed: small sets first.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::attempt::{Asked, Attempt};
use super::claim::{Claim, Refutation, QUICK, THOROUGH};
use super::edits::Editor;
use super::size::{Size, SIZES};
use crate::decide::TestFailure;
use crate::error::Result;
use crate::generate::{between, Seed};
use crate::model::{TaskSet, MAX_TIME};
use crate::parallel::Workers;

/// The attempts for each unit of effort.
const ATTEMPTS: u64 = 6000;
/// The sets of a config for each unit of effort.
const GIVEN: u64 = 400;
/// One attempt in this many starts from a set that misses. Those ask far more questions.
const FROM_A_MISS: u64 = 3;
/// The attempts with one task fewer that follow a find.
const RETRIES: u64 = 300;
/// The sets of a generator: how many there are, and the one at each position.
pub(crate) type Given<'a> = (u64, &'a (dyn Fn(u64) -> Result<TaskSet> + Sync));

pub(crate) struct Audit<'a> {
    pub claim: Claim,
    pub seed: u64,
    pub effort: f64,
    pub given: Option<Given<'a>>,
}

pub(crate) struct AuditResult {
    pub asked: Asked,
    pub attempts: u64,
    /// Shrunk.
    pub refutation: Option<Refutation>,
}

/// Why an audit ended early.
pub(crate) enum AuditError {
    Test(TestFailure),
    Other(crate::error::Error),
}

impl Audit<'_> {
    fn scaled(&self, count: u64) -> u64 {
        (count as f64 * self.effort).ceil() as u64
    }

    fn given_sets(&self) -> u64 {
        self.given
            .map_or(0, |given| given.0.min(self.scaled(GIVEN)))
    }

    pub fn attempts(&self) -> u64 {
        self.scaled(ATTEMPTS) + self.given_sets()
    }

    /// `done` hears of each attempt.
    pub fn run(
        &self,
        workers: &Workers,
        done: &(dyn Fn() + Sync),
    ) -> std::result::Result<AuditResult, AuditError> {
        let mut result = self.first_find(0..self.attempts(), None, workers, done)?;
        let mut found = result.refutation.take();
        while let Some(refutation) = found.take() {
            let smallest = result
                .refutation
                .insert(self.claim.shrink(refutation).map_err(AuditError::Test)?);
            // Single steps seldom lead to a set with fewer tasks, so those are searched for anew.
            if let Some(tasks) =
                Some(smallest.set.tasks().len() as u64 - 1).filter(|&tasks| tasks >= 3)
            {
                found = self
                    .first_find(0..self.scaled(RETRIES), Some(tasks), workers, &|| ())?
                    .refutation;
            }
        }
        Ok(result)
    }

    /// Runs some attempts on all threads, and counts those up to the first that finds something.
    fn first_find(
        &self,
        attempts: Range<u64>,
        tasks: Option<u64>,
        workers: &Workers,
        done: &(dyn Fn() + Sync),
    ) -> std::result::Result<AuditResult, AuditError> {
        let (mut result, first) = (
            AuditResult {
                asked: Asked::default(),
                attempts: 0,
                refutation: None,
            },
            AtomicU64::new(u64::MAX),
        );
        for start in attempts.clone().step_by(1024) {
            let round: Vec<u64> = (start..attempts.end.min(start + 1024)).collect();
            let outcomes = workers.map(&round, |&index| {
                let needless = || first.load(Ordering::Relaxed) < index;
                let outcome = (!needless()).then(|| self.attempt(index, tasks, &needless));
                if outcome
                    .as_ref()
                    .is_some_and(|outcome| !matches!(outcome, Ok((_, None))))
                {
                    first.fetch_min(index, Ordering::Relaxed);
                }
                done();
                Ok(outcome)
            });
            for outcome in outcomes.map_err(AuditError::Other)?.into_iter().flatten() {
                let (asked, refutation) = outcome?;
                result.asked += asked;
                result.attempts += 1;
                if refutation.is_some() {
                    return Ok(AuditResult {
                        refutation,
                        ..result
                    });
                }
            }
        }
        Ok(result)
    }

    fn attempt(
        &self,
        index: u64,
        tasks: Option<u64>,
        needless: &dyn Fn() -> bool,
    ) -> std::result::Result<(Asked, Option<Refutation>), AuditError> {
        let mut random = Seed::of(&format!("audit|{}|{tasks:?}", self.seed)).stream(index);
        let reached = if tasks.is_some() {
            4
        } else {
            u64::from((index / 24 + 2).ilog2()).min(SIZES.len() as u64 - 1)
        };
        // The middle sizes come most often: large sets hide a flaw, and cost the most.
        let place = between(&mut random, 0, reached)
            .midpoint(between(&mut random, 1, reached + 1))
            .min(reached);
        let mut size = SIZES[place as usize];
        size.tasks = size.tasks.min(tasks.unwrap_or(u64::MAX));
        let editor = Editor {
            random,
            size,
            implicit: index.is_multiple_of(2),
            offsets: self.claim.is_periodic(),
        };
        let mut attempt = Attempt {
            claim: &self.claim,
            editor,
            asked: Asked::default(),
            answers: Default::default(),
            needless,
        };
        // The sets of a config come after the first tenth.
        let position = index
            .checked_sub(self.scaled(ATTEMPTS).min(ATTEMPTS) / 10)
            .filter(|&position| position < self.given_sets() && tasks.is_none());
        let found = match self.given.zip(position) {
            Some(((_, set), position)) => {
                let set = set(position).map_err(AuditError::Other)?;
                attempt.editor.implicit =
                    set.tasks().iter().all(|task| task.deadline == task.period);
                let period = set
                    .tasks()
                    .iter()
                    .map(|task| task.period)
                    .max()
                    .unwrap_or(1);
                attempt.editor.size = Size {
                    tasks: set.tasks().len() as u64,
                    processors: set.processors().into(),
                    period: period.clamp(2, MAX_TIME / 2),
                };
                attempt.push_to_the_edge(set, THOROUGH)
            }
            None => match attempt.editor.fresh() {
                Some(set) if index % FROM_A_MISS == FROM_A_MISS - 1 => {
                    attempt.approach_acceptance(set)
                }
                Some(set) => attempt.push_to_the_edge(set, QUICK),
                None => Ok(None),
            },
        };
        found
            .map(|found| (attempt.asked, found))
            .map_err(AuditError::Test)
    }
}
