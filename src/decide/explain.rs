//! A verdict with the facts behind it, for a person or a script to inspect.

use super::batch::screen;
use super::finish::{Evidence, Finding, Finisher};
use super::options::Options;
use super::test::{Method, Test};
use crate::bounds::{overloaded, quick_bounds, Analysis, BOUNDS};
use crate::error::Result;
use crate::exact::{goossens_berten, job_sets, Scenario};
use crate::model::{hyperperiod, Budget, Decision, JobSet, Problem, Reason, Rule, TaskSet, Time, Verdict};
use crate::simulate::{Cycle, End, JobId, PeriodicSchedule, Ranked};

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

/// What the WCET schedule shows. Tasks and jobs are named by their row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Facts {
    /// It was not followed: the test is analytical.
    None,
    Misses {
        job: JobId,
        time: Time,
    },
    /// Every deadline is met. A job set has no cycle.
    Meets {
        responses: Vec<Time>,
        cycle: Option<Cycle>,
    },
    /// The budget ran out at this instant, with no miss so far.
    Unfinished {
        reached: Time,
        overloaded: bool,
    },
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
    /// Explains one set under each test. `screened` is what [`screen`] gave for it.
    fn of_tasks(set: &TaskSet, tests: &[Test], screened: &[Option<Decision>], options: &Options) -> Vec<Self> {
        let (mut followed, mut finisher) = (Vec::<(Problem, Rule, Facts)>::new(), Finisher::new(set, options));
        let explain = |(&test, screened): (&Test, &Option<Decision>)| {
            let problem = Problem::new(set, test.priority());
            let Finding { mut decision, evidence } = screened.map_or_else(|| finisher.finish(test), Finding::from);
            let mut analysis = analysis_behind(test, &evidence, &problem, options.budget);
            let Some(scheduler) = test.scheduler() else {
                return Self { evidence, analysis: analysis.by_row(&problem.rows), ..Self::bare(decision) };
            };
            let lead_in = Problem::lead_in(&problem.tasks, problem.fixed);
            let subject = Subject::Tasks { lead_in, hyperperiod: hyperperiod(&problem.tasks), fixed: problem.fixed };
            let rule = if problem.never_overtakes() { Rule::Stop } else { Rule::of(scheduler) };
            let known =
                followed.iter().find(|entry| entry.0 == problem && entry.1 == rule).map(|entry| entry.2.clone());
            let facts = known.unwrap_or_else(|| follow(&problem, rule, options.budget));
            followed.push((problem.clone(), rule, facts.clone()));
            if decision == Decision::pass(Reason::Wcet) && matches!(facts, Facts::Unfinished { .. }) {
                decision.reason = Reason::Bound;
            }
            if analysis.responses.is_empty() && decision.verdict == Verdict::Schedulable {
                analysis.responses = quick_bounds(&problem, rule);
            }
            Self { decision, subject, facts, evidence, analysis: analysis.by_row(&problem.rows) }
        };
        tests.iter().zip(screened).map(explain).collect()
    }

    /// Explains a job set under an exact test.
    pub fn of_jobs(set: &JobSet, test: Test, budget: Budget) -> Result<Self> {
        let (scheduler, jobs) = (test.need_scheduler()?, set.jobs());
        let ranked = Ranked::new(set, test.priority())?;
        let finish = ranked.by_row(&ranked.engine(scheduler).run_each_at(|job| job.wcet).finish);
        let id = |row: usize| JobId { task: row, release: jobs[row].release };
        let late =
            (0..jobs.len()).filter(|&row| finish[row] > jobs[row].deadline).min_by_key(|&row| jobs[row].deadline);
        let facts = match late {
            Some(row) => Facts::Misses { job: id(row), time: jobs[row].deadline },
            None => Facts::Meets {
                responses: finish.iter().zip(jobs).map(|(end, job)| end - job.release).collect(),
                cycle: None,
            },
        };
        let (decision, violation) = job_sets::decide(&ranked, scheduler, budget);
        let witness = violation.map(|violation| {
            let actual = ranked.by_row(&violation.actual);
            let shortened =
                (0..jobs.len()).filter(|&row| actual[row] < jobs[row].wcet).map(|row| (id(row), actual[row]));
            Scenario { job: id(ranked.rows[violation.job]), shortened: shortened.collect() }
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
    pub fn of_task_sets(sets: &[&TaskSet], tests: &[Test], options: &Options) -> Vec<Self> {
        let screened = screen(sets.iter().copied(), tests, options);
        let each = sets.iter().zip(screened.chunks(tests.len().max(1)));
        each.flat_map(|(set, screened)| Self::of_tasks(set, tests, screened, options)).collect()
    }

    pub fn verdict(&self) -> Verdict {
        self.decision.verdict
    }
}

fn follow(problem: &Problem, rule: Rule, budget: Budget) -> Facts {
    let mut schedule = PeriodicSchedule::new(problem, rule);
    match goossens_berten::follow(problem, &mut schedule, budget.jobs) {
        Err(job) => Facts::Misses { job: JobId { task: problem.rows[job.task], ..job }, time: schedule.now() },
        Ok(End::OutOfBudget) => Facts::Unfinished { reached: schedule.now(), overloaded: overloaded(problem) },
        Ok(End::Repeats(cycle)) => {
            let mut responses = schedule.responses.clone();
            problem.rows.iter().zip(&schedule.responses).for_each(|(&row, &response)| responses[row] = response);
            Facts::Meets { responses, cycle: Some(cycle) }
        }
    }
}

/// A test's own analysis has the tightest bounds, and serves unless another one gave the proof.
fn analysis_behind(test: Test, evidence: &Evidence, problem: &Problem, budget: Budget) -> Analysis {
    let analyse = |bound: usize| BOUNDS[bound].analyse(problem, budget.jobs);
    let own = if let Method::Bound(bound) = test.method { analyse(bound) } else { None };
    match *evidence {
        Evidence::Proof(bound) => own.filter(|own| own.accepted).or_else(|| analyse(bound)),
        _ => own,
    }
    .unwrap_or_default()
}
