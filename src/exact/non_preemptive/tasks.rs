//! Periodic tasks without preemption.

use super::refutation::Refutation;
use super::steps::{self, Conclusion};
use crate::bounds::overloaded;
use crate::exact::kernel::{Kernel, Mode, Run};
use crate::exact::stream::Stream;
use crate::exact::{AtWcet, Scenario};
use crate::model::{weight, Budget, Decided, Decision, NonPreemptiveTasks, Rule, Scheduler, Time};

/// A stream keeps at most one job for this many of the budget. That bounds its memory, and leaves
/// the intervals enough steps for each job.
const BUDGET_PER_KEPT_JOB: u64 = 10;

/// Where a hyperperiod is longer than that, the search looks at one job for this many of the
/// budget. The WCET schedule has been followed further.
const BUDGET_PER_SEARCHED_JOB: u64 = 512;

/// What the WCET schedules of many problems show, with every job released when it arrives.
pub(crate) fn at_wcet(
    problems: &[&NonPreemptiveTasks],
    rule: Rule,
    kernel: Kernel,
    jobs: u64,
) -> Vec<AtWcet> {
    let mode = match rule {
        Rule::Skip => Mode::Skip,
        Rule::Stop => Mode::Stop,
    };
    let followed: Vec<usize> = (0..problems.len())
        .filter(|&index| !overloaded(problems[index]))
        .collect();
    let runs: Vec<Run> = followed
        .iter()
        .map(|&index| Run::without_preemption(problems[index]))
        .collect();
    let mut results = vec![AtWcet::Misses; problems.len()];
    for (index, outcome) in followed.into_iter().zip(kernel.run(&runs, mode, jobs)) {
        results[index] = AtWcet::of(&outcome);
    }
    results
}

/// Decides a problem whose WCET schedule has no miss within the budget.
pub(crate) fn decide_tasks(
    problem: &NonPreemptiveTasks,
    scheduler: Scheduler,
    budget: Budget,
) -> Decided<Scenario> {
    let stream = whole_stream(problem, scheduler, budget).unwrap_or_else(|| {
        let jobs = budget.jobs / BUDGET_PER_SEARCHED_JOB / weight(problem.tasks.len());
        Stream::start_of_tasks(problem, scheduler, jobs)
    });
    match steps::decide(&stream, budget) {
        Conclusion::Proven(step) => Decision::pass(step).into(),
        Conclusion::Refuted(step, refutation) => {
            Decided::refuted(step, scenario(problem, &refutation))
        }
        Conclusion::Open => Decision::UNKNOWN.into(),
    }
}

/// For a problem that is schedulable, a bound on each task's response time in any scenario, by
/// rank. `None` if the intervals cannot cover all time.
pub(crate) fn response_bounds_of_tasks(
    problem: &NonPreemptiveTasks,
    scheduler: Scheduler,
    budget: Budget,
) -> Option<Vec<Time>> {
    let stream = whole_stream(problem, scheduler, budget)?;
    steps::response_bounds(&stream, problem.tasks.len(), budget)
}

fn whole_stream(
    problem: &NonPreemptiveTasks,
    scheduler: Scheduler,
    budget: Budget,
) -> Option<Stream> {
    Stream::of_tasks(problem, scheduler, budget.jobs / BUDGET_PER_KEPT_JOB)
}

pub(super) fn scenario(problem: &NonPreemptiveTasks, refutation: &Refutation) -> Scenario {
    let mut scenario = Scenario::at_wcet(refutation.late.id().by_row(problem));
    for (job, behaviour) in &refutation.changes {
        let id = job.id().by_row(problem);
        if behaviour.actual < job.wcet {
            scenario.shortened.push((id, behaviour.actual as Time));
        }
        if behaviour.delay > 0 {
            scenario.delayed.push((id, behaviour.delay as Time));
        }
    }
    scenario.shortened.sort_unstable();
    scenario.delayed.sort_unstable();
    scenario
}
