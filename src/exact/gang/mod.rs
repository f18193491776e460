//! The later steps of the exact test for plain Gang, for sets that the kernel leaves open.
//!
//! The plain envelope names the jobs that might miss. Each is then either cleared by the split
//! envelope or attacked by the directed search, in a window before its deadline. If that settles
//! nothing, all states are explored.

pub(crate) mod explore;
pub(crate) mod split;
mod survey;
mod window;

use std::cmp::Reverse;

use super::envelope::Suspect;
use super::scenario::{Miss, Scenario};
use crate::bounds::unproven_prefix;
use crate::model::{weight, Budget, Decision, Problem, Quota, Reason, Rule, Scheduler, Time};
use crate::search::{Kind, ScenarioSearch};
use crate::simulate::{reach, Cycle, JobId, PeriodicSchedule, Reach};
use split::Effort;
use survey::Survey;
use window::Window;

pub(crate) use explore::Halt;
pub(crate) use split::Goal;

/// The tries at clearing a suspect: the envelopes kept, the slabs to its deadline, and how many
/// halves of its deadline the window starts before its release.
const LADDER: [(usize, Time, Time); 4] = [(16, 128, 0), (128, 256, 1), (512, 1024, 2), (4096, 4096, 4)];
/// A try that gains under a fifth on the one before is the last, unless more states than this are left.
const PLENTY: u64 = 1_000_000;
/// The search takes the first suspect that is not cleared and the next ones, each with this part of its scenarios.
const SEARCH_SHARES: [u64; 4] = [2, 4, 8, 8];

/// Decides a problem that is not overloaded, and whose WCET schedule has no miss within the budget.
pub(crate) fn decide(whole: &Problem, budget: Budget) -> (Decision, Option<Scenario>) {
    let problem = &whole.prefix(unproven_prefix(whole, Rule::Skip));
    // On a large platform each job costs a word per 64 processors. And where the envelope cannot get
    // as far as a repeat, it serves only to name suspects, for which a short look is enough.
    let jobs = budget.jobs / weight(problem.processors as usize);
    let mut survey = Survey::new(problem, if reach(&problem.tasks, jobs) == Reach::Within { jobs } else { jobs / 4 });
    if survey.cycle.is_some() && survey.suspects.is_empty() {
        return (Decision::pass(Reason::Envelope), None);
    }
    survey.suspects.sort_by_key(|suspect| {
        Reverse(u128::from(suspect.excess) * 1000 / u128::from(problem.tasks[suspect.job.task].wcet))
    });
    let mut quota = Quota(budget.states);
    let stubborn =
        |suspect: &Suspect| !survey.cycle.is_some_and(|cycle| clears(problem, &survey, cycle, suspect, &mut quota));
    let first_open = survey.suspects.iter().position(stubborn);
    if first_open.is_none() && survey.cycle.is_some() {
        return (Decision::pass(Reason::SplitEnvelope), None);
    }
    let mut targets = survey.suspects[first_open.unwrap_or(0)..].iter().zip(SEARCH_SHARES);
    if let Some(scenario) = targets.find_map(|(suspect, share)| attack(problem, suspect.job, budget.scenarios / share))
    {
        return (Decision::miss(Reason::Search), Some(scenario));
    }
    match explore::tasks(problem, budget.states) {
        Ok(()) => (Decision::pass(Reason::Exploration), None),
        Err(Halt::Missed(miss)) => match Scenario::replay(problem, miss) {
            Some(scenario) => (Decision::miss(Reason::Exploration), Some(scenario)),
            None => (Decision::UNKNOWN, None),
        },
        Err(Halt::OutOfBudget) => (Decision::UNKNOWN, None),
    }
}

/// Whether the split envelope clears a suspect, with more effort for as long as effort pays.
fn clears(problem: &Problem, survey: &Survey, cycle: Cycle, suspect: &Suspect, quota: &mut Quota) -> bool {
    let (deadline, mut before) = (problem.tasks[suspect.job.task].deadline, suspect.excess);
    for (envelopes, slabs, lead) in LADDER {
        let effort = Effort { envelopes, slab: deadline.div_ceil(slabs) };
        match excess(problem, survey, cycle, suspect.job, deadline * lead / 2, effort, quota) {
            Some(0) => return true,
            Some(excess) if 5 * excess <= 4 * before || quota.0 > PLENTY => before = excess,
            _ => return false,
        }
    }
    false
}

/// The work that `job` or one of its repeats may have left at its deadline, by a split envelope that
/// starts `lead` ticks before its release.
fn excess(
    problem: &Problem,
    survey: &Survey,
    cycle: Cycle,
    mut job: JobId,
    lead: Time,
    effort: Effort,
    quota: &mut Quota,
) -> Option<Time> {
    loop {
        quota.spend(1)?;
        let start = job.release.saturating_sub(lead);
        let window = Window::new(problem, job, start, survey.at(start).pending())?;
        let excess = split::excess(&window.jobs, problem.processors, Goal::LastJob, effort, quota)?;
        // A proof holds for the repeats only if its window starts within the cycle.
        if excess > 0 || start >= cycle.from || job.release + problem.tasks[job.task].deadline <= cycle.from {
            return Some(excess);
        }
        job.release += cycle.length;
    }
}

/// Searches for a scenario in which `job` misses, starting from the WCET schedule some time before it.
fn attack(problem: &Problem, job: JobId, scenarios: u64) -> Option<Scenario> {
    if scenarios == 0 {
        return None;
    }
    let task = problem.tasks[job.task];
    let mut schedule = PeriodicSchedule::new(problem, Rule::Skip);
    schedule.advance_at_wcet(job.release.saturating_sub(task.deadline / 2)).ok()?;
    let done = |id: JobId, left: Time| problem.tasks[id.task].wcet - left;
    let pending = schedule
        .pending()
        .map(|(id, left)| (id, problem.tasks[id.task].bcet.saturating_sub(done(id, left)).max(1), left));
    let window = Window::new(problem, job, schedule.now(), pending)?;
    let mut search =
        ScenarioSearch::new(&window.jobs, problem.processors, Scheduler::Gang, job.release + task.deadline);
    search.pursue(Kind::DeadlineMiss, window.jobs.len() - 1, scenarios / weight(window.jobs.len()));
    let found = search.found(Kind::DeadlineMiss)?;
    let shortened =
        window.ids.iter().zip(&window.jobs).zip(&found.actual).filter(|((_, job), &actual)| actual < job.wcet);
    let shortened = shortened.map(|((&id, job), &actual)| (id, done(id, job.wcet) + actual)).collect();
    Scenario::replay(problem, Miss { job: window.ids[found.job], shortened })
}
