//! A finite job set without preemption.

use ganglab_model::prelude::*;
use ganglab_model::{Budget, Decided, Decision, Job, NonPreemptiveJobs, Reason, Scheduler, Time};
use ganglab_search::{Kind, Violation};
use ganglab_simulate::Engine;

use super::refutation::Refutation;
use super::steps::{self, Conclusion};
use crate::stream::Stream;

/// The decision, and the scenario if only an early finish or a late release brings a miss.
pub fn decide_jobs(
    set: NonPreemptiveJobs<'_>,
    scheduler: Scheduler,
    budget: Budget,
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
    decide_stream_of_jobs(&Stream::of_jobs(set, scheduler), jobs, budget)
}

/// Decides the stream of some jobs, whose WCET schedule has no miss.
pub(crate) fn decide_stream_of_jobs(
    stream: &Stream,
    jobs: &[Job],
    budget: Budget,
) -> Decided<Violation> {
    match steps::decide(stream, budget) {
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
    budget: Budget,
) -> Option<Vec<Time>> {
    steps::response_bounds(&Stream::of_jobs(set, scheduler), set.jobs().len(), budget)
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
