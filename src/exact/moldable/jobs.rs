//! A finite set of moldable or malleable jobs.

use ganglab_model::prelude::*;
use ganglab_model::{
    with_ranks, Account, Decided, Decision, Feature, Features, Job, Quota, Rank, Reason, Scheduler,
    Time,
};
use ganglab_search::{Kind, Violation};
use ganglab_simulate::{Engine, Ranked};

use super::search::Candidate;
use super::steps::{self, Conclusion};
use crate::non_preemptive::decide_stream_of_jobs;
use crate::stream::Stream;

/// The jobs that may be simulated to make a scenario simpler.
const SIMPLIFYING_JOBS: u64 = 200_000;

/// The decision, and the scenario (by rank) if only an early finish or a late release brings a
/// miss.
pub fn decide_jobs(ranked: &Ranked, scheduler: Scheduler, account: &Account) -> Decided<Violation> {
    let features: Features = ranked.jobs.iter().map(Job::features).collect();
    let is_preemptive = scheduler.preemption().is_preemptive();
    if is_preemptive && features.has(Feature::Jitter) {
        return Decision::UNKNOWN.into();
    }
    let mut engine = ranked.engine(scheduler);
    let wcets: Vec<Time> = ranked.jobs.iter().map(|job| job.wcet).collect();
    if first_miss(&mut engine, &wcets).is_some() {
        return Decision::miss(Reason::Wcet).into();
    }
    if scheduler.is_decided_at_wcet(features.with(Feature::Moldable)) {
        return Decision::pass(Reason::Wcet).into();
    }
    let stream = Stream::of_moldable_jobs(ranked, scheduler);
    if !is_preemptive {
        return decide_stream_of_jobs(&stream, &ranked.jobs, account);
    }
    match steps::decide(&stream, account) {
        Conclusion::Proven(step) => Decision::pass(step).into(),
        Conclusion::Refuted(step, candidate) => match replay(&mut engine, &wcets, &candidate) {
            Some(violation) => Decided::refuted(step, violation),
            None => Decision::UNKNOWN.into(),
        },
        Conclusion::Open => Decision::UNKNOWN.into(),
    }
}

/// Of the jobs that miss in a scenario, the one with the earliest deadline.
fn first_miss(engine: &mut Engine<'_>, actual: &[Time]) -> Option<Rank> {
    let jobs = engine.jobs;
    let finish = &engine.run(actual, &mut ()).finish;
    let late = with_ranks(jobs).filter(|&(rank, job)| finish[rank] > job.deadline);
    late.min_by_key(|(_, job)| job.deadline)
        .map(|(rank, _)| rank)
}

/// Runs a candidate, and keeps it only if some job does miss. Each early end that the miss does not
/// need is taken back.
fn replay(engine: &mut Engine<'_>, wcets: &[Time], candidate: &Candidate) -> Option<Violation> {
    let mut actual = wcets.to_vec();
    for (job, time) in &candidate.early_ends {
        actual[job.rank] = *time as Time;
    }
    let mut late = first_miss(engine, &actual)?;
    let mut quota = Quota::of(SIMPLIFYING_JOBS);
    for (job, time) in &candidate.early_ends {
        if quota.spend(actual.len()).is_err() {
            break;
        }
        actual[job.rank] = wcets[job.rank];
        match first_miss(engine, &actual) {
            Some(rank) => late = rank,
            None => actual[job.rank] = *time as Time,
        }
    }
    Some(Violation {
        kind: Kind::DeadlineMiss,
        job: late,
        delays: vec![0; actual.len()],
        actual,
    })
}
