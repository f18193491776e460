//! A list of tests from the catalogue, ready to run.

use super::catalogue::{NamedTest, Runner};
use super::explain::Explanation;
use super::failure::TestFailure;
use super::finding::{Evidence, Finding};
use super::finish::{screen, Finisher};
use super::options::Options;
use super::refusal::{admit_all, Refusal};
use super::sizing::Sizing;
use super::test::Test;
use super::{batch, widths};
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
        custom: impl Fn(Finding) -> T,
    ) -> std::result::Result<Vec<T>, TestFailure> {
        if !self.has_custom_tests() || sets.is_empty() {
            return Ok(built_in);
        }
        let mut columns = Vec::with_capacity(self.tests.len());
        for test in &self.tests {
            let findings = if test.built_in().is_some() {
                Vec::new()
            } else {
                self.findings(test, sets)?
            };
            columns.push(findings.into_iter());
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

    /// What a user's test says of each set, once its widths are fixed.
    fn findings(
        &self,
        test: &NamedTest,
        sets: &[&TaskSet],
    ) -> std::result::Result<Vec<Finding>, TestFailure> {
        let ask = |sets: &[&TaskSet]| match &test.runner {
            Runner::Rust(test) => Ok(sets.iter().map(|set| test.decide(set)).collect()),
            Runner::Program(program) => program.decide(&test.name, sets),
            Runner::BuiltIn(_) | Runner::Absent => Ok(Vec::new()),
        };
        let finding = |verdict: Verdict| {
            Finding::from(Decision {
                verdict,
                reason: Reason::Custom,
            })
        };
        match test.sizing {
            Some(Sizing::Fixed(choice)) => {
                let chosen: Vec<TaskSet> = sets.iter().map(|set| set.chosen(choice)).collect();
                let with_sizes = |(verdict, set): (Verdict, &&TaskSet)| Finding {
                    evidence: Evidence::Sizes(set.chosen_sizes(choice)),
                    ..finding(verdict)
                };
                Ok(ask(&Vec::from_iter(&chosen))?
                    .into_iter()
                    .zip(sets)
                    .map(with_sizes)
                    .collect())
            }
            Some(Sizing::Best) => {
                let best = |&set: &&TaskSet| {
                    if set.is_moldable() {
                        widths::by_asking(set, test.is_exact(), self.options.budget, ask)
                    } else {
                        ask(&[set]).map(|verdicts| finding(verdicts[0]))
                    }
                };
                sets.iter().map(best).collect()
            }
            Some(Sizing::Dispatched(_)) | None => Ok(ask(sets)?.into_iter().map(finding).collect()),
        }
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
            |finding| Some(finding.decision),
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
        self.complete(sets, verdicts, |finding| finding.decision.verdict)
    }

    /// Set by set and test by test.
    pub fn explain(&self, sets: &[&TaskSet]) -> std::result::Result<Vec<Explanation>, TestFailure> {
        self.complete(
            sets,
            Explanation::of_task_sets(sets, &self.built_in, &self.options, &self.progress),
            |finding| match finding.evidence {
                Evidence::Sizes(sizes) => Explanation::bare(finding.decision).at_sizes(&sizes),
                _ => Explanation::bare(finding.decision),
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
