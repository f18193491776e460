//! Shrinking a refutation: any step that keeps the set accepted and missing, until none does.

use ganglab_decide::TestFailure;
use ganglab_mine::{Resume, Shrinker};
use ganglab_model::prelude::*;
use ganglab_model::Time;

use super::steps::{smaller_drafts, steps, Step};
use crate::attempts::attempt::{Attempt, Found};
use crate::attempts::exact_search::thorough_budget;
use crate::claim::Refutation;
use crate::runs::promise::Promise;
use crate::runs::run::Run;
use crate::sets::draft::{Draft, Trial};

/// A guard against large sets, and times that give way only a tick at a time.
const MOST_DRAFTS: usize = 100_000;
/// Longer runs are left as they are.
const MOST_JOBS: usize = 2000;
/// All scenarios are searched anew for a set with no longer period, and no more tasks.
const SEARCHED: (Time, usize) = (100, 16);

struct RefutationShrinker<'a, 'b> {
    attempt: &'a mut Attempt<'b>,
    /// How many have been checked.
    drafts: usize,
}

impl Shrinker for RefutationShrinker<'_, '_> {
    type Example = Refutation;
    type Round = Step;
    /// With whether the scenario of the example's own draft is late.
    type Draft = (Draft, bool);
    type Error = TestFailure;

    /// The drafts are limited instead.
    const MOST_PASSES: usize = usize::MAX;

    fn rounds(best: &Refutation) -> Vec<(Step, Resume)> {
        let steps = steps(&best.trial.draft).into_iter();
        steps.map(|step| (step, Resume::AtTheStart)).collect()
    }

    fn drafts(best: &Refutation, step: Step, from: usize) -> impl Iterator<Item = (Draft, bool)> {
        // An exact search leaves the draft's own scenario as it was.
        let has_scenario = best.promise.outcome(&best.trial.draft, None).run.is_some();
        let drafts = smaller_drafts(&best.trial.draft, step).skip(from);
        drafts.map(move |draft| (draft, has_scenario))
    }

    fn check(&mut self, best: &Refutation, (draft, has_scenario): (Draft, bool)) -> Found {
        self.drafts += 1;
        match self.attempt.claim.trial(draft) {
            None => Ok(None),
            Some(trial) if is_small(&trial.draft) || !has_scenario => {
                self.attempt.refute_small(&trial)
            }
            Some(trial) => self.attempt.refute_large(&trial, &best.promise),
        }
    }

    fn is_over(&self) -> bool {
        self.drafts + 1 >= MOST_DRAFTS || self.attempt.is_needless()
    }
}

impl Attempt<'_> {
    /// If the test fails, `best` is the smallest so far.
    pub(crate) fn shrink(&mut self, best: &mut Refutation) -> Result<(), TestFailure> {
        RefutationShrinker {
            attempt: self,
            drafts: 0,
        }
        .shrink(best)?;
        best.run = best
            .promise
            .shorter_run(best.run.clone(), &|| self.is_needless());
        Ok(())
    }

    fn refute_small(&mut self, trial: &Trial) -> Found {
        let Some(promise) = self.promise(trial)? else {
            return Ok(None);
        };
        match self.search(trial, &promise, thorough_budget()) {
            None => self.refute_as_it_is(trial),
            found => Ok(found),
        }
    }

    /// The test may be slow on such a set. So where its answer has no bearing on the run, it is
    /// asked last.
    fn refute_large(&mut self, trial: &Trial, before: &Promise) -> Found {
        let likely = self.claim.likely_promise(trial);
        let is_foreseen = before.bounds.is_empty() && !self.claim.depends_on_the_answer(trial);
        if is_foreseen && likely.outcome(&trial.draft, None).run.is_none() {
            return Ok(None);
        }
        self.refute_as_it_is(trial)
    }
}

fn is_small(draft: &Draft) -> bool {
    draft.tasks.len() <= SEARCHED.1 && draft.tasks.iter().all(|own| own.task.period <= SEARCHED.0)
}

impl Promise {
    /// Gives jobs their wcet and their release on time back, and among sporadic jobs leaves out
    /// those that the miss does not need.
    fn shorter_run(&self, mut run: Run, is_over: &dyn Fn() -> bool) -> Run {
        let mut jobs_before = usize::MAX;
        while run.jobs.len() < jobs_before.min(MOST_JOBS) {
            jobs_before = run.jobs.len();
            for place in (0..jobs_before).rev().take_while(|_| !is_over()) {
                run = self.simpler_at(run, place);
            }
        }
        if self.is_periodic {
            run
        } else {
            run.shifted_to_zero()
        }
    }

    /// The run without the job at `place`, or else with that job as plain as still leaves one late.
    fn simpler_at(&self, mut run: Run, place: usize) -> Run {
        // A periodic run lists no job from its late one's limit on, so it shows no later miss.
        let until = |run: &Run| {
            if self.is_periodic {
                self.due(run.late)
            } else {
                Time::MAX
            }
        };
        // A replay drops the jobs after the first miss, so the run may have become too short.
        if !self.is_periodic && place < run.jobs.len() {
            let mut jobs = run.jobs.clone();
            jobs.remove(place);
            if let Some(without) = self.replay(&jobs, until(&run)) {
                return without;
            }
        }
        for is_on_time in [false, true] {
            let mut jobs = run.jobs.clone();
            let Some(job) = jobs.get_mut(place) else {
                break;
            };
            if is_on_time {
                job.delay = 0;
            } else {
                job.actual = self.set.task(job.id.task).wcet;
            }
            run = self.replay(&jobs, until(&run)).unwrap_or(run);
        }
        run
    }
}
