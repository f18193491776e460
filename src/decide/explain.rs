//! A verdict with the facts behind it, for a person or a script to inspect.

use super::batch::{finish, screen, Options};
use super::test::Test;
use crate::bounds::overloaded;
use crate::error::Result;
use crate::exact::{goossens_berten, job_sets, Scenario};
use crate::model::{hyperperiod, Budget, Decision, JobSet, Problem, Reason, Rule, TaskSet, Time, Verdict};
use crate::simulate::{Cycle, End, JobId, PeriodicSchedule, Ranked};

/// Which kind of set is explained.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    /// S_n (or O_max under EDF) and P, each `None` beyond the horizon.
    Tasks { lead_in: Option<Time>, hyperperiod: Option<Time>, fixed: bool },
    /// A job set, or a task set under a custom test.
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
    /// A scenario that misses although the WCET schedule does not.
    pub witness: Option<Scenario>,
}

impl Explanation {
    /// Explains one set under each test. `screened` is what [`super::screen`] gave for it.
    pub fn of_tasks(set: &TaskSet, tests: &[Test], screened: &[Option<Decision>], budget: Budget) -> Vec<Self> {
        let mut followed: Vec<(Problem, Rule, Facts)> = Vec::new();
        let explain = |(&test, screened): (&Test, &Option<Decision>)| {
            let problem = Problem::new(set, test.priority());
            let lead_in = Problem::lead_in(&problem.tasks, problem.fixed);
            let subject = Subject::Tasks { lead_in, hyperperiod: hyperperiod(&problem.tasks), fixed: problem.fixed };
            let facts = test.scheduler().map_or(Facts::None, |scheduler| {
                let rule = if problem.never_overtakes() { Rule::Stop } else { Rule::of(scheduler) };
                let known =
                    followed.iter().find(|entry| entry.0 == problem && entry.1 == rule).map(|entry| entry.2.clone());
                known.unwrap_or_else(|| {
                    let facts = follow(&problem, rule, budget);
                    followed.push((problem, rule, facts.clone()));
                    facts
                })
            });
            let (mut decision, witness) =
                screened.map_or_else(|| finish(set, test, budget), |decision| (decision, None));
            if decision == Decision::pass(Reason::Wcet) && matches!(facts, Facts::Unfinished { .. }) {
                decision.reason = Reason::Bound;
            }
            Self { decision, subject, facts, witness }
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
        Ok(Self { decision, subject: Subject::Other, facts, witness })
    }

    /// A decision with no facts behind it.
    pub fn bare(decision: Decision) -> Self {
        Self { decision, subject: Subject::Other, facts: Facts::None, witness: None }
    }

    /// Explains each set in turn under each test.
    pub fn of_task_sets(sets: &[&TaskSet], tests: &[Test], options: &Options) -> Vec<Self> {
        let screened = screen(sets.iter().copied(), tests, options);
        let each = sets.iter().zip(screened.chunks(tests.len().max(1)));
        each.flat_map(|(set, screened)| Self::of_tasks(set, tests, screened, options.budget)).collect()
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
