//! A list of tests from the catalogue, ready to run.

use std::borrow::Cow;

use super::catalogue::{NamedTest, Runner};
use super::explain::Explanation;
use super::failure::TestFailure;
use super::finding::Finding;
use super::finish::{screen, Finisher};
use super::options::Options;
use super::refusal::{admit_all, Refusal};
use super::sizing::Sizing;
use super::test::Test;
use super::{batch, orders, widths};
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

    /// What a user's test says of each set, once its widths and its order are chosen.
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
        let budget = self.options.budget;
        let rigid: Vec<Cow<'_, TaskSet>> = sets
            .iter()
            .map(|&set| match test.sizing {
                Some(Sizing::Fixed(choice)) => Cow::Owned(set.chosen(choice)),
                _ => Cow::Borrowed(set),
            })
            .collect();
        let search = |set: &Cow<'_, TaskSet>| match (set.is_moldable(), test.searches_orders) {
            (true, true) => widths::and_order_by_asking(set, test.is_exact(), budget, ask),
            (true, false) => widths::by_asking(set, test.is_exact(), budget, ask),
            (false, true) => orders::by_asking(set, test.is_exact(), budget, ask),
            (false, false) => ask(&[set]).map(|verdicts| finding(verdicts[0])),
        };
        let findings: Vec<Finding> = if test.searches() {
            rigid
                .iter()
                .map(search)
                .collect::<std::result::Result<_, _>>()?
        } else {
            ask(&Vec::from_iter(rigid.iter().map(Cow::as_ref)))?
                .into_iter()
                .map(finding)
                .collect()
        };
        let with_sizes = |(finding, set): (Finding, &&TaskSet)| match test.sizing {
            Some(Sizing::Fixed(choice)) => finding.at_sizes(set.chosen_sizes(choice)),
            _ => finding,
        };
        Ok(findings.into_iter().zip(sets).map(with_sizes).collect())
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
            |finding| {
                let bare = Explanation::bare(finding.decision);
                Explanation {
                    chosen: finding.chosen().unwrap_or_default(),
                    ..bare
                }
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
