//! A verdict with the facts behind it, for a person or a script to inspect.

use super::finding::{Evidence, Finding};
use super::options::Options;
use super::rigid::{screen, Finisher};
use super::schedules::Schedules;
use super::test::{Method, Test};
use crate::bounds::{quick_bounds, Analysis, BOUNDS};
use crate::error::Result;
use crate::exact::{job_sets, non_preemptive, Facts, Scenario};
use crate::model::{
    hyperperiod, AnyTasks, Budget, Decided, Decision, Feature, Features, JobSet, NonPreemptiveJobs,
    Preemption, PreemptiveTasks, Reason, Row, Rule, Scheduler, TaskSet, TasksRef, Time, Verdict,
};
use crate::simulate::{JobId, Ranked};

/// Which kind of set is explained.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    /// S_n (or O_max under EDF) and P, each `None` beyond the horizon.
    Tasks {
        lead_in: Option<Time>,
        hyperperiod: Option<Time>,
        fixed: bool,
    },
    Jobs,
    /// A task set under a test that does not follow its offsets.
    Other,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Explanation {
    pub decision: Decision,
    pub subject: Subject,
    pub facts: Facts,
    pub evidence: Evidence,
    /// What the test's own analysis found, or else the bounds that are known, with tasks by row.
    pub analysis: Analysis,
    /// Whether a job can respond later than in the WCET schedule, without preemption.
    pub can_be_later: bool,
    /// That of the scheduler which the test is about.
    pub preemption: Preemption,
}

impl Explanation {
    /// `schedule` has the rule and the facts of the WCET schedule, if the test follows that.
    fn of_tasks(
        problem: &AnyTasks,
        test: Test,
        finding: Finding,
        schedule: Option<(Rule, Facts)>,
        budget: Budget,
    ) -> Self {
        let Finding {
            mut decision,
            evidence,
        } = finding;
        let mut analysis = analysis_behind(test, &evidence, problem, budget);
        let Some((rule, facts)) = schedule else {
            return Self {
                evidence,
                analysis: analysis.by_row(&problem.rows),
                ..Self::bare(decision)
            };
        };
        let fixed = TasksRef::from(problem).repeats_from_settle_time();
        let subject = Subject::Tasks {
            lead_in: TasksRef::from(problem).lead_in(),
            hyperperiod: hyperperiod(&problem.tasks),
            fixed,
        };
        if decision == Decision::pass(Reason::Wcet) && matches!(facts, Facts::Unfinished { .. }) {
            decision.reason = Reason::Bound;
        }
        let can_be_later = test
            .scheduler()
            .is_some_and(|scheduler| can_be_later(scheduler, problem.features()));
        match (problem, test.scheduler()) {
            (AnyTasks::Preemptive(problem), _) if analysis.responses.is_empty() => {
                analysis.responses = known_quick_bounds(problem, rule, decision.verdict);
            }
            (AnyTasks::NonPreemptive(problem), Some(scheduler))
                if can_be_later && decision.verdict == Verdict::Schedulable =>
            {
                let bounds = non_preemptive::response_bounds_of_tasks(problem, scheduler, budget);
                analysis.tighten(bounds.unwrap_or_default());
            }
            (AnyTasks::Preemptive(_) | AnyTasks::NonPreemptive(_) | AnyTasks::Moldable(_), _) => {}
        }
        Self {
            decision,
            subject,
            facts,
            evidence,
            can_be_later,
            preemption: test.method.preemption(),
            analysis: analysis.by_row(&problem.rows),
        }
    }

    /// Explains a job set under an exact test.
    pub fn of_jobs(set: &JobSet, test: Test, budget: Budget) -> Result<Self> {
        let (scheduler, jobs) = (test.need_scheduler()?, set.jobs());
        let ranked = Ranked::new(set, test.priority())?;
        let finish = ranked.by_row(&ranked.engine(scheduler).run_each_at(|job| job.wcet).finish);
        let id = |row: usize| JobId {
            task: Row::new(row),
            release: jobs[row].release,
        };
        let late = (0..jobs.len())
            .filter(|&row| finish[row] > jobs[row].deadline)
            .min_by_key(|&row| jobs[row].deadline);
        let facts = match late {
            Some(row) => Facts::Misses {
                job: id(row),
                time: jobs[row].deadline,
                responses: Vec::new(),
            },
            None => Facts::Meets {
                responses: finish
                    .iter()
                    .zip(jobs)
                    .map(|(end, job)| end - job.release)
                    .collect(),
                cycle: None,
            },
        };
        let Decided { decision, witness } = job_sets::decide(&ranked, scheduler, budget);
        let witness = witness.map(|violation| {
            let mut scenario = Scenario::at_wcet(id(ranked.rows[violation.job].index()));
            let times = ranked
                .by_row(&violation.actual)
                .into_iter()
                .zip(ranked.by_row(&violation.delays));
            for (row, (actual, delay)) in times.enumerate() {
                if actual < jobs[row].wcet {
                    scenario.shortened.push((id(row), actual));
                }
                if delay > 0 {
                    scenario.delayed.push((id(row), delay));
                }
            }
            scenario
        });
        let can_be_later = can_be_later(scheduler, set.features());
        let mut analysis = Analysis::default();
        if can_be_later && decision.verdict == Verdict::Schedulable {
            let jobs =
                NonPreemptiveJobs::new(&ranked.jobs, ranked.processors, scheduler.preemption());
            let bounds = jobs
                .and_then(|jobs| non_preemptive::response_bounds_of_jobs(jobs, scheduler, budget));
            analysis.tighten(bounds.unwrap_or_default());
        }
        Ok(Self {
            decision,
            subject: Subject::Jobs,
            facts,
            evidence: witness.map_or(Evidence::None, Evidence::Scenario),
            analysis: analysis.by_row(&ranked.rows),
            can_be_later,
            preemption: scheduler.preemption(),
        })
    }

    /// A decision with no facts behind it.
    pub fn bare(decision: Decision) -> Self {
        Self {
            decision,
            subject: Subject::Other,
            facts: Facts::None,
            evidence: Evidence::None,
            analysis: Analysis::default(),
            can_be_later: false,
            preemption: Preemption::Preemptive,
        }
    }

    /// Explains each set in turn under each test.
    pub fn of_task_sets(
        sets: &[&TaskSet],
        tests: &[Test],
        options: &Options,
        progress: &dyn Fn(u64),
    ) -> Vec<Self> {
        let schedules = Schedules::follow(sets, tests, options);
        let screened = screen(sets, tests, options);
        let mut explanations = Vec::with_capacity(screened.len());
        for set in sets {
            let mut finisher = Finisher::new(set, options);
            for &test in tests {
                let position = explanations.len();
                let finding =
                    screened[position].map_or_else(|| finisher.finish(test), Finding::from);
                explanations.push(match test.tasks(set) {
                    Some(problem) => Self::of_tasks(
                        &problem,
                        test,
                        finding,
                        schedules.get(position),
                        options.budget,
                    ),
                    None => Self::bare(finding.decision),
                });
            }
            progress(1);
        }
        explanations
    }

    pub fn verdict(&self) -> Verdict {
        self.decision.verdict
    }
}

/// A test's own analysis has the tightest bounds, and serves unless another one gave the proof.
fn analysis_behind(
    test: Test,
    evidence: &Evidence,
    problem: &AnyTasks,
    budget: Budget,
) -> Analysis {
    let analyse = |bound: usize| BOUNDS[bound].analyse(problem, budget.jobs).ok();
    let own = if let Method::Bound(bound) = test.method {
        analyse(bound)
    } else {
        None
    };
    match *evidence {
        Evidence::Proof(bound) => own.filter(|own| own.accepted).or_else(|| analyse(bound)),
        _ => own,
    }
    .unwrap_or_default()
}

fn can_be_later(scheduler: Scheduler, features: Features) -> bool {
    let has_one_worst_case = scheduler.is_predictable() && !features.has(Feature::Jitter);
    !scheduler.preemption().is_preemptive() && !has_one_worst_case
}

/// The quick bounds that hold, given the verdict. Each assumes that the tasks above meet their
/// deadlines.
fn known_quick_bounds(
    problem: &PreemptiveTasks,
    rule: Rule,
    verdict: Verdict,
) -> Vec<Option<Time>> {
    if problem.tasks.iter().any(|task| task.wcet > task.deadline) {
        return Vec::new();
    }
    let mut bounds = quick_bounds(problem, rule);
    if verdict != Verdict::Schedulable {
        let unproven = bounds
            .iter()
            .position(Option::is_none)
            .unwrap_or(bounds.len());
        bounds[unproven..].fill(None);
    }
    bounds
}
