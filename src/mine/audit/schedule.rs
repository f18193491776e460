//! The attempts of an audit, in an order that depends only on the seed: small sets first.

use std::sync::atomic::{AtomicU64, Ordering};

use super::attempt::{Asked, Attempt};
use super::exact_search::{Claim, Refutation, QUICK, THOROUGH};
use super::edits::Editor;
use super::size::Size;
use crate::decide::TestFailure;
use crate::error::Error;
use crate::generate::Seed;
use crate::model::TaskSet;
use crate::parallel::Workers;

/// The attempts for each unit of effort.
const ATTEMPTS: u64 = 6000;
/// The sets of a config for each unit of effort.
const GIVEN: u64 = 400;
/// One attempt in this many starts from a set that misses. Those ask far more questions.
const FROM_A_MISS: u64 = 3;
/// The attempts with one task fewer that follow a find.
const RETRIES: u64 = 300;
/// No retry looks for a set with fewer tasks than this.
const FEWEST_TASKS_OF_A_RETRY: u64 = 3;
/// The sets of a config come after one in this many of the attempts, counted at an effort of at
/// most 1.
const BEFORE_GIVEN: u64 = 10;
/// The attempts that the threads are handed at once. It does not affect the result.
const BATCH: u64 = 1024;

/// The sets of a generator: how many there are, and the one at each position.
pub(crate) type Given<'a> = (u64, &'a (dyn Fn(u64) -> Result<TaskSet, Error> + Sync));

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

impl AuditResult {
    /// Counts one more attempt.
    fn count(&mut self, asked: Asked) {
        self.asked += asked;
        self.attempts += 1;
    }
}

/// Why an audit ended early.
pub(crate) enum AuditError {
    Test(TestFailure),
    Other(Error),
}

/// Which attempts are being made.
#[derive(Clone, Copy)]
enum Search {
    First,
    /// After a find, among sets with at most this many tasks.
    Retry {
        tasks: u64,
    },
}

/// What became of one attempt.
enum Attempted {
    /// An earlier one had already ended the search.
    Skipped,
    NothingFound(Asked),
    Found(Asked, Refutation),
    Failed(AuditError),
}

impl Audit<'_> {
    fn scaled(&self, count: u64) -> u64 {
        (count as f64 * self.effort).ceil() as u64
    }

    fn given_sets(&self) -> u64 {
        match self.given {
            Some((count, _)) => count.min(self.scaled(GIVEN)),
            None => 0,
        }
    }

    pub fn attempts(&self) -> u64 {
        self.scaled(ATTEMPTS) + self.given_sets()
    }

    /// `done` hears of each attempt.
    pub fn run(
        &self,
        workers: &Workers,
        done: &(dyn Fn() + Sync),
    ) -> Result<AuditResult, AuditError> {
        let mut result = self.first_find(Search::First, workers, done)?;
        if let Some(found) = result.refutation.take() {
            result.refutation = Some(self.smallest_from(found, workers)?);
        }
        Ok(result)
    }

    /// Shrinks a find. Single steps seldom lead to a set with fewer tasks, so those are searched
    /// for anew.
    fn smallest_from(
        &self,
        mut found: Refutation,
        workers: &Workers,
    ) -> Result<Refutation, AuditError> {
        loop {
            let smallest = self.claim.shrink(found).map_err(AuditError::Test)?;
            let tasks = smallest.set.tasks().len() as u64 - 1;
            if tasks < FEWEST_TASKS_OF_A_RETRY {
                return Ok(smallest);
            }
            let retry = self.first_find(Search::Retry { tasks }, workers, &|| ())?;
            match retry.refutation {
                Some(smaller) => found = smaller,
                None => return Ok(smallest),
            }
        }
    }

    /// Runs the attempts of a search on all threads, and counts those up to the first that finds
    /// something.
    fn first_find(
        &self,
        search: Search,
        workers: &Workers,
        done: &(dyn Fn() + Sync),
    ) -> Result<AuditResult, AuditError> {
        let count = match search {
            Search::First => self.attempts(),
            Search::Retry { .. } => self.scaled(RETRIES),
        };
        let mut result = AuditResult {
            asked: Asked::default(),
            attempts: 0,
            refutation: None,
        };
        let first_to_end = AtomicU64::new(u64::MAX);
        for start in (0..count).step_by(BATCH as usize) {
            let batch: Vec<u64> = (start..count.min(start + BATCH)).collect();
            let outcomes = workers.map(&batch, |&index| {
                let attempted = self.attempt_unless_needless(search, index, &first_to_end);
                done();
                Ok(attempted)
            });
            for attempted in outcomes.map_err(AuditError::Other)? {
                match attempted {
                    Attempted::Skipped => {}
                    Attempted::NothingFound(asked) => result.count(asked),
                    Attempted::Found(asked, refutation) => {
                        result.count(asked);
                        result.refutation = Some(refutation);
                        return Ok(result);
                    }
                    Attempted::Failed(error) => return Err(error),
                }
            }
        }
        Ok(result)
    }

    /// `first_to_end` is the least index so far of an attempt that has found something or failed.
    /// No later attempt is counted, so those may stop at any point.
    fn attempt_unless_needless(
        &self,
        search: Search,
        index: u64,
        first_to_end: &AtomicU64,
    ) -> Attempted {
        let needless = || first_to_end.load(Ordering::Relaxed) < index;
        if needless() {
            return Attempted::Skipped;
        }
        let mut attempt = Attempt::new(&self.claim, self.editor(search, index), &needless);
        let attempted = match self.carry_out(&mut attempt, search, index) {
            Ok(None) => return Attempted::NothingFound(attempt.asked),
            Ok(Some(refutation)) => Attempted::Found(attempt.asked, refutation),
            Err(error) => Attempted::Failed(error),
        };
        first_to_end.fetch_min(index, Ordering::Relaxed);
        attempted
    }

    /// Each attempt has its own stream of random numbers, and every other one keeps to D = T.
    fn editor(&self, search: Search, index: u64) -> Editor {
        let most_tasks = match search {
            Search::First => None,
            Search::Retry { tasks } => Some(tasks),
        };
        let mut random = Seed::of(&format!("audit|{}|{most_tasks:?}", self.seed)).stream(index);
        let size = match search {
            Search::First => Size::draw(&mut random, index),
            Search::Retry { tasks } => Size::draw_after_a_find(&mut random, tasks),
        };
        Editor {
            random,
            size,
            implicit: index.is_multiple_of(2),
            offsets: self.claim.is_periodic(),
        }
    }

    fn carry_out(
        &self,
        attempt: &mut Attempt<'_>,
        search: Search,
        index: u64,
    ) -> Result<Option<Refutation>, AuditError> {
        if let Some(set) = self.given_set(search, index).map_err(AuditError::Other)? {
            attempt.editor.implicit = set.tasks().iter().all(|task| task.deadline == task.period);
            attempt.editor.size = Size::of(&set);
            return attempt
                .push_to_the_edge(set, THOROUGH)
                .map_err(AuditError::Test);
        }
        let Some(set) = attempt.editor.fresh() else {
            return Ok(None);
        };
        let outcome = if index % FROM_A_MISS == FROM_A_MISS - 1 {
            attempt.approach_acceptance(set)
        } else {
            attempt.push_to_the_edge(set, QUICK)
        };
        outcome.map_err(AuditError::Test)
    }

    /// The set of the config that an attempt starts from, if it is one of those.
    fn given_set(&self, search: Search, index: u64) -> Result<Option<TaskSet>, Error> {
        let Some((_, set_at)) = self.given else {
            return Ok(None);
        };
        let first = self.scaled(ATTEMPTS).min(ATTEMPTS) / BEFORE_GIVEN;
        let indices = first..first + self.given_sets();
        match search {
            Search::First if indices.contains(&index) => set_at(index - first).map(Some),
            Search::First | Search::Retry { .. } => Ok(None),
        }
    }
}
