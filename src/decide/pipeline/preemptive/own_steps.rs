//! Each test's own steps, for whatever the kernel leaves open. They are taken one set at a time.

use ganglab_bounds::{optimal, Analysis, BOUNDS};
use ganglab_exact::{gang, search_phases, sporadic, ENVELOPE_PROCESSORS};
use ganglab_model::prelude::*;
use ganglab_model::Preemption::{NonPreemptive, Preemptive};
use ganglab_model::{
    Decided, Decision, OutOfBudget, PreemptiveTasks, Quota, Reason, Rule, Scheduler, Verdict,
};
use ganglab_simulate::{reach, Reach};

use crate::finding::{Evidence, Finding};
use crate::options::Options;
use crate::test::method::Method;

/// What two tests of one set share is computed once, and never changes a verdict.
pub(super) struct OwnSteps<'a> {
    pub options: &'a Options,
    found: Vec<(Method, PreemptiveTasks, Finding)>,
    /// For each bound that was tried, what it finds, unless it ran out of budget.
    tried: Vec<(usize, PreemptiveTasks, Result<Analysis, OutOfBudget>)>,
}

impl<'a> OwnSteps<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            found: Vec::new(),
            tried: Vec::new(),
        }
    }

    /// Under a periodic exact test, the problem must not be overloaded, nor proven by the quick
    /// bounds alone.
    pub fn decide(&mut self, method: Method, problem: &PreemptiveTasks) -> Finding {
        // These have one WCET schedule, which decides them all.
        let method = match method {
            Method::Exact(scheduler) if scheduler.has_slots() || problem.never_overtakes() => {
                Method::Exact(Scheduler::Idling)
            }
            Method::Sporadic(..) if problem.never_overtakes() => {
                Method::Sporadic(Preemptive, Rule::Skip)
            }
            _ => method,
        };
        if let Some(known) = self
            .found
            .iter()
            .find(|known| known.0 == method && known.1 == *problem)
        {
            return known.2.clone();
        }
        // A proof does not make `optimal` say `schedulable`, which it keeps for D = T.
        let proof = if method == Method::Optimal {
            None
        } else {
            self.prove(method, problem)
        };
        let finding = proof.unwrap_or_else(|| self.without_a_proof(method, problem));
        self.found.push((method, problem.clone(), finding.clone()));
        finding
    }

    fn analysis(
        &mut self,
        bound: usize,
        problem: &PreemptiveTasks,
    ) -> Result<&Analysis, OutOfBudget> {
        let known = self
            .tried
            .iter()
            .position(|known| known.0 == bound && known.1 == *problem);
        let position = known.unwrap_or_else(|| {
            let analysis = BOUNDS[bound].analyse(problem, self.options.budget.jobs);
            self.tried.push((bound, problem.clone(), analysis));
            self.tried.len() - 1
        });
        self.tried[position].2.as_ref().map_err(|&error| error)
    }

    /// The first analytical test that `method` trusts and that accepts.
    fn prove(&mut self, method: Method, problem: &PreemptiveTasks) -> Option<Finding> {
        let proof = method.trusted_bounds(problem).find(|&bound| {
            self.analysis(bound, problem)
                .is_ok_and(|found| found.accepted)
        })?;
        Some(Finding {
            decision: Decision::pass(Reason::Bound),
            evidence: Evidence::Proof(proof),
        })
    }

    fn without_a_proof(&mut self, method: Method, problem: &PreemptiveTasks) -> Finding {
        match method {
            Method::Bound(bound) => match self.analysis(bound, problem) {
                Ok(analysis) => Finding {
                    decision: Decision {
                        verdict: Verdict::Unknown,
                        reason: Reason::Bound,
                    },
                    evidence: Evidence::Rejection(Box::new(analysis.clone())),
                },
                Err(OutOfBudget) => Decision::UNKNOWN.into(),
            },
            Method::Optimal => self.optimal(problem),
            Method::Exact(Scheduler::Gang) => self.plain_gang(problem),
            Method::Exact(Scheduler::Limited) | Method::LimitedAtWcet => {
                self.predictable(Rule::Stop, problem)
            }
            Method::Exact(Scheduler::Idling | Scheduler::Reclaiming) => {
                self.predictable(Rule::Skip, problem)
            }
            Method::Sporadic(Preemptive, rule) => self.sporadic(rule, problem),
            // These construct no preemptive tasks.
            Method::Exact(_) | Method::Sporadic(NonPreemptive, _) | Method::NpAtWcet(_) => {
                Decision::UNKNOWN.into()
            }
        }
    }

    fn optimal(&self, problem: &PreemptiveTasks) -> Finding {
        let verdict = optimal::verdict(problem, &mut Quota(self.options.budget.jobs));
        verdict
            .map_or(Decision::UNKNOWN, |verdict| Decision {
                verdict,
                reason: Reason::Optimal,
            })
            .into()
    }

    /// The last resort of an exact test.
    fn beyond_any_scheduler(&mut self, problem: &PreemptiveTasks) -> Finding {
        let refuted = self
            .decide(Method::Optimal, problem)
            .is(Verdict::Unschedulable);
        if refuted {
            Decision::miss(Reason::Optimal)
        } else {
            Decision::UNKNOWN
        }
        .into()
    }

    fn predictable(&mut self, rule: Rule, problem: &PreemptiveTasks) -> Finding {
        match search_phases(problem, rule, self.options.budget.scenarios) {
            Some(miss) => Finding {
                decision: Decision::miss(Reason::Phases),
                evidence: Evidence::Distant(miss),
            },
            None => self.beyond_any_scheduler(problem),
        }
    }

    fn sporadic(&mut self, rule: Rule, problem: &PreemptiveTasks) -> Finding {
        let Decided { decision, witness } = sporadic::decide(problem, rule, self.options.budget);
        if decision == Decision::UNKNOWN {
            return self.beyond_any_scheduler(problem);
        }
        Finding {
            decision,
            evidence: witness.map_or(Evidence::None, Evidence::Run),
        }
    }

    fn plain_gang(&mut self, problem: &PreemptiveTasks) -> Finding {
        let budget = self.options.budget;
        // Where the WCET schedule cannot be finished, its distant misses are the cheapest to find.
        if reach(&problem.tasks, budget.jobs) != Reach::Within {
            let at_wcet = self.decide(Method::Exact(Scheduler::Idling), problem);
            if at_wcet.is(Verdict::Unschedulable) {
                return at_wcet;
            }
        }
        // With nothing to spend, the later steps would only follow the envelope that the kernel has
        // already tried.
        if budget.scenarios == 0 && budget.states == 0 && problem.processors <= ENVELOPE_PROCESSORS
        {
            return Decision::UNKNOWN.into();
        }
        let Decided { decision, witness } = gang::decide(problem, budget);
        Finding {
            decision,
            evidence: witness.map_or(Evidence::None, Evidence::Scenario),
        }
    }
}
