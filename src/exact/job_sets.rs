//! Verdicts for a finite job set, by the same steps as for tasks.

use super::gang::split::Effort;
use super::gang::{explore, split, Goal, Halt};
use crate::model::{Budget, Decision, Quota, Reason, Scheduler, Time};
use crate::search::{Kind, ScenarioSearch, Strategy, Violation};
use crate::simulate::Ranked;

/// The decision, and the scenario (by rank) if only an early finish brings a miss.
pub(crate) fn decide(ranked: &Ranked, scheduler: Scheduler, budget: Budget) -> (Decision, Option<Violation>) {
    let Ranked { jobs, processors, .. } = ranked;
    let meets = |finish: &[Time]| finish.iter().zip(jobs).all(|(&finish, job)| finish <= job.deadline);
    let passes_at_wcet = |scheduler| meets(&ranked.engine(scheduler).run_each_at(|job| job.wcet).finish);
    let proves =
        |effort, states| split::excess(jobs, *processors, Goal::AllJobs, effort, &mut Quota(states)) == Some(0);
    if !passes_at_wcet(scheduler) {
        return (Decision::miss(Reason::Wcet), None);
    }
    if scheduler != Scheduler::Gang || jobs.is_sorted_by_key(|job| job.width) {
        return (Decision::pass(Reason::Wcet), None);
    }
    if passes_at_wcet(Scheduler::Limited) {
        return (Decision::pass(Reason::Limited), None);
    }
    if proves(Effort { envelopes: 1, slab: Time::MAX }, budget.jobs) {
        return (Decision::pass(Reason::Envelope), None);
    }
    let typical_wcet = jobs.iter().map(|job| job.wcet).sum::<Time>() / jobs.len() as Time;
    if [(16, 4), (256, 32)]
        .into_iter()
        .any(|(envelopes, slabs)| proves(Effort { envelopes, slab: typical_wcet.div_ceil(slabs) }, budget.states / 2))
    {
        return (Decision::pass(Reason::SplitEnvelope), None);
    }
    let mut search = ScenarioSearch::new(jobs, *processors, scheduler, Time::MAX);
    let exhaustive = search.search(&[Kind::DeadlineMiss], budget.scenarios, Strategy::Directed);
    match search.found(Kind::DeadlineMiss) {
        Some(violation) => return (Decision::miss(Reason::Search), Some(violation.clone())),
        None if exhaustive => return (Decision::pass(Reason::Exploration), None),
        None => {}
    }
    match explore::jobs(jobs, *processors, budget.states) {
        Ok(()) => (Decision::pass(Reason::Exploration), None),
        Err(Halt::OutOfBudget) => (Decision::UNKNOWN, None),
        Err(Halt::Missed(miss)) => {
            let mut actual: Vec<Time> = jobs.iter().map(|job| job.wcet).collect();
            miss.shortened.iter().for_each(|&(rank, time)| actual[rank] = time);
            if meets(&ranked.engine(scheduler).run(&actual, &mut ()).finish) {
                return (Decision::UNKNOWN, None);
            }
            (Decision::miss(Reason::Exploration), Some(Violation { kind: Kind::DeadlineMiss, job: miss.job, actual }))
        }
    }
}
