//! The steps that are taken one set at a time, for whatever the kernel leaves open.

use super::options::Options;
use super::test::{Method, Test};
use crate::bounds::{optimal, BOUNDS};
use crate::exact::{gang, search_phases, sporadic, DistantMiss, MissingRun, Scenario, ENVELOPE_PROCESSORS};
use crate::model::{Decision, Problem, Quota, Reason, Rule, Scheduler, TaskSet, Verdict};
use crate::simulate::{reach, Reach};

/// What backs a verdict.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Evidence {
    None,
    /// The analytical test at this position of [`BOUNDS`] accepts the set.
    Proof(usize),
    /// Execution times with which a job misses, although none does at WCET.
    Scenario(Scenario),
    /// A miss of the WCET schedule, far from time 0.
    Distant(DistantMiss),
    /// Sporadic releases with which a job misses.
    Run(MissingRun),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Finding {
    pub decision: Decision,
    pub evidence: Evidence,
}

impl From<Decision> for Finding {
    fn from(decision: Decision) -> Self {
        Self { decision, evidence: Evidence::None }
    }
}

/// Finishes the tests of one set. What two of them share is computed once, and never changes a verdict.
pub(crate) struct Finisher<'a> {
    set: &'a TaskSet,
    options: &'a Options,
    found: Vec<(Method, Problem, Finding)>,
    /// For each bound that was tried, whether it accepts, unless it ran out of budget.
    tried: Vec<(usize, Problem, Option<bool>)>,
}

impl<'a> Finisher<'a> {
    pub fn new(set: &'a TaskSet, options: &'a Options) -> Self {
        Self { set, options, found: Vec::new(), tried: Vec::new() }
    }

    /// Decides the set under a test that the screening of a batch left open.
    pub fn finish(&mut self, test: Test) -> Finding {
        self.decide(test.method, &Problem::new(self.set, test.priority()))
    }

    /// The execution times with which [`Self::finish`] refutes the test, if that is how it ends.
    pub fn scenario(&mut self, test: Test) -> Option<Scenario> {
        if let Evidence::Scenario(scenario) = self.finish(test).evidence {
            Some(scenario)
        } else {
            None
        }
    }

    fn decide(&mut self, method: Method, problem: &Problem) -> Finding {
        // These have one WCET schedule, which decides them all.
        let method = match method {
            Method::Exact(scheduler) if scheduler.has_slots() || problem.never_overtakes() => {
                Method::Exact(Scheduler::Idling)
            }
            Method::Sporadic(_) if problem.never_overtakes() => Method::Sporadic(Rule::Skip),
            _ => method,
        };
        if let Some(known) = self.found.iter().find(|known| known.0 == method && known.1 == *problem) {
            return known.2.clone();
        }
        let finding = match method {
            Method::Bound(index) => self.prove(method, problem).unwrap_or_else(|| {
                let reason = if self.accepts(index, problem).is_some() { Reason::Bound } else { Reason::Budget };
                Decision { verdict: Verdict::Unknown, reason }.into()
            }),
            Method::Optimal => {
                let verdict = optimal::verdict(problem, &mut Quota(self.options.budget.jobs));
                verdict.map_or(Decision::UNKNOWN, |verdict| Decision { verdict, reason: Reason::Optimal }).into()
            }
            Method::Exact(Scheduler::Gang) => self.plain_gang(problem),
            Method::Exact(scheduler) => self.prove(method, problem).unwrap_or_else(|| {
                match search_phases(problem, Rule::of(scheduler), self.options.budget.scenarios) {
                    Some(miss) => {
                        Finding { decision: Decision::miss(Reason::Phases), evidence: Evidence::Distant(miss) }
                    }
                    None => self.beyond_any_scheduler(problem),
                }
            }),
            Method::Sporadic(rule) => self.prove(method, problem).unwrap_or_else(|| {
                match sporadic::decide(problem, rule, self.options.budget) {
                    (Decision::UNKNOWN, _) => self.beyond_any_scheduler(problem),
                    (decision, run) => Finding { decision, evidence: run.map_or(Evidence::None, Evidence::Run) },
                }
            }),
        };
        self.found.push((method, problem.clone(), finding.clone()));
        finding
    }

    fn accepts(&mut self, bound: usize, problem: &Problem) -> Option<bool> {
        if let Some(known) = self.tried.iter().find(|known| known.0 == bound && known.1 == *problem) {
            return known.2;
        }
        let accepted = BOUNDS[bound].analyse(problem, self.options.budget.jobs).map(|analysis| analysis.accepted);
        self.tried.push((bound, problem.clone(), accepted));
        accepted
    }

    /// The first analytical test that `method` trusts and that accepts.
    fn prove(&mut self, method: Method, problem: &Problem) -> Option<Finding> {
        let proof = method.trusted_bounds(problem).find(|&bound| self.accepts(bound, problem) == Some(true))?;
        Some(Finding { decision: Decision::pass(Reason::Bound), evidence: Evidence::Proof(proof) })
    }

    /// The last resort of an exact test.
    fn beyond_any_scheduler(&mut self, problem: &Problem) -> Finding {
        let refuted = self.decide(Method::Optimal, problem).decision.verdict == Verdict::Unschedulable;
        if refuted { Decision::miss(Reason::Optimal) } else { Decision::UNKNOWN }.into()
    }

    fn plain_gang(&mut self, problem: &Problem) -> Finding {
        if let Some(proof) = self.prove(Method::Exact(Scheduler::Gang), problem) {
            return proof;
        }
        if reach(&problem.tasks, self.options.budget.jobs) != Reach::Within {
            let at_wcet = self.decide(Method::Exact(Scheduler::Idling), problem);
            if at_wcet.decision.verdict == Verdict::Unschedulable {
                return at_wcet;
            }
        }
        let budget = self.options.budget;
        // With nothing to spend, the later steps would only follow the envelope that the kernel has already tried.
        if budget.scenarios == 0 && budget.states == 0 && problem.processors <= ENVELOPE_PROCESSORS {
            return Decision::UNKNOWN.into();
        }
        let (decision, scenario) = gang::decide(problem, budget);
        Finding { decision, evidence: scenario.map_or(Evidence::None, Evidence::Scenario) }
    }
}
