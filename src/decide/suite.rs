//! A list of tests from the catalogue, ready to run.

use super::batch;
use super::catalogue::{NamedTest, Runner};
use super::explain::Explanation;
use super::failure::TestFailure;
use super::options::Options;
use super::refusal::{admit_all, Refusal};
use super::rigid::{screen, Finisher};
use super::test::Test;
use crate::error::{Error, Result};
use crate::model::{Decision, Features, JobSet, Reason, TaskSet, Verdict};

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

    /// Puts the verdicts of users' tests among the results of the built-in ones, set by set and
    /// test by test.
    fn complete<T>(
        &self,
        sets: &[&TaskSet],
        built_in: Vec<T>,
        custom: impl Fn(Decision) -> T,
    ) -> std::result::Result<Vec<T>, TestFailure> {
        if !self.has_custom_tests() || sets.is_empty() {
            return Ok(built_in);
        }
        let verdicts = |test: &NamedTest| match &test.runner {
            Runner::Rust(test) => Ok(sets.iter().map(|set| test.decide(set)).collect()),
            Runner::Program(program) => program.decide(&test.name, sets),
            Runner::BuiltIn(_) | Runner::Absent => Ok(Vec::new()),
        };
        let columns: Vec<Vec<Verdict>> = self
            .tests
            .iter()
            .map(verdicts)
            .collect::<std::result::Result<_, _>>()?;
        let mut built_in = built_in.into_iter();
        let cells =
            (0..sets.len()).flat_map(|set| columns.iter().map(move |column| column.get(set)));
        let result = |cell: Option<&Verdict>| {
            cell.map(|&verdict| {
                custom(Decision {
                    verdict,
                    reason: Reason::Custom,
                })
            })
            .or_else(|| built_in.next())
        };
        Ok(cells.filter_map(result).collect())
    }

    /// What is quickest for many sets at once, set by set and test by test. `None` needs
    /// [`Self::finish`].
    pub fn screen(
        &self,
        sets: &[&TaskSet],
    ) -> std::result::Result<Vec<Option<Decision>>, TestFailure> {
        self.complete(sets, screen(sets, &self.built_in, &self.options), Some)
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
        self.complete(sets, verdicts, |decision| decision.verdict)
    }

    /// Set by set and test by test.
    pub fn explain(&self, sets: &[&TaskSet]) -> std::result::Result<Vec<Explanation>, TestFailure> {
        self.complete(
            sets,
            Explanation::of_task_sets(sets, &self.built_in, &self.options, &self.progress),
            Explanation::bare,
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
