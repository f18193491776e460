//! Takes the measures of generated sets: first all that the kernel can do for a batch, then the rest set by set.

use super::plan::Point;
use super::Config;
use crate::decide::{Finisher, NamedTest, Options, Suite, Test, TestFailure};
use crate::error::Result;
use crate::exact::Kernel;
use crate::generate::Generated;
use crate::mine::{mine_tasks, wcet_test};
use crate::model::{Decision, Scheduler, TaskSet, Verdict};
use crate::simulate::{hyperperiod_jobs, mean_response};
use crate::store::{Cell, Kinds, Measure, Millionths};

/// The sets of a batch: enough to keep the lanes full.
const BATCH: usize = 2048;
/// A batch ends sooner once its jobs times tasks reach this, which is about a second of work.
const BATCH_WORK: f64 = 4e9;

/// What one measure takes, with tests by their position in the suite.
enum Computation {
    /// With whether its step is stored.
    Verdict(usize, bool),
    /// With the test itself and its WCET test.
    Mine(Test, usize, usize),
    /// With the WCET test.
    Response(Test, usize),
}

pub(super) struct Evaluator<'a> {
    config: &'a Config,
    suite: Suite,
    computations: Vec<Computation>,
}

impl<'a> Evaluator<'a> {
    pub fn new(config: &'a Config, measures: &[Measure], kernel: Kernel) -> Result<Self> {
        let mut tests: Vec<NamedTest> = Vec::new();
        let mut position = |test: NamedTest| {
            tests.iter().position(|known| *known == test).unwrap_or_else(|| {
                tests.push(test);
                tests.len() - 1
            })
        };
        let computation = |measure: &Measure| match *measure {
            Measure::Verdict(ref name) => {
                let test = config.tests.iter().find(|test| test.name == *name)?;
                Some(Computation::Verdict(position(test.clone()), measure.has_steps()))
            }
            Measure::Violations(test) => {
                Some(Computation::Mine(test, position(test.into()), position(wcet_test(test).into())))
            }
            Measure::Response(test) => Some(Computation::Response(test, position(wcet_test(test).into()))),
        };
        let computations = measures.iter().filter_map(computation).collect();
        Ok(Self { config, suite: Suite::new(tests, Options { budget: config.budget, kernel })?, computations })
    }

    /// Generates the next batch from `indices`.
    pub fn batch(&self, point: &Point, indices: &mut impl Iterator<Item = u64>) -> Result<Vec<(u64, Generated)>> {
        let schedules = self.suite.tests.iter().filter(|test| test.is_exact()).count() as f64;
        let (mut batch, mut work) = (Vec::new(), 0.0);
        while batch.len() < BATCH && (work < BATCH_WORK || batch.len() < 16) {
            let Some(index) = indices.next() else { break };
            let generated = point.generate(index)?;
            let tasks = generated.set.tasks();
            // The hyperperiods of one point are alike, so a sample of them is enough.
            if batch.len() % 8 == 0 {
                let jobs = hyperperiod_jobs(tasks);
                work += 8.0 * schedules * jobs.min(self.config.budget.jobs as f64) * tasks.len() as f64;
            }
            batch.push((index, generated));
        }
        Ok(batch)
    }

    /// The kernel's part. Give [`Self::cells`] each set with its [`Self::stride`] entries.
    pub fn screen(&self, batch: &[(u64, Generated)]) -> std::result::Result<Vec<Option<Decision>>, TestFailure> {
        self.suite.screen(&batch.iter().map(|entry| &entry.1.set).collect::<Vec<_>>())
    }

    pub fn stride(&self) -> usize {
        self.suite.tests.len()
    }

    /// The cell of each measure for one set.
    pub fn cells<'s>(
        &'s self,
        point: &'s Point,
        index: u64,
        set: &'s TaskSet,
        screened: &'s [Option<Decision>],
    ) -> impl Iterator<Item = Cell> + 's {
        let mut finisher = Finisher::new(set, &self.suite.options);
        self.computations.iter().map(move |computation| {
            let mut decide = |test: usize| screened[test].unwrap_or_else(|| self.suite.finish(&mut finisher, test));
            match *computation {
                Computation::Verdict(test, with_step) => {
                    let decision = decide(test);
                    Cell::Verdict(with_step.then_some(decision.reason), decision.verdict)
                }
                Computation::Mine(_, _, at_wcet) if decide(at_wcet).verdict != Verdict::Schedulable => {
                    Cell::Violations(None)
                }
                Computation::Mine(mined, test, _) => {
                    let exact = || screened[test].is_none().then(|| finisher.scenario(mined)).flatten();
                    let findings = mine_tasks(set, mined, self.config.mine.effort(), exact);
                    Cell::Violations(Some(Kinds::of(|kind| findings.violations.iter().any(|found| found.kind == kind))))
                }
                Computation::Response(_, at_wcet) if decide(at_wcet).verdict != Verdict::Schedulable => {
                    Cell::Response(None)
                }
                Computation::Response(test, _) => {
                    let (scheduler, random) =
                        (test.scheduler().unwrap_or(Scheduler::Gang), point.generator.scenario_stream(index));
                    Cell::Response(
                        mean_response(set, scheduler, test.priority(), self.config.response.jobs, random)
                            .and_then(Millionths::of),
                    )
                }
            }
        })
    }
}
