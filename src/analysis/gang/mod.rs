//! The later steps of the exact test for plain Gang, for sets that the kernel leaves open.
//!
//! The plain envelope names the jobs that might miss. Each is then either cleared by the split
//! envelope or attacked by the directed search, in a window before its deadline. If that settles
//! nothing, all states are explored.

mod envelope;
pub(super) mod explore;
mod free_counts;
pub(super) mod split;
mod window;

use std::cmp::Reverse;

use super::verdict::{weight, Fuel};
use super::watch::Cycle;
use super::{shortcut, Budget, Decision, Hunt, Kind, Problem, Reason, Rule, Walker};
use crate::model::{Scheduler, Time};
use crate::simulate::JobId;
use envelope::Survey;
use explore::{Halt, Miss};
use split::{Effort, Goal};
use window::Window;

/// The tries at clearing a suspect: the envelopes kept, the slabs to its deadline, and how many
/// halves of its deadline the window starts before its release.
const LADDER: [(usize, Time, Time); 3] = [(16, 128, 0), (128, 256, 1), (512, 1024, 2)];
/// The suspects that share the scenarios of the search.
const TARGETS: usize = 4;

/// Execution times for a task set, and the job that they are about. Tasks are named by their row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Scenario {
    pub job: JobId,
    /// The jobs that finish before their wcet, with their execution times, sorted.
    pub shortened: Vec<(JobId, Time)>,
}

impl Scenario {
    /// The execution time of a job with this wcet.
    pub fn actual(&self, job: JobId, wcet: Time) -> Time {
        self.shortened.binary_search_by_key(&job, |entry| entry.0).map_or(wcet, |index| self.shortened[index].1)
    }

    /// Runs a candidate from time 0, and keeps it only if some job does miss.
    fn replay(problem: &Problem, miss: Miss<JobId>) -> Option<Self> {
        let by_row = |job: JobId| JobId { task: problem.rows[job.task], ..job };
        let mut shortened: Vec<_> = miss.shortened.into_iter().map(|(job, time)| (by_row(job), time)).collect();
        shortened.sort_unstable();
        let scenario = Self { job: by_row(miss.job), shortened };
        let deadline = miss.job.release + problem.tasks[miss.job.task].deadline;
        let actual = |job: JobId| scenario.actual(by_row(job), problem.tasks[job.task].wcet);
        let late = Walker::new(problem, Rule::Skip).advance(deadline, actual).err()?;
        Some(Self { job: by_row(late), ..scenario })
    }
}

/// Decides a problem that is not overloaded, and whose WCET schedule has no miss within the budget.
pub(super) fn decide(whole: &Problem, budget: Budget) -> (Decision, Option<Scenario>) {
    let prefix = shortcut::unproven_prefix(whole, Rule::Skip);
    let problem = &Problem { tasks: whole.tasks[..prefix].to_vec(), rows: whole.rows[..prefix].to_vec(), ..*whole };
    let mut survey = Survey::new(problem, budget.jobs);
    if survey.cycle.is_some() && survey.suspects.is_empty() {
        return (Decision::pass(Reason::Envelope), None);
    }
    survey.suspects.sort_by_key(|suspect| {
        Reverse(u128::from(suspect.excess) * 1000 / u128::from(problem.tasks[suspect.job.task].wcet))
    });
    let (mut fuel, mut open) = (Fuel(budget.states), 0);
    for suspect in &survey.suspects {
        // Once a suspect stays open no proof is possible, and only a quick try steers the search.
        let ladder = if open == 0 { &LADDER[..] } else { &LADDER[..1] };
        if survey.cycle.is_some_and(|cycle| clears(problem, &survey, cycle, suspect.job, ladder, &mut fuel)) {
            continue;
        }
        open += 1;
        if let Some(scenario) = attack(problem, suspect.job, budget.scenarios >> open.min(TARGETS - 1)) {
            return (Decision::miss(Reason::Search), Some(scenario));
        }
        if open == TARGETS {
            break;
        }
    }
    if open == 0 && survey.cycle.is_some() {
        return (Decision::pass(Reason::SplitEnvelope), None);
    }
    match explore::tasks(problem, budget.states) {
        Ok(()) => (Decision::pass(Reason::Exploration), None),
        Err(Halt::Missed(miss)) => match Scenario::replay(problem, miss) {
            Some(scenario) => (Decision::miss(Reason::Exploration), Some(scenario)),
            None => (Decision::UNKNOWN, None),
        },
        Err(Halt::OutOfFuel) => (Decision::UNKNOWN, None),
    }
}

/// Whether the split envelope shows that `job` meets its deadline, and so does each of its repeats.
fn clears(
    problem: &Problem,
    survey: &Survey,
    cycle: Cycle,
    job: JobId,
    ladder: &[(usize, Time, Time)],
    fuel: &mut Fuel,
) -> bool {
    let deadline = problem.tasks[job.task].deadline;
    ladder.iter().any(|&(envelopes, slabs, lead)| {
        let effort = Effort { envelopes, slab: deadline.div_ceil(slabs) };
        let mut job = job;
        loop {
            let start = job.release.saturating_sub(deadline * lead / 2);
            let window = Some(start)
                .filter(|_| fuel.0 > 0)
                .and_then(|start| Window::new(problem, job, start, survey.at(start).pending()));
            if window.and_then(|window| split::proves(&window.jobs, problem.processors, Goal::LastJob, effort, fuel))
                != Some(true)
            {
                return false;
            }
            // A proof holds for the repeats only if its window starts within the cycle.
            if start >= cycle.from || job.release + deadline <= cycle.from {
                return true;
            }
            job.release += cycle.length;
        }
    })
}

/// Searches for a scenario in which `job` misses, starting from the WCET schedule some time before it.
fn attack(problem: &Problem, job: JobId, scenarios: u64) -> Option<Scenario> {
    if scenarios == 0 {
        return None;
    }
    let task = problem.tasks[job.task];
    let mut walker = Walker::new(problem, Rule::Skip);
    walker.advance_at_wcet(job.release.saturating_sub(task.deadline / 2)).ok()?;
    let done = |id: JobId, left: Time| problem.tasks[id.task].wcet - left;
    let pending = walker
        .pending()
        .map(|(id, left)| (id, problem.tasks[id.task].bcet.saturating_sub(done(id, left)).max(1), left));
    let window = Window::new(problem, job, walker.now(), pending)?;
    let mut hunt = Hunt::new(&window.jobs, problem.processors, Scheduler::Gang, job.release + task.deadline);
    hunt.pursue(Kind::DeadlineMiss, window.jobs.len() - 1, scenarios / weight(window.jobs.len()));
    let found = hunt.found(Kind::DeadlineMiss)?;
    let shortened =
        window.ids.iter().zip(&window.jobs).zip(&found.actual).filter(|((_, job), &actual)| actual < job.wcet);
    let shortened = shortened.map(|((&id, job), &actual)| (id, done(id, job.wcet) + actual)).collect();
    Scenario::replay(problem, Miss { job: window.ids[found.job], shortened })
}
