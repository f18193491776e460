//! Takes the measures of generated sets: first all that the kernel can do for a batch, then the rest set by set.

use std::sync::Arc;

use super::custom::{AnyTest, Catalogue, CustomTest};
use super::plan::Point;
use super::Config;
use crate::decide::{finish, screen, Options, Test};
use crate::error::{Error, Result};
use crate::exact::Kernel;
use crate::generate::Generated;
use crate::mine::{mine_tasks, wcet_test};
use crate::model::{hyperperiod, Decision, Scheduler, TaskSet, Verdict};
use crate::simulate::mean_response;
use crate::store::{Cell, Kinds, Measure, Millionths};

/// The sets of a batch: enough to keep the lanes full.
const BATCH: usize = 2048;
/// A batch ends sooner once its jobs times tasks reach this, which is about a second of work.
const BATCH_WORK: f64 = 4e9;

/// What one measure takes.
enum Computation {
    /// With the position of the test among those screened, and whether its step is stored.
    BuiltIn(usize, bool),
    Custom(Arc<dyn CustomTest>),
    /// With the positions of the test itself and of its WCET test.
    Mine(usize, usize),
    /// With the position of the WCET test.
    Response(Test, usize),
}

pub(super) struct Evaluator<'a> {
    config: &'a Config,
    options: Options,
    /// The built-in tests that the kernel screens each set for.
    screened: Vec<Test>,
    computations: Vec<Computation>,
}

impl<'a> Evaluator<'a> {
    pub fn new(config: &'a Config, measures: &[Measure], catalogue: &Catalogue, kernel: Kernel) -> Result<Self> {
        let mut screened: Vec<Test> = Vec::new();
        let mut position = |test: Test| {
            screened.iter().position(|&known| known == test).unwrap_or_else(|| {
                screened.push(test);
                screened.len() - 1
            })
        };
        let mut computations = Vec::new();
        for measure in measures {
            computations.push(match measure {
                Measure::Verdict(name) => match catalogue.find(name) {
                    Ok(AnyTest::BuiltIn(test)) => Computation::BuiltIn(position(test), measure.has_steps()),
                    Ok(AnyTest::Custom(test)) => Computation::Custom(test),
                    Err(_) => {
                        return Err(Error::Input(format!(
                            "`{name}` is a custom test; run this campaign with the program that defines it"
                        )))
                    }
                },
                Measure::Violations(test) => Computation::Mine(position(*test), position(wcet_test(*test))),
                Measure::Response(test) => Computation::Response(*test, position(wcet_test(*test))),
            });
        }
        Ok(Self { config, options: Options { budget: config.budget, kernel }, screened, computations })
    }

    /// Generates the next batch from `indices`.
    pub fn batch(&self, point: &Point, indices: &mut impl Iterator<Item = u64>) -> Result<Vec<(u64, Generated)>> {
        let schedules = self.screened.iter().filter(|test| test.is_exact()).count() as f64;
        let (mut batch, mut work) = (Vec::new(), 0.0);
        while batch.len() < BATCH && (work < BATCH_WORK || batch.len() < 16) {
            let Some(index) = indices.next() else { break };
            let generated = point.generate(index)?;
            let tasks = generated.set.tasks();
            // The hyperperiods of one point are alike, so a sample of them is enough.
            if batch.len() % 8 == 0 {
                let period = hyperperiod(tasks).map_or(f64::INFINITY, |period| period as f64);
                let jobs: f64 = tasks.iter().map(|task| period / task.period as f64).sum();
                work += 8.0 * schedules * jobs.min(self.config.budget.jobs as f64) * tasks.len() as f64;
            }
            batch.push((index, generated));
        }
        Ok(batch)
    }

    /// The kernel's part. Give [`Self::cells`] each set with its [`Self::stride`] entries.
    pub fn screen(&self, batch: &[(u64, Generated)]) -> Vec<Option<Decision>> {
        screen(batch.iter().map(|entry| &entry.1.set), &self.screened, &self.options)
    }

    pub fn stride(&self) -> usize {
        self.screened.len()
    }

    /// The cell of each measure for one set.
    pub fn cells<'s>(
        &'s self,
        point: &'s Point,
        index: u64,
        set: &'s TaskSet,
        screened: &'s mut [Option<Decision>],
    ) -> impl Iterator<Item = Cell> + 's {
        let budget = self.config.budget;
        let passes =
            |decision: Option<Decision>| decision.is_some_and(|decision| decision.verdict == Verdict::Schedulable);
        self.computations.iter().map(move |computation| match *computation {
            Computation::BuiltIn(test, with_step) => {
                let decision = screened[test].unwrap_or_else(|| finish(set, self.screened[test], budget).0);
                // Mining need not repeat these steps unless they found a miss.
                if decision.verdict != Verdict::Unschedulable {
                    screened[test] = Some(decision);
                }
                Cell::Verdict(with_step.then_some(decision.reason), decision.verdict)
            }
            Computation::Custom(ref test) => Cell::Verdict(None, test.decide(set)),
            Computation::Mine(_, at_wcet) if !passes(screened[at_wcet]) => Cell::Violations(None),
            Computation::Mine(test, _) => {
                let findings = mine_tasks(
                    set,
                    self.screened[test],
                    self.config.mine.effort(),
                    screened[test].is_none().then_some(budget),
                );
                Cell::Violations(Some(Kinds::of(|kind| findings.violations.iter().any(|found| found.kind == kind))))
            }
            Computation::Response(_, at_wcet) if !passes(screened[at_wcet]) => Cell::Response(None),
            Computation::Response(test, _) => {
                let (scheduler, random) =
                    (test.scheduler().unwrap_or(Scheduler::Gang), point.generator.scenario_stream(index));
                Cell::Response(
                    mean_response(set, scheduler, test.priority(), self.config.response.jobs, random)
                        .and_then(Millionths::of),
                )
            }
        })
    }
}
