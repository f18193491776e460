//! A verdict with the facts behind it, for a person or a script to inspect.

use super::finding::{Evidence, Finding};
use super::options::Options;
use super::preemptive::{screen, Finisher};
use super::schedules::Schedules;
use super::test::{Method, Test};
use crate::bounds::{quick_bounds, Analysis, BOUNDS};
use crate::error::Result;
use crate::exact::{job_sets, Facts, Scenario};
use crate::model::{
    hyperperiod, Budget, Decided, Decision, JobSet, PreemptiveTasks, Reason, Row, Rule, TaskSet,
    Time, Verdict,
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
}

impl Explanation {
    /// `schedule` has the rule and the facts of the WCET schedule, if the test follows that.
    fn of_tasks(
        problem: &PreemptiveTasks,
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
        let lead_in = PreemptiveTasks::lead_in(&problem.tasks, problem.fixed);
        let subject = Subject::Tasks {
            lead_in,
            hyperperiod: hyperperiod(&problem.tasks),
            fixed: problem.fixed,
        };
        if decision == Decision::pass(Reason::Wcet) && matches!(facts, Facts::Unfinished { .. }) {
            decision.reason = Reason::Bound;
        }
        if analysis.responses.is_empty()
            && problem.tasks.iter().all(|task| task.wcet <= task.deadline)
        {
            analysis.responses = quick_bounds(problem, rule);
            // A bound assumes that the tasks above meet their deadlines.
            let valid = analysis
                .responses
                .iter()
                .position(Option::is_none)
                .filter(|_| decision.verdict != Verdict::Schedulable);
            valid
                .into_iter()
                .for_each(|valid| analysis.responses[valid..].fill(None));
        }
        Self {
            decision,
            subject,
            facts,
            evidence,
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
            let actual = ranked.by_row(&violation.actual);
            let shortened = (0..jobs.len())
                .filter(|&row| actual[row] < jobs[row].wcet)
                .map(|row| (id(row), actual[row]));
            Scenario {
                job: id(ranked.rows[violation.job].index()),
                shortened: shortened.collect(),
            }
        });
        Ok(Self {
            decision,
            subject: Subject::Jobs,
            facts,
            evidence: witness.map_or(Evidence::None, Evidence::Scenario),
            analysis: Analysis::default(),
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
        let screened = screen(sets.iter().copied(), tests, options);
        let mut explanations = Vec::with_capacity(screened.len());
        for set in sets {
            let mut finisher = Finisher::new(set, options);
            for &test in tests {
                let position = explanations.len();
                let finding =
                    screened[position].map_or_else(|| finisher.finish(test), Finding::from);
                explanations.push(match test.preemptive_tasks(set) {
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
    problem: &PreemptiveTasks,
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
