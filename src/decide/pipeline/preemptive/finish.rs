//! Finishes what the kernel leaves open: by a test's own steps, and then by those of the tests that
//! it is related to.
//!
//! If test A covers test B, a proof under A is one under B, and a miss under B is one under A. So
//! before an exact test says `unknown`, it takes the proving steps of all that cover it, and the
//! refuting steps of all that it covers. It does so whether or not those were asked for, and so no
//! verdict depends on the list of tests.

use ganglab_exact::{gang, goossens_berten, sporadic, AtWcet, MissingRun, Mode};
use ganglab_model::Preemption::Preemptive;
use ganglab_model::{Decision, PreemptiveTasks, Reason, Rule, Scheduler, Verdict};
use ganglab_simulate::{reach, Reach};

use super::own_steps::OwnSteps;
use crate::finding::{Evidence, Finding};
use crate::options::Options;
use crate::test::built_in::Test;
use crate::test::method::Method;

const GANG: Method = Method::Exact(Scheduler::Gang);
const IDLING: Method = Method::Exact(Scheduler::Idling);
const LIMITED: Method = Method::Exact(Scheduler::Limited);

/// Finishes the tests of one set.
pub struct Finisher<'a> {
    steps: OwnSteps<'a>,
    /// For each sporadic test whose proofs were tried, the step that proves the problem, if any
    /// does.
    sporadic_proofs: Vec<(Rule, PreemptiveTasks, Option<Reason>)>,
}

impl<'a> Finisher<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            steps: OwnSteps::new(options),
            sporadic_proofs: Vec::new(),
        }
    }

    /// Decides the set under a test that the screening of a batch left open.
    pub fn finish(&mut self, test: Test, problem: &PreemptiveTasks) -> Finding {
        let own = self.steps.decide(test.method, problem);
        if !own.is(Verdict::Unknown) || !test.is_exact() {
            return own;
        }
        let proof = self.carried_proof(test.method, problem);
        proof
            .or_else(|| self.carried_miss(test.method, problem))
            .unwrap_or(own)
    }

    pub fn own_steps(&mut self, test: Test, problem: &PreemptiveTasks) -> Finding {
        self.steps.decide(test.method, problem)
    }

    /// A proof under an exact test that covers `method`.
    ///
    /// The bounds that those trust have been tried, and the screening has carried the WCET schedule
    /// of `limited`. That leaves the exploration of sporadic tasks, and the later steps for plain
    /// Gang.
    fn carried_proof(&mut self, method: Method, problem: &PreemptiveTasks) -> Option<Finding> {
        let budget = self.steps.options.budget;
        let covers = |other: Method| other != method && other.implies(method);
        // `limited` is predictable, so it has far fewer states.
        for rule in [Rule::Stop, Rule::Skip]
            .into_iter()
            .filter(|&rule| covers(Method::Sporadic(Preemptive, rule)))
        {
            if let Some(step) = self.sporadic_proof(rule, problem) {
                return Some(carried(
                    Decision::pass(step),
                    Method::Sporadic(Preemptive, rule),
                ));
            }
        }
        if covers(GANG) && gang::may_prove(problem, budget) {
            let finding = self.steps.decide(GANG, problem);
            return finding
                .is(Verdict::Schedulable)
                .then(|| carried(finding.decision, GANG));
        }
        None
    }

    fn sporadic_proof(&mut self, rule: Rule, problem: &PreemptiveTasks) -> Option<Reason> {
        if let Some(known) = self
            .sporadic_proofs
            .iter()
            .find(|known| known.0 == rule && known.1 == *problem)
        {
            return known.2;
        }
        let step = sporadic::prove(problem, rule, self.steps.options.budget);
        self.sporadic_proofs.push((rule, problem.clone(), step));
        step
    }

    /// A miss under an exact test that `method` covers. `optimal` is the last of the steps of
    /// `idling`.
    fn carried_miss(&mut self, method: Method, problem: &PreemptiveTasks) -> Option<Finding> {
        let covered = |other: Method| other != method && method.implies(other);
        if method == GANG {
            let is_short = reach(&problem.tasks, self.steps.options.budget.jobs) == Reach::Within;
            if is_short && self.follow(problem, Mode::Skip).passes() {
                return None;
            }
            // A distant miss of its WCET schedule needs no translation.
            return Some(self.steps.decide(IDLING, problem))
                .filter(|finding| finding.is(Verdict::Unschedulable));
        }
        if covered(LIMITED) {
            if let Some(miss) =
                self.predictable_miss(LIMITED, self.follow(problem, Mode::Stop), problem)
            {
                return Some(miss);
            }
        }
        if covered(GANG) {
            let at_wcet = self.follow(problem, Mode::Skip);
            let miss = self.predictable_miss(IDLING, at_wcet, problem);
            if let Some(miss) = miss.or_else(|| self.early_finish_miss(method, at_wcet, problem)) {
                return Some(miss);
            }
        }
        let sporadic = Method::Sporadic(Preemptive, Rule::Skip);
        covered(sporadic).then(|| self.miss_by_own_steps(sporadic, problem))?
    }

    fn follow(&self, problem: &PreemptiveTasks, mode: Mode) -> AtWcet {
        let Options { budget, kernel } = *self.steps.options;
        goossens_berten::decide_all(&[problem], mode, kernel, budget.jobs)[0]
    }

    fn miss_by_own_steps(&mut self, other: Method, problem: &PreemptiveTasks) -> Option<Finding> {
        let finding = self.steps.decide(other, problem);
        finding
            .is(Verdict::Unschedulable)
            .then(|| carried(finding.decision, other))
    }

    /// A miss under `limited` or `idling`, given what the kernel finds of its schedule.
    fn predictable_miss(
        &mut self,
        other: Method,
        at_wcet: AtWcet,
        problem: &PreemptiveTasks,
    ) -> Option<Finding> {
        match at_wcet {
            AtWcet::Misses => Some(carried(Decision::miss(Reason::Wcet), other)),
            AtWcet::OutOfBudget => self.miss_by_own_steps(other, problem),
            AtWcet::Meets | AtWcet::Bounded => None,
        }
    }

    /// A miss under `gang` that takes an early finish. For `sporadic` it comes as a run, unless
    /// that is too long.
    fn early_finish_miss(
        &mut self,
        method: Method,
        at_wcet: AtWcet,
        problem: &PreemptiveTasks,
    ) -> Option<Finding> {
        if at_wcet == AtWcet::Bounded || problem.never_overtakes() {
            return None;
        }
        let Finding {
            decision,
            evidence: Evidence::Scenario(scenario),
        } = self.steps.decide(GANG, problem)
        else {
            return None;
        };
        let run = (method == Method::Sporadic(Preemptive, Rule::Skip))
            .then(|| MissingRun::of_scenario(problem, Rule::Skip, &scenario));
        Some(match run.flatten() {
            Some(run) => Finding {
                decision,
                evidence: Evidence::Run(run.shifted_to_zero()),
            },
            None => carried(decision, GANG),
        })
    }
}

fn carried(decision: Decision, from: Method) -> Finding {
    Finding {
        decision,
        evidence: Evidence::Carried(from),
    }
}
