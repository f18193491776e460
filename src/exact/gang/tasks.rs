//! Plain Gang on periodic tasks.

use std::cell::RefCell;
use std::cmp::Reverse;

use super::explore::{self, Explored};
use super::survey::Survey;
use super::suspects::{settle, Suspects};
use super::window::Window;
use crate::bounds::unproven_prefix;
use crate::exact::scenario::{Miss, Scenario};
use crate::model::{
    weight, Budget, Decision, Job, OutOfBudget, PreemptiveTasks, Rank, Reason, Rule, Time,
};
use crate::simulate::{reach, JobId, PeriodicSchedule, Reach};

/// Whether [`decide`] has any chance of a proof. Both the survey and the exploration must cross a
/// hyperperiod.
pub(crate) fn may_prove(whole: &PreemptiveTasks, budget: Budget) -> bool {
    let tasks = &whole.tasks[..unproven_prefix(whole, Rule::Skip)];
    reach(tasks, budget.jobs) == Reach::Within
        || explore::explorable_period(tasks, budget.states).is_some()
}

/// Decides a problem that is not overloaded, and whose WCET schedule has no miss within the budget.
pub(crate) fn decide(whole: &PreemptiveTasks, budget: Budget) -> (Decision, Option<Scenario>) {
    let problem = &whole.prefix(unproven_prefix(whole, Rule::Skip));
    // On a large platform each job costs a word per 64 processors. And where the envelope cannot
    // get as far as a repeat, it serves only to name suspects, for which a short look is enough.
    let jobs = budget.jobs / weight(problem.processors as usize);
    let mut survey = Survey::new(
        problem,
        if reach(&problem.tasks, jobs) == Reach::Within {
            jobs
        } else {
            jobs / 4
        },
    );
    survey.suspects.sort_by_key(|suspect| {
        Reverse(
            u128::from(suspect.excess) * 1000 / u128::from(problem.tasks[suspect.job.task].wcet),
        )
    });
    let suspects = Periodic {
        problem,
        survey: &survey,
        at_wcet: RefCell::new(vec![PeriodicSchedule::new(problem, Rule::Skip)]),
    };
    // Under EDF the envelope is so loose that most sets would use up the states to no end.
    let states = if problem.fixed {
        budget.states
    } else {
        budget.states / 2
    };
    match settle(
        &suspects,
        survey.cycle.is_some(),
        problem.processors,
        Budget { states, ..budget },
    ) {
        Ok(Some(step)) => return (Decision::pass(step), None),
        Err(scenario) => return (Decision::miss(Reason::Search), Some(scenario)),
        Ok(None) => {}
    }
    match explore::tasks(problem, budget.states) {
        Ok(Explored::NoMiss) => (Decision::pass(Reason::Exploration), None),
        Ok(Explored::Missed(miss)) => match Scenario::replay(problem, miss) {
            Some(scenario) => (Decision::miss(Reason::Exploration), Some(scenario)),
            None => (Decision::UNKNOWN, None),
        },
        Err(OutOfBudget) => (Decision::UNKNOWN, None),
    }
}

struct Periodic<'a> {
    problem: &'a PreemptiveTasks,
    survey: &'a Survey<'a>,
    /// The WCET schedule at each instant that was asked for, in order, so that the next is quick to
    /// reach.
    at_wcet: RefCell<Vec<PeriodicSchedule<'a>>>,
}

impl Periodic<'_> {
    fn start(&self, job: JobId<Rank>, lead: Time) -> Time {
        job.release
            .saturating_sub(self.problem.tasks[job.task].deadline.saturating_mul(lead) / 4)
    }
}

impl Suspects for Periodic<'_> {
    type Witness = Scenario;

    fn count(&self) -> usize {
        self.survey.suspects.len()
    }

    fn envelope_windows(&self, suspect: usize, lead: Time) -> Option<Vec<Vec<Job>>> {
        let (mut job, cycle, mut windows) = (
            self.survey.suspects[suspect].job,
            self.survey.cycle?,
            Vec::new(),
        );
        loop {
            let start = self.start(job, lead);
            windows.push(
                Window::new(
                    self.problem,
                    job,
                    start,
                    self.survey
                        .at(start)
                        .pending()
                        .map(|job| (job.job, job.left.lo, job.left.hi)),
                )?
                .jobs,
            );
            // A proof holds for the job's repeats only if its window starts within the cycle.
            if start >= cycle.from
                || job.release + self.problem.tasks[job.task].deadline <= cycle.from
            {
                return Some(windows);
            }
            job.release += cycle.length;
        }
    }

    fn wcet_window(&self, suspect: usize, lead: Time) -> Option<Window> {
        let (job, mut known) = (self.survey.suspects[suspect].job, self.at_wcet.borrow_mut());
        let start = self.start(job, lead);
        let place = known.partition_point(|schedule| schedule.now() <= start);
        let mut schedule = known[place - 1].clone();
        schedule.advance_at_wcet(start).ok()?;
        let bounds = |(id, left): (JobId<Rank>, Time)| {
            let task = &self.problem.tasks[id.task];
            (id, left.saturating_sub(task.wcet - task.bcet).max(1), left)
        };
        let window = Window::new(self.problem, job, start, schedule.pending().map(bounds));
        known.insert(place, schedule);
        window
    }

    fn replay(&self, window: &Window, actual: &[Time]) -> Option<Scenario> {
        let shortened = window
            .ids
            .iter()
            .zip(&window.jobs)
            .zip(actual)
            .filter(|((_, job), &actual)| actual < job.wcet);
        let shortened = shortened.map(|((&id, job), &actual)| {
            (id, self.problem.tasks[id.task].wcet - (job.wcet - actual))
        });
        Scenario::replay(
            self.problem,
            Miss {
                job: *window.ids.last()?,
                shortened: shortened.collect(),
            },
        )
    }
}
