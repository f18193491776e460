//! Periodic moldable tasks, where an early finish or a late release can change a width.

use ganglab_bounds::unproven_moldable_prefix;
use ganglab_model::prelude::*;
use ganglab_model::{
    Account, Decided, Decision, JobId, MoldableTasks, Rank, Reason, Rule, Scenario, Scheduler, Time,
};
use ganglab_simulate::{Advance, PeriodicSchedule};

use super::search::Candidate;
use super::steps::{self, Conclusion};
use crate::non_preemptive;
use crate::stream::Stream;

/// A scenario with more early ends than this is not made simpler, since each takes a replay.
const MOST_SIMPLIFIED: usize = 256;

/// Decides a problem that is not overloaded, and whose WCET schedule has no miss within the budget.
pub fn decide_tasks(
    whole: &MoldableTasks,
    scheduler: Scheduler,
    account: &Account,
) -> Decided<Scenario> {
    if !scheduler.preemption().is_preemptive() {
        return non_preemptive::decide_tasks(whole, scheduler, account);
    }
    let problem = &whole.prefix(unproven_moldable_prefix(whole, scheduler.rule(), account));
    if problem.tasks.is_empty() {
        return Decision::pass(Reason::Bound).into();
    }
    match steps::decide(
        &Stream::whole_or_start(problem, scheduler, account),
        account,
    ) {
        Conclusion::Proven(step) => Decision::pass(step).into(),
        Conclusion::Refuted(step, candidate) => match replay(whole, scheduler.rule(), &candidate) {
            Some(scenario) => Decided::refuted(step, scenario),
            None => Decision::UNKNOWN.into(),
        },
        Conclusion::Open => Decision::UNKNOWN.into(),
    }
}

/// Runs a candidate from time 0, and keeps it only if some job does miss. Each early end that the
/// miss does not need is taken back.
pub(super) fn replay(
    problem: &MoldableTasks,
    rule: Rule,
    candidate: &Candidate,
) -> Option<Scenario> {
    let early_ends = candidate
        .early_ends
        .iter()
        .map(|(job, actual)| (job.id(), *actual as Time));
    let mut shortened: Vec<(JobId<Rank>, Time)> = early_ends.collect();
    shortened.sort_unstable();
    let mut before = PeriodicSchedule::new(problem, rule);
    let first_release = shortened
        .iter()
        .map(|(job, _)| job.release)
        .min()
        .unwrap_or(0);
    if let Advance::Misses(late) = before.advance_at_wcet(first_release) {
        return Some(Scenario::at_wcet(late.by_row(problem)));
    }
    let first_miss = |shortened: &[(JobId<Rank>, Time)]| {
        let actual = |job: JobId<Rank>| match shortened.binary_search_by_key(&job, |&(id, _)| id) {
            Ok(position) => shortened[position].1,
            Err(_) => problem.tasks[job.task].wcet,
        };
        match before
            .clone()
            .advance(candidate.failing.deadline as Time, actual)
        {
            Advance::InTime => None,
            Advance::Misses(late) => Some(late),
        }
    };
    let mut late = first_miss(&shortened)?;
    let simplified = if shortened.len() <= MOST_SIMPLIFIED {
        shortened.len()
    } else {
        0
    };
    for position in (0..simplified).rev() {
        let taken_back = shortened.remove(position);
        match first_miss(&shortened) {
            Some(job) => late = job,
            None => shortened.insert(position, taken_back),
        }
    }
    let mut scenario = Scenario::at_wcet(late.by_row(problem));
    scenario.shortened.extend(
        shortened
            .into_iter()
            .map(|(job, actual)| (job.by_row(problem), actual)),
    );
    scenario.shortened.sort_unstable();
    Some(scenario)
}
