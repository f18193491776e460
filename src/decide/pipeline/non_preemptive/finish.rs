//! Finishes what the kernel leaves open of the tests without preemption.
//!
//! A test takes its own steps. Before an exact one says `unknown`, it takes those of each exact
//! test that covers it or that it covers, whether or not that was asked for. So no verdict depends
//! on the list of tests.

use ganglab_bounds::{optimal, BOUNDS};
use ganglab_exact::non_preemptive::{self, sporadic};
use ganglab_model::prelude::*;
use ganglab_model::{
    Decided, Decision, NonPreemptiveTasks, OutOfBudget, Preemption, PreemptiveTasks, Priority,
    Quota, Reason, Scheduler, TaskSet, Verdict,
};

use super::screen::{decision, followed_rule, is_decided_at_wcet};
use crate::finding::{Evidence, Finding};
use crate::options::Options;
use crate::test::built_in::Test;
use crate::test::family::Family;
use crate::test::method::Method;

/// What two tests of one set share is computed once, and never changes a verdict.
pub struct Finisher<'a> {
    set: &'a TaskSet,
    options: &'a Options,
    found: Vec<(Method, NonPreemptiveTasks, Finding)>,
    /// For each bound that was tried, whether it accepts.
    tried: Vec<(usize, NonPreemptiveTasks, Result<bool, OutOfBudget>)>,
}

impl<'a> Finisher<'a> {
    pub fn new(set: &'a TaskSet, options: &'a Options) -> Self {
        Self {
            set,
            options,
            found: Vec::new(),
            tried: Vec::new(),
        }
    }

    /// Decides the set under a test that the screening of a batch left open.
    pub fn finish(&mut self, test: Test, problem: &NonPreemptiveTasks) -> Finding {
        let method = test.method;
        let own = self.own_steps(method, problem);
        if !own.is(Verdict::Unknown) || !test.is_exact() {
            return own;
        }
        let features = problem.features();
        let related = Method::all().filter(|&other| {
            other != method && other.family() == Family::Exact && features.are_within(other.takes())
        });
        for other in related {
            let wanted = if other.implies(method) {
                Verdict::Schedulable
            } else if method.implies(other) {
                Verdict::Unschedulable
            } else {
                continue;
            };
            let finding = self.all_steps(other, problem);
            if finding.is(wanted) {
                return Finding {
                    decision: finding.decision,
                    evidence: Evidence::Carried(other),
                };
            }
        }
        if self.is_beyond_any_scheduler(test.priority()) {
            return Decision::miss(Reason::Optimal).into();
        }
        own
    }

    /// The steps of a method that follow its WCET schedule, if it has one.
    pub fn own_steps(&mut self, method: Method, problem: &NonPreemptiveTasks) -> Finding {
        let is_same = |known: &&(Method, NonPreemptiveTasks, Finding)| {
            known.0 == method && known.1 == *problem
        };
        if let Some((.., finding)) = self.found.iter().find(is_same) {
            return finding.clone();
        }
        let finding = self
            .prove(method, problem)
            .unwrap_or_else(|| self.without_a_proof(method, problem));
        self.found.push((method, problem.clone(), finding.clone()));
        finding
    }

    /// The same for a method that has not been screened.
    fn all_steps(&mut self, method: Method, problem: &NonPreemptiveTasks) -> Finding {
        let Options { kernel, budget } = *self.options;
        let screened = followed_rule(method).and_then(|rule| {
            let at_wcet = non_preemptive::at_wcet(&[problem], rule, kernel, budget.jobs);
            decision(method, self.set, at_wcet[0])
        });
        screened.map_or_else(|| self.own_steps(method, problem), Finding::from)
    }

    /// The first analytical test that `method` trusts and that accepts.
    fn prove(&mut self, method: Method, problem: &NonPreemptiveTasks) -> Option<Finding> {
        let trusting = match method {
            Method::NpAtWcet(rule) => {
                Method::Exact(Scheduler::without_slots(Preemption::NonPreemptive, rule))
            }
            Method::Exact(_)
            | Method::Sporadic(..)
            | Method::LimitedAtWcet
            | Method::Bound(_)
            | Method::Optimal => method,
        };
        let proof = trusting
            .trusted_bounds(problem)
            .find(|&bound| self.accepts(bound, problem) == Ok(true))?;
        Some(Finding {
            decision: Decision::pass(Reason::Bound),
            evidence: Evidence::Proof(proof),
        })
    }

    fn accepts(&mut self, bound: usize, problem: &NonPreemptiveTasks) -> Result<bool, OutOfBudget> {
        if let Some(&(.., accepted)) = self
            .tried
            .iter()
            .find(|known| known.0 == bound && known.1 == *problem)
        {
            return accepted;
        }
        let analysis = BOUNDS[bound].analyse(problem, self.options.budget.jobs);
        let accepted = analysis.map(|analysis| analysis.accepted);
        self.tried.push((bound, problem.clone(), accepted));
        accepted
    }

    fn without_a_proof(&mut self, method: Method, problem: &NonPreemptiveTasks) -> Finding {
        let budget = self.options.budget;
        match method {
            Method::Bound(bound) => match self.accepts(bound, problem) {
                Ok(_) => Decision {
                    verdict: Verdict::Unknown,
                    reason: Reason::Bound,
                }
                .into(),
                Err(OutOfBudget) => Decision::UNKNOWN.into(),
            },
            Method::Exact(scheduler) if !is_decided_at_wcet(method, self.set) => {
                let Decided { decision, witness } =
                    non_preemptive::decide_tasks(problem, scheduler, budget);
                Finding {
                    decision,
                    evidence: witness.map_or(Evidence::None, Evidence::Scenario),
                }
            }
            Method::Sporadic(_, rule) => {
                let Decided { decision, witness } = sporadic::decide(problem, rule, budget);
                Finding {
                    decision,
                    evidence: witness.map_or(Evidence::None, Evidence::Run),
                }
            }
            // The kernel has followed their one schedule as far as the budget goes.
            Method::Exact(_) | Method::NpAtWcet(_) | Method::LimitedAtWcet | Method::Optimal => {
                Decision::UNKNOWN.into()
            }
        }
    }

    /// Whether `optimal` refutes the set with every job released when it arrives.
    fn is_beyond_any_scheduler(&self, priority: Priority) -> bool {
        let on_time =
            PreemptiveTasks::new(&self.set.without_jitter(), priority, Preemption::Preemptive);
        let quota = &mut Quota(self.options.budget.jobs);
        on_time
            .is_some_and(|problem| optimal::verdict(&problem, quota) == Ok(Verdict::Unschedulable))
    }
}
