//! The two questions that an audit asks of a set.

use crate::bounds::{optimal, overloaded};
use crate::decide::{Suite, Test, TestFailure};
use crate::exact::goossens_berten::Followed;
use crate::exact::{
    gang, goossens_berten, non_preemptive, restarted, search_phases, sporadic, MissingRun, Scenario,
};
use crate::model::{
    AnyTasks, Budget, Decision, NonPreemptiveTasks, PreemptiveTasks, Priority, Quota, Rank, Rule,
    Scheduler, TaskSet, Verdict,
};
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

    /// The order and the scheduler under which runs miss. A run that refutes a scheduler with slots
    /// has every job at its wcet, where slots make no difference.
    pub fn scheduler(&self) -> (Priority, Scheduler) {
        let scheduler = Scheduler::without_slots(self.covers.method.preemption(), self.rule());
        (self.priority(), scheduler)
    }

    // A claim to cover `optimal` names no scheduler. What that refutes misses under any, and so
    // under plain Gang with EDF.

    fn priority(&self) -> Priority {
        match self.covers.rule() {
            Some(_) => self.covers.priority(),
            None => Priority::EDF,
        }
    }

    pub(super) fn rule(&self) -> Rule {
        self.covers.rule().unwrap_or(Rule::Skip)
    }

    /// The set in the order and the model under which runs miss, unless it is outside that model.
    pub(super) fn problem(&self, set: &TaskSet) -> Option<AnyTasks> {
        AnyTasks::new(set, self.priority().into(), self.covers.method.preemption())
    }

    /// Whether offsets matter.
    pub fn is_periodic(&self) -> bool {
        self.covers.scheduler().is_some()
    }

    /// A run that misses, if the budget finds one. No task has C > D, or jitter.
    ///
    /// The exact tests lean on the analytical ones, so an audit of a built-in test asks no bound
    /// about sporadic tasks.
    pub(super) fn miss(&self, set: &TaskSet, budget: Budget) -> Option<MissingRun> {
        match &self.problem(set)? {
            AnyTasks::Preemptive(problem) => self.preemptive_miss(problem, budget),
            AnyTasks::Moldable(_) => None,
            AnyTasks::NonPreemptive(problem) => match self.covers.scheduler() {
                Some(scheduler) => periodic_miss_without_preemption(problem, scheduler, budget),
                None => non_preemptive::sporadic::decide(problem, self.rule(), budget).witness,
            },
        }
    }

    fn preemptive_miss(&self, problem: &PreemptiveTasks, budget: Budget) -> Option<MissingRun> {
        let covers_any_scheduler = self.covers.rule().is_none();
        if covers_any_scheduler {
            let ceiling = optimal::verdict(problem, &mut Quota(budget.jobs));
            if ceiling != Ok(Verdict::Unschedulable) {
                return None;
            }
        }
        match self.covers.scheduler() {
            Some(scheduler) => periodic_miss(problem, scheduler, self.rule(), budget),
            None => self.sporadic_miss(problem, budget),
        }
    }

    fn sporadic_miss(&self, problem: &PreemptiveTasks, budget: Budget) -> Option<MissingRun> {
        let rule = self.rule();
        let may_ask_bounds = self.suite.has_custom_tests() && budget.states > 0;
        let decided = if may_ask_bounds {
            sporadic::decide(problem, rule, budget)
        } else {
            let lowest_first = Rank::all(problem.tasks.len()).rev();
            sporadic::without_bounds(problem, rule, lowest_first, budget)
        };
        if decided.decision == Decision::UNKNOWN {
            return early_finish_miss(problem, rule, budget);
        }
        decided.witness
    }

    /// The set as a refutation, if it is one. Where its periodic miss is far off, its offsets are
    /// moved to just before that.
    pub(super) fn refute(
        &self,
        set: &TaskSet,
        budget: Budget,
    ) -> Result<Option<Refutation>, TestFailure> {
        if let Some(run) = self.miss(set, budget) {
            return self.refutation_if_accepted(set, run);
        }
        let Some(moved) = self.moved_to_a_distant_miss(set, budget) else {
            return Ok(None);
        };
        match self.miss(&moved, budget) {
            Some(run) => self.refutation_if_accepted(&moved, run),
            None => Ok(None),
        }
    }

    fn refutation_if_accepted(
        &self,
        set: &TaskSet,
        run: MissingRun,
    ) -> Result<Option<Refutation>, TestFailure> {
        if !self.accepts(set)? {
            return Ok(None);
        }
        let set = set.clone();
        Ok(Some(Refutation { set, run }))
    }

    /// The set as it stands just before a periodic miss that is too far off to simulate, if the
    /// search over phases finds one. That search needs preemption.
    fn moved_to_a_distant_miss(&self, set: &TaskSet, budget: Budget) -> Option<TaskSet> {
        let AnyTasks::Preemptive(problem) = self.problem(set)? else {
            return None;
        };
        if !self.is_periodic()
            || reach(set.tasks(), budget.jobs) == Reach::Within
            || overloaded(&problem)
        {
            return None;
        }
        let miss = search_phases(&problem, self.rule(), budget.scenarios)?;
        let tasks = restarted(set.tasks(), &miss.start);
        TaskSet::new(set.processors(), tasks).ok()
    }
}

/// A run from time 0 that misses at WCET, or else since some job ends early.
fn periodic_miss(
    problem: &PreemptiveTasks,
    scheduler: Scheduler,
    rule: Rule,
    budget: Budget,
) -> Option<MissingRun> {
    let mut schedule = PeriodicSchedule::new(problem, rule);
    let scenario = match goossens_berten::follow(&mut schedule, budget.jobs) {
        Followed::Misses(late) => Scenario::at_wcet(late.by_row(problem)),
        Followed::Ends(_) => {
            let is_predictable = scheduler.is_predictable() || problem.never_overtakes();
            if is_predictable || overloaded(problem) {
                return None;
            }
            gang::decide(problem, budget).witness?
        }
    };
    MissingRun::of_periodic(problem, rule, 0, &scenario)
}

/// The same without preemption.
fn periodic_miss_without_preemption(
    problem: &NonPreemptiveTasks,
    scheduler: Scheduler,
    budget: Budget,
) -> Option<MissingRun> {
    let rule = scheduler.rule();
    let mut schedule = PeriodicSchedule::new(problem, rule);
    let scenario = match goossens_berten::follow(&mut schedule, budget.jobs) {
        Followed::Misses(late) => Scenario::at_wcet(late.by_row(problem)),
        Followed::Ends(_) if scheduler.is_predictable() || overloaded(problem) => return None,
        Followed::Ends(_) => non_preemptive::decide_tasks(problem, scheduler, budget).witness?,
    };
    MissingRun::of_periodic(problem, rule, 0, &scenario)
}

/// A run with periodic releases that misses since some job ends early, if the hyperperiod is within
/// the budget.
fn early_finish_miss(problem: &PreemptiveTasks, rule: Rule, budget: Budget) -> Option<MissingRun> {
    let is_predictable = rule == Rule::Stop || problem.never_overtakes();
    if is_predictable || overloaded(problem) || reach(&problem.tasks, budget.jobs) != Reach::Within
    {
        return None;
    }
    let scenario = gang::decide(problem, budget).witness?;
    MissingRun::of_scenario(problem, rule, &scenario).map(MissingRun::shifted_to_zero)
}
