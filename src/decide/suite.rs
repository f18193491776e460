//! A list of tests from the catalogue, ready to run.

use super::answer::Answer;
use super::batch;
use super::catalogue::{NamedTest, Runner};
use super::explain::Explanation;
use super::failure::TestFailure;
use super::finish::{screen, Finisher};
use super::options::Options;
use super::refusal::{admit_all, Refusal};
use super::test::Test;
use crate::bounds::Analysis;
use crate::error::{Error, Result};
use crate::model::{Decision, Features, JobSet, TaskSet, Verdict};

pub(crate) struct Suite {
    pub tests: Vec<NamedTest>,
    pub options: Options,
    built_in: Vec<Test>,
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
            progress: Box::new(drop),
        })
    }

    /// Fails unless every test takes these features of a set.
    pub fn admit(&self, features: Features) -> std::result::Result<(), Refusal> {
        admit_all(&self.tests, features)
    }

    pub fn has_custom_tests(&self) -> bool {
        self.built_in.len() < self.tests.len()
    }

    /// What the user's test at this position says of each set. A built-in one has no answers.
    pub fn answers(
        &self,
        test: usize,
        sets: &[&TaskSet],
        is_timed: bool,
    ) -> std::result::Result<Vec<Answer>, TestFailure> {
        let test = &self.tests[test];
        if test.built_in().is_some() || sets.is_empty() {
            return Ok(Vec::new());
        }
        test.answers(sets, self.options.budget, is_timed)
    }

    /// Puts the answers of users' tests among the results of the built-in ones, set by set and
    /// test by test.
    fn complete<T>(
        &self,
        sets: &[&TaskSet],
        built_in: Vec<T>,
        custom: impl Fn(Answer) -> T,
    ) -> std::result::Result<Vec<T>, TestFailure> {
        if !self.has_custom_tests() {
            return Ok(built_in);
        }
        let mut columns = Vec::with_capacity(self.tests.len());
        for test in 0..self.tests.len() {
            columns.push(self.answers(test, sets, false)?.into_iter());
        }
        let mut built_in = built_in.into_iter();
        let mut results = Vec::with_capacity(sets.len() * columns.len());
        for _ in sets {
            for column in &mut columns {
                results.extend(column.next().map(&custom).or_else(|| built_in.next()));
            }
        }
        Ok(results)
    }

    /// What is quickest for many sets at once, set by set and test by test. `None` needs
    /// [`Self::finish`].
    pub fn screen(
        &self,
        sets: &[&TaskSet],
    ) -> std::result::Result<Vec<Option<Decision>>, TestFailure> {
        self.complete(
            sets,
            screen(sets, &self.built_in, &self.options),
            |answer| Some(answer.decision),
        )
    }

    /// Decides a set that [`Self::screen`] left open under the test at this position.
    pub fn finish(&self, finisher: &mut Finisher<'_>, test: usize) -> Decision {
        self.tests[test]
            .built_in()
            .map_or(Decision::UNKNOWN, |test| finisher.finish(test).decision)
    }

    /// Set by set and test by test.
    pub fn verdicts(&self, sets: &[&TaskSet]) -> std::result::Result<Vec<Verdict>, TestFailure> {
        let verdicts = batch::verdicts(sets, &self.built_in, &self.options, &self.progress);
        self.complete(sets, verdicts, |answer| answer.verdict())
    }

    /// Set by set and test by test.
    pub fn explain(&self, sets: &[&TaskSet]) -> std::result::Result<Vec<Explanation>, TestFailure> {
        self.complete(
            sets,
            Explanation::of_task_sets(sets, &self.built_in, &self.options, &self.progress),
            |answer| Explanation {
                chosen: answer.chosen,
                analysis: Analysis {
                    responses: answer.bounds,
                    ..Analysis::default()
                },
                ..Explanation::bare(answer.decision)
            },
        )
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
