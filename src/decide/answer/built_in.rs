//! All that a built-in test says of one set, in the form that a user's test says it.

use easy_ext::ext;

use ganglab_bounds::BOUNDS;
use ganglab_model::prelude::*;
use ganglab_model::{TaskSet, Verdict};

use super::own_scheduler::OwnScheduler;
use super::parts::Answer;
use crate::decider::{screen, Decider};
use crate::options::Options;
use crate::prelude::*;
use crate::test::built_in::Test;
use crate::test::method::Method;

impl Test {
    fn analysed(self, bound: usize, set: &TaskSet, options: &Options) -> Answer {
        let analysis = self.tasks(set).and_then(|tasks| {
            let analysis = BOUNDS[bound]
                .analyse(&tasks, &options.for_one_test().account)
                .ok()?;
            analysis.accepted.then(|| analysis.by_row(&tasks.rows))
        });
        let Some(analysis) = analysis else {
            return Verdict::Unknown.into();
        };
        let mut scheduler = OwnScheduler {
            processors: analysis.processors,
            allows: analysis.allows.into_iter().flatten().collect(),
        };
        // Only `one-gang` and `np-one-gang` have a scheduler that is the same for every set.
        if self.has_own_scheduler() && scheduler.is_empty() {
            scheduler = OwnScheduler::one_at_a_time(set);
        }
        Answer {
            bounds: analysis.responses,
            scheduler,
            ..Verdict::Schedulable.into()
        }
    }
}

#[ext(TestAnswerExt)]
#[doc(hidden)]
pub impl Test {
    /// An analytical test runs its own analysis, and takes the word of no other.
    fn answer(self, set: &TaskSet, options: &Options) -> Answer {
        let chosen = match Decider::new(set, options).choose(self) {
            Ok(chosen) => chosen,
            Err(decision) => return decision.verdict.into(),
        };
        let set = &chosen.applied_to(set);
        let test = chosen.test(self, set.is_moldable());
        let answer = match test.method {
            Method::Bound(bound) => test.analysed(bound, set, options),
            _ => {
                let finished = || Decider::new(set, options).finish(test).decision;
                Answer {
                    decision: screen(&[set], &[test], options)[0].unwrap_or_else(finished),
                    ..Verdict::Unknown.into()
                }
            }
        };
        Answer { chosen, ..answer }
    }

    /// Whether it is an analytical test of a scheduler that no exact test has.
    fn has_own_scheduler(self) -> bool {
        let implied = self.claim().map(|implied| implied.method);
        matches!(self.method, Method::Bound(_)) && implied == Some(Method::Optimal)
    }
}
