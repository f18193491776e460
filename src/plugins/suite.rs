//! A list of tests from the catalogue, ready to run.

use std::time::{Duration, Instant};

use ganglab_bounds::Analysis;
use ganglab_decide::prelude::*;
use ganglab_decide::refusal::Refusal;
use ganglab_decide::{screen, Answer, Decider, Explanation, Finding, Options, Test, TestFailure};
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::{Decision, Features, JobSet, TaskSet, Verdict};

use crate::admission::admit_all;
use crate::batch_results::Screened;
use crate::named_test::{NamedTest, Runner};

type Outcome<T> = std::result::Result<T, TestFailure>;

pub struct Suite {
    pub tests: Vec<NamedTest>,
    pub options: Options,
    built_in: Vec<Test>,
    /// The positions of the users' tests whose answers must have their time.
    pub timed: Vec<usize>,
    /// Hears of each set that [`Self::verdicts`] or an explanation has finished.
    pub progress: Box<dyn Fn(u64) + Send + Sync>,
}

impl Suite {
    pub fn new(tests: Vec<NamedTest>, options: Options) -> Result<Self> {
        if let Some(NamedTest { name, .. }) = tests
            .iter()
            .find(|test| matches!(test.runner, Runner::Absent))
        {
            return Err(Error::Input(format!(
                "`{name}` is a custom test; run this campaign with the program that defines it"
            )));
        }
        if let Some(position) = (0..tests.len()).find(|&position| {
            tests[..position].iter().any(|other| {
                other.name == tests[position].name
                    && other.definition() != tests[position].definition()
            })
        }) {
            return Err(Error::Input(format!(
                "two different tests are called `{}`; name one in a [custom] table of a config",
                tests[position].name
            )));
        }
        Ok(Self {
            built_in: tests.iter().filter_map(NamedTest::built_in).collect(),
            tests,
            options,
            timed: Vec::new(),
            progress: Box::new(drop),
        })
    }

    /// Fails unless every test takes these features of a set.
    pub fn admit(&self, features: Features) -> std::result::Result<(), Refusal> {
        admit_all(&self.tests, features)
    }

    fn has_custom_tests(&self) -> bool {
        self.built_in.len() < self.tests.len()
    }

    /// What each user's test says of each set, and how long the asking took. A built-in one has no
    /// answers.
    fn ask_all(&self, sets: &[&TaskSet]) -> Outcome<(Vec<Vec<Answer>>, Vec<Duration>)> {
        let ask = |(position, test): (usize, &NamedTest)| {
            if test.built_in().is_some() || sets.is_empty() {
                return Ok((Vec::new(), Duration::ZERO));
            }
            let began = Instant::now();
            let answers =
                test.answers(sets, self.options.budget, self.timed.contains(&position))?;
            Ok((answers, began.elapsed()))
        };
        self.tests.iter().enumerate().map(ask).collect()
    }

    /// Puts the answers of users' tests among the results of the built-in ones, set by set and
    /// test by test.
    fn joined<T>(
        &self,
        built_in: Vec<T>,
        answers: &[Vec<Answer>],
        custom: impl Fn(&Answer) -> T,
    ) -> Vec<T> {
        if !self.has_custom_tests() {
            return built_in;
        }
        let sets = answers.iter().map(Vec::len).max().unwrap_or(0);
        let mut built_in = built_in.into_iter();
        let mut results = Vec::with_capacity(sets * answers.len());
        for set in 0..sets {
            for column in answers {
                results.extend(column.get(set).map(&custom).or_else(|| built_in.next()));
            }
        }
        results
    }

    /// What is quickest for many sets at once. What stays open needs [`Self::finish`].
    pub fn screen(&self, sets: &[&TaskSet]) -> Outcome<Screened> {
        let began = Instant::now();
        let built_in = screen(sets, &self.built_in, &self.options);
        let shared = began.elapsed();
        let (answers, mut spent) = self.ask_all(sets)?;
        let follows = |test: &NamedTest| test.built_in().is_some_and(Test::follows_a_schedule);
        let sharing = self.tests.iter().filter(|test| follows(test)).count() as u32;
        for (spent, test) in spent.iter_mut().zip(&self.tests) {
            if follows(test) {
                *spent = shared / sharing;
            }
        }
        Ok(Screened {
            decisions: self.joined(built_in, &answers, |answer| Some(answer.decision)),
            answers,
            spent,
        })
    }

    /// All that the test at this position says of one set.
    pub fn answer(&self, test: usize, set: &TaskSet) -> Outcome<Answer> {
        let test = &self.tests[test];
        match test.built_in() {
            Some(test) => Ok(test.answer(set, &self.options)),
            None => Ok(test
                .answers(&[set], self.options.budget, false)?
                .swap_remove(0)),
        }
    }

    /// Decides a set that [`Self::screen`] left open under the test at this position.
    pub fn finish(&self, decider: &mut Decider<'_>, test: usize) -> Finding {
        self.tests[test]
            .built_in()
            .map_or(Decision::UNKNOWN.into(), |test| decider.finish(test))
    }

    /// Set by set and test by test.
    pub fn verdicts(&self, sets: &[&TaskSet]) -> Outcome<Vec<Verdict>> {
        let verdicts =
            ganglab_decide::verdicts(sets, &self.built_in, &self.options, &self.progress);
        Ok(self.joined(verdicts, &self.ask_all(sets)?.0, Answer::verdict))
    }

    /// Set by set and test by test.
    pub fn explain(&self, sets: &[&TaskSet]) -> Outcome<Vec<Explanation>> {
        let built_in =
            Explanation::of_task_sets(sets, &self.built_in, &self.options, &self.progress);
        let explained = |answer: &Answer| Explanation {
            chosen: answer.chosen.clone(),
            analysis: Analysis {
                responses: answer.bounds.clone(),
                processors: answer.scheduler.processors.clone(),
                allows: answer.scheduler.allows.iter().copied().map(Some).collect(),
                ..Analysis::default()
            },
            ..Explanation::bare(answer.decision)
        };
        Ok(self.joined(built_in, &self.ask_all(sets)?.0, explained))
    }

    /// Test by test.
    pub fn explain_jobs(&self, set: &JobSet) -> Result<Vec<Explanation>> {
        self.admit(set.features())?;
        self.built_in
            .iter()
            .map(|&test| Explanation::of_jobs(set, test, self.options.budget))
            .collect::<Result<_>>()
            .inspect(|_| (self.progress)(1))
    }
}
