//! Plain Gang on periodic tasks.

use crate::model::Decided;
use crate::simulate::Advance;
use std::cell::RefCell;
use std::cmp::Reverse;

use super::envelope_window::EnvelopeWindow;
use super::explore::{self, Explored};
use super::survey::Survey;
use super::suspects::{settle, suspicion, Lead, Settled, Suspects};
use super::window::Window;
use crate::bounds::unproven_prefix;
use crate::exact::envelope::{UnderWay, WorkLeft};
use crate::exact::scenario::{Miss, Scenario};
use crate::model::{
    weight, with_ranks, Budget, Decision, OutOfBudget, PreemptiveTasks, Rank, Reason, Rule, Time,
};
use crate::simulate::{reach, JobId, PeriodicSchedule, Reach};

/// Where the envelope cannot get as far as a repeat, it serves only to name suspects. A short look
/// is enough for that, with one part in this many of the jobs.
const SHORT_SURVEY: u64 = 4;
/// Under EDF the envelope is so loose that most sets would use up the states to no end. The proofs
/// then get one part in this many of them.
const SHORT_PROOFS: u64 = 2;

/// Whether [`decide`] has any chance of a proof. Both the survey and the exploration must cross a
/// hyperperiod.
pub(crate) fn may_prove(whole: &PreemptiveTasks, budget: Budget) -> bool {
    let tasks = &whole.tasks[..unproven_prefix(whole, Rule::Skip)];
    reach(tasks, budget.jobs) == Reach::Within
        || explore::explorable_period(tasks, budget.states).is_some()
}

/// Decides a problem that is not overloaded, and whose WCET schedule has no miss within the budget.
pub(crate) fn decide(whole: &PreemptiveTasks, budget: Budget) -> Decided<Scenario> {
    let problem = &whole.prefix(unproven_prefix(whole, Rule::Skip));
    let suspects = Periodic::new(problem, jobs_of_survey(problem, budget));
    match settle(&suspects, budget_of_suspects(problem, budget)) {
        Settled::Cleared(step) => return Decision::pass(step).into(),
        Settled::Refuted(scenario) => return Decided::refuted(Reason::Search, scenario),
        Settled::Open => {}
    }
    match explore::tasks(problem, budget.states) {
        Ok(Explored::NoMiss) => Decision::pass(Reason::Exploration).into(),
        Ok(Explored::Missed(miss)) => match Scenario::replay(problem, miss) {
            Some(scenario) => Decided::refuted(Reason::Exploration, scenario),
            None => Decision::UNKNOWN.into(),
        },
        Err(OutOfBudget) => Decision::UNKNOWN.into(),
    }
}

fn jobs_of_survey(problem: &PreemptiveTasks, budget: Budget) -> u64 {
    // On a large platform each job costs a word per 64 processors.
    let jobs = budget.jobs / weight(problem.processors as usize);
    match reach(&problem.tasks, jobs) {
        Reach::Within => jobs,
        Reach::Beyond | Reach::Hopeless => jobs / SHORT_SURVEY,
    }
}

fn budget_of_suspects(problem: &PreemptiveTasks, budget: Budget) -> Budget {
    if problem.fixed {
        return budget;
    }
    Budget {
        states: budget.states / SHORT_PROOFS,
        ..budget
    }
}

/// The suspects of a task set.
struct Periodic<'a> {
    problem: &'a PreemptiveTasks,
    survey: Survey<'a>,
    /// The WCET schedule at each instant that was asked for, in order, so that the next is quick to
    /// reach.
    at_wcet: RefCell<Vec<PeriodicSchedule<'a>>>,
}

impl<'a> Periodic<'a> {
    /// Surveys up to this many jobs.
    fn new(problem: &'a PreemptiveTasks, jobs: u64) -> Self {
        let mut survey = Survey::new(problem, jobs);
        survey.suspects.sort_by_key(|suspect| {
            let wcet = problem.tasks[suspect.job.task].wcet;
            Reverse(suspicion(suspect.excess, wcet))
        });
        Self {
            problem,
            survey,
            at_wcet: RefCell::new(vec![PeriodicSchedule::new(problem, Rule::Skip)]),
        }
    }

    fn start(&self, job: JobId<Rank>, lead: Lead) -> Time {
        lead.start(job.release, self.problem.tasks[job.task].deadline)
    }

    /// A job that has `left` of its wcet to go, and may still end as soon as it has done its bcet.
    fn under_way_at_wcet(&self, job: JobId<Rank>, left: Time) -> UnderWay {
        let task = &self.problem.tasks[job.task];
        let left_of_bcet = left.saturating_sub(task.wcet - task.bcet);
        UnderWay {
            job,
            left: WorkLeft {
                lo: left_of_bcet.max(1),
                hi: left,
            },
        }
    }
}

impl Suspects for Periodic<'_> {
    type Id = JobId<Rank>;
    type Witness = Scenario;

    fn count(&self) -> usize {
        self.survey.suspects.len()
    }

    fn is_complete(&self) -> bool {
        self.survey.cycle.is_some()
    }

    /// A suspect that is due within the cycle comes back in each later one. A proof holds for those
    /// repeats only if its window starts within the cycle, so each has a window until one does.
    fn envelope_windows(&self, suspect: usize, lead: Lead) -> Option<Vec<EnvelopeWindow>> {
        let cycle = self.survey.cycle?;
        let mut job = self.survey.suspects[suspect].job;
        let mut windows = Vec::new();
        loop {
            let start = self.start(job, lead);
            let envelope = self.survey.at(start);
            let window = EnvelopeWindow::of_tasks(self.problem, job, start, envelope.pending())?;
            let repeats = window.target.deadline > cycle.from;
            let stands_for_repeats = start >= cycle.from;
            windows.push(window);
            if !repeats || stands_for_repeats {
                return Some(windows);
            }
            job.release += cycle.length;
        }
    }

    fn wcet_window(&self, suspect: usize, lead: Lead) -> Option<Window<Self::Id>> {
        let target = self.survey.suspects[suspect].job;
        let start = self.start(target, lead);
        let mut known = self.at_wcet.borrow_mut();
        let place = known.partition_point(|schedule| schedule.now() <= start);
        let mut schedule = known[place - 1].clone();
        if schedule.advance_at_wcet(start) != Advance::InTime {
            return None;
        }
        let under_way = schedule
            .pending()
            .map(|(job, left)| self.under_way_at_wcet(job, left));
        let window = Window::of_tasks(self.problem, target, start, under_way);
        known.insert(place, schedule);
        window
    }

    fn replay(&self, window: &Window<Self::Id>, actual: &[Time]) -> Option<Scenario> {
        let mut shortened = Vec::new();
        for (rank, job) in with_ranks(&window.jobs) {
            // The window lacks the work that a job did before its start.
            let unused = job.wcet - actual[rank];
            if unused > 0 {
                let id = window.ids[rank];
                shortened.push((id, self.problem.tasks[id.task].wcet - unused));
            }
        }
        let job = *window.ids.last()?;
        Scenario::replay(self.problem, Miss { job, shortened })
    }
}
