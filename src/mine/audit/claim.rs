//! The two questions that an audit asks of a set.

use crate::bounds::{optimal, overloaded};
use crate::decide::{Suite, Test, TestFailure};
use crate::exact::{
    gang, goossens_berten, restarted, search_phases, sporadic, MissingRun, Scenario,
};
use crate::model::{Budget, Decision, PreemptiveTasks, Priority, Quota, Rule, TaskSet, Verdict};
use crate::simulate::{reach, PeriodicSchedule, Reach};

/// The budget for a set while searching. Most are small, and a miss that is hard to find is rarely
/// the only one.
pub(super) const QUICK: Budget = Budget {
    jobs: 5_000,
    scenarios: 48,
    states: 4_000,
};
/// The budget for sporadic tasks while annealing, which needs only the misses that are easy to
/// find.
pub(super) const GLANCE: Budget = Budget {
    jobs: 0,
    scenarios: 32,
    states: 0,
};
/// The budget for a set of a config, and while shrinking.
pub(super) const THOROUGH: Budget = Budget {
    jobs: 50_000,
    scenarios: 600,
    states: 100_000,
};

/// That whatever one test accepts is schedulable under another.
pub(crate) struct Claim {
    /// It holds just the test.
    pub suite: Suite,
    pub covers: Test,
}

/// A set that the test accepts, with a run in which it misses.
#[derive(Debug, Clone)]
pub(crate) struct Refutation {
    pub set: TaskSet,
    pub run: MissingRun,
}

impl Claim {
    pub(super) fn accepts(&self, set: &TaskSet) -> Result<bool, TestFailure> {
        Ok(self.suite.verdicts(&[set])? == [Verdict::Schedulable])
    }

    /// The order and the rule under which runs miss.
    pub fn scheduler(&self) -> (Priority, Rule) {
        match self.covers.rule() {
            Some(rule) => (self.covers.priority(), rule),
            // What `optimal` refutes misses under any scheduler, and so under this one.
            None => (Priority::EDF, Rule::Skip),
        }
    }

    /// The set in the order under which runs miss, unless the claim is about another model.
    pub(super) fn problem(&self, set: &TaskSet) -> Option<PreemptiveTasks> {
        let (priority, _) = self.scheduler();
        PreemptiveTasks::new(set, priority, self.covers.method.preemption())
    }

    /// Whether offsets matter.
    pub fn is_periodic(&self) -> bool {
        self.covers.scheduler().is_some()
    }

    /// A run that misses, if the budget finds one. No task has C > D.
    ///
    /// The exact tests lean on the analytical ones, so an audit of a built-in test asks no bound
    /// about sporadic tasks.
    pub(super) fn miss(&self, set: &TaskSet, budget: Budget) -> Option<MissingRun> {
        let (_, rule) = self.scheduler();
        let problem = &self.problem(set)?;
        if self.covers.rule().is_none()
            && optimal::verdict(problem, &mut Quota(budget.jobs))? != Verdict::Unschedulable
        {
            return None;
        }
        let Some(scheduler) = self.covers.scheduler() else {
            let (decision, run) = match self.suite.has_custom_tests() && budget.states > 0 {
                true => sporadic::decide(problem, rule, budget),
                false => {
                    sporadic::without_bounds(problem, rule, (0..problem.tasks.len()).rev(), budget)
                }
            };
            return if decision == Decision::UNKNOWN {
                early_finish_miss(problem, rule, budget)
            } else {
                run
            };
        };
        let scenario = match goossens_berten::follow(
            problem,
            &mut PeriodicSchedule::new(problem, rule),
            budget.jobs,
        ) {
            Err(job) => Scenario {
                job: job.by_row(problem),
                shortened: Vec::new(),
            },
            Ok(_)
                if !scheduler.is_predictable()
                    && !problem.never_overtakes()
                    && !overloaded(problem) =>
            {
                gang::decide(problem, budget).1?
            }
            Ok(_) => return None,
        };
        MissingRun::of_periodic(problem, rule, 0, &scenario)
    }

    /// The set as a refutation, if it is one. Where its periodic miss is far off, its offsets are
    /// moved to just before that.
    pub(super) fn refute(
        &self,
        set: &TaskSet,
        budget: Budget,
    ) -> Result<Option<Refutation>, TestFailure> {
        if let Some(run) = self.miss(set, budget) {
            return Ok(self.accepts(set)?.then(|| Refutation {
                set: set.clone(),
                run,
            }));
        }
        let (_, rule) = self.scheduler();
        let Some(problem) = self.problem(set) else {
            return Ok(None);
        };
        let distant = (self.is_periodic()
            && reach(set.tasks(), budget.jobs) != Reach::Within
            && !overloaded(&problem))
        .then(|| search_phases(&problem, rule, budget.scenarios));
        let moved = distant.flatten().and_then(|miss| {
            TaskSet::new(set.processors(), restarted(set.tasks(), &miss.start)).ok()
        });
        let Some((run, set)) = moved.and_then(|set| Some((self.miss(&set, budget)?, set))) else {
            return Ok(None);
        };
        Ok(self.accepts(&set)?.then_some(Refutation { set, run }))
    }
}

/// A run with periodic releases that misses since some job ends early, if the hyperperiod is within
/// the budget.
fn early_finish_miss(problem: &PreemptiveTasks, rule: Rule, budget: Budget) -> Option<MissingRun> {
    let is_predictable = rule == Rule::Stop || problem.never_overtakes();
    if is_predictable || overloaded(problem) || reach(&problem.tasks, budget.jobs) != Reach::Within
    {
        return None;
    }
    let (_, scenario) = gang::decide(problem, budget);
    MissingRun::of_scenario(problem, rule, &scenario?).map(MissingRun::shifted_to_zero)
}
