//! Asks a user's test about some sets, after fixing or searching for their widths and orders.

use std::borrow::Cow;
use std::cell::Cell;
use std::time::{Duration, Instant};

use ganglab_decide::{orders, widths, Answer, Sizing, Stage, TestFailure};
use ganglab_model::prelude::*;
use ganglab_model::{Budget, TaskSet, Verdict};

use crate::named_test::{NamedTest, Runner};
use crate::protocol::request::Manner;

type Outcome<T> = Result<T, TestFailure>;

impl NamedTest {
    /// What a user's test says of each set. If it `is_timed`, each answer has its time.
    pub(crate) fn answers(
        &self,
        sets: &[&TaskSet],
        budget: Budget,
        is_timed: bool,
    ) -> Outcome<Vec<Answer>> {
        let seen: Vec<Cow<'_, TaskSet>> = sets
            .iter()
            .map(|&set| match self.sizing {
                Some(Sizing::Fixed(choice)) => Cow::Owned(set.chosen(choice)),
                _ => Cow::Borrowed(set),
            })
            .collect();
        let mut answers = if self.searches() {
            let searched = seen.iter().map(|set| self.search(set, budget, is_timed));
            searched.collect::<Outcome<_>>()?
        } else {
            self.ask(&Vec::from_iter(seen.iter().map(Cow::as_ref)), is_timed)?
        };
        for (answer, set) in answers.iter_mut().zip(sets) {
            if let Some(Sizing::Fixed(choice)) = self.sizing {
                answer.chosen.sizes = set.chosen_sizes(choice);
            }
            let is_accepted = answer.verdict() == Verdict::Schedulable;
            if let Some(claim) = self.own_claim.filter(|_| is_accepted) {
                claim
                    .need(&answer.chosen, set)
                    .map_err(|cause| self.failure(set, cause))?;
            }
        }
        Ok(answers)
    }

    fn ask(&self, sets: &[&TaskSet], is_timed: bool) -> Outcome<Vec<Answer>> {
        match &self.runner {
            Runner::Rust(test) => {
                let answer = |set: &&TaskSet| {
                    let began = Instant::now();
                    let verdict = test.decide(set);
                    Answer {
                        took: began.elapsed(),
                        ..verdict.into()
                    }
                };
                Ok(sets.iter().map(answer).collect())
            }
            Runner::Program(program) => {
                let manner = Manner {
                    has_further_keys: !self.supports.is_empty(),
                    is_timed,
                };
                program.decide(&self.name, sets, manner)
            }
            Runner::BuiltIn(_) | Runner::Absent => Ok(Vec::new()),
        }
    }

    /// Searches for widths or an order that the test accepts. Its time is that of all the answers.
    fn search(&self, set: &TaskSet, budget: Budget, is_timed: bool) -> Outcome<Answer> {
        let took = Cell::new(Duration::ZERO);
        let verdicts = |sets: &[&TaskSet]| {
            let answers = self.ask(sets, is_timed)?;
            for (answer, set) in answers.iter().zip(sets) {
                took.set(took.get() + answer.took);
                if self.searches_orders && !answer.chosen.order.is_sorted() {
                    let cause = "it returned an order of its own, and under the order `best` it \
                                 must take the rows as they come";
                    return Err(self.failure(set, cause.into()));
                }
            }
            Ok(answers.iter().map(Answer::verdict).collect())
        };
        let can_refute = self.is_exact();
        let finding = match (set.is_moldable(), self.searches_orders) {
            (true, true) => widths::and_order_by_asking(set, can_refute, budget, verdicts)?,
            (true, false) => widths::by_asking(set, can_refute, budget, verdicts)?,
            (false, true) => orders::by_asking(set, can_refute, budget, verdicts)?,
            (false, false) => return Ok(self.ask(&[set], is_timed)?.swap_remove(0)),
        };
        Ok(Answer {
            decision: finding.decision,
            chosen: finding.chosen().unwrap_or_default(),
            took: took.get(),
            ..Verdict::Unknown.into()
        })
    }

    pub fn failure(&self, set: &TaskSet, cause: String) -> TestFailure {
        Stage::Deciding(Box::new(set.clone())).failure(&self.name, cause)
    }
}
