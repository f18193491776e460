//! A finite job set without preemption.

use std::iter::zip;

use ganglab_bounds::bounds_of_jobs;
use ganglab_model::prelude::*;
use ganglab_model::{Account, Decided, Decision, Job, NonPreemptiveJobs, Reason, Scheduler, Time};
use ganglab_search::{Kind, Violation};
use ganglab_simulate::Engine;

use super::refutation::Refutation;
use super::steps::{self, Conclusion};
use crate::stream::Stream;

/// The decision, and the scenario if only an early finish or a late release brings a miss.
pub fn decide_jobs(
    set: NonPreemptiveJobs<'_>,
    scheduler: Scheduler,
    account: &Account,
) -> Decided<Violation> {
    let jobs = set.jobs();
    let at_wcet = Engine::new(jobs, set.processors(), scheduler).run_each_at(|job| job.wcet);
    if jobs
        .iter()
        .zip(at_wcet.finish)
        .any(|(job, finish)| finish > job.deadline)
    {
        return Decision::miss(Reason::Wcet).into();
    }
    if scheduler.is_predictable() && jobs.iter().all(|job| job.jitter == 0) {
        return Decision::pass(Reason::Wcet).into();
    }
    if bounds_of_jobs(set, scheduler.rule(), account).is_some() {
        return Decision::pass(Reason::Bound).into();
    }
    decide_stream_of_jobs(&Stream::of_jobs(set, scheduler), jobs, account)
}

/// Decides the stream of some jobs, whose WCET schedule has no miss.
pub(crate) fn decide_stream_of_jobs(
    stream: &Stream,
    jobs: &[Job],
    account: &Account,
) -> Decided<Violation> {
    match steps::decide(stream, account) {
        Conclusion::Proven(step) => Decision::pass(step).into(),
        Conclusion::Refuted(step, refutation) => {
            Decided::refuted(step, violation(jobs, &refutation))
        }
        Conclusion::Open => Decision::UNKNOWN.into(),
    }
}

/// For a set that is schedulable, a bound on each job's response time in any scenario, by rank.
pub fn response_bounds_of_jobs(
    set: NonPreemptiveJobs<'_>,
    scheduler: Scheduler,
    account: &Account,
) -> Option<Vec<Time>> {
    let stream = Stream::of_jobs(set, scheduler);
    let quick = bounds_of_jobs(set, scheduler.rule(), account);
    match (
        quick,
        steps::response_bounds(&stream, set.jobs().len(), account),
    ) {
        (Some(quick), Some(other)) => Some(zip(quick, other).map(|(a, b)| a.min(b)).collect()),
        (quick, other) => quick.or(other),
    }
}

fn violation(jobs: &[Job], refutation: &Refutation) -> Violation {
    let mut violation = Violation {
        kind: Kind::DeadlineMiss,
        job: refutation.late.rank,
        actual: jobs.iter().map(|job| job.wcet).collect(),
        delays: vec![0; jobs.len()],
    };
    for (job, behaviour) in &refutation.changes {
        violation.actual[job.rank] = behaviour.actual as Time;
        violation.delays[job.rank] = behaviour.delay as Time;
    }
    violation
}
