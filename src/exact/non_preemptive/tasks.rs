//! Periodic tasks without preemption.

use ganglab_bounds::overloaded;
use ganglab_model::{
    Account, Decided, Decision, NonPreemptiveTasks, Problem, Rule, Scenario, Scheduler, TasksRef,
    Time,
};

use super::refutation::Refutation;
use super::steps::{self, Conclusion};
use crate::kernel::{Kernel, Mode, Run};
use crate::stream::Stream;
use crate::AtWcet;

/// What the WCET schedules of many problems show, with every job released when it arrives.
pub fn at_wcet(
    problems: &[&NonPreemptiveTasks],
    rule: Rule,
    kernel: Kernel,
    account: &Account,
) -> Vec<AtWcet> {
    let mode = Mode::untimed(rule);
    let followed: Vec<usize> = (0..problems.len())
        .filter(|&index| !overloaded(problems[index]))
        .collect();
    let runs: Vec<Run> = followed
        .iter()
        .map(|&index| Run::without_preemption(problems[index]))
        .collect();
    let mut results = vec![AtWcet::Misses; problems.len()];
    for (index, outcome) in followed
        .into_iter()
        .zip(kernel.run(&runs, mode, account.jobs, account))
    {
        results[index] = AtWcet::of(&outcome);
    }
    results
}

/// Decides a problem whose WCET schedule has no miss within the budget.
pub fn decide_tasks<'a>(
    tasks: impl Into<TasksRef<'a>>,
    scheduler: Scheduler,
    account: &Account,
) -> Decided<Scenario> {
    let problem = tasks.into().problem();
    let stream = Stream::whole_or_start(problem, scheduler, account);
    match steps::decide(&stream, account) {
        Conclusion::Proven(step) => Decision::pass(step).into(),
        Conclusion::Refuted(step, refutation) => {
            Decided::refuted(step, scenario(problem, &refutation))
        }
        Conclusion::Open => Decision::UNKNOWN.into(),
    }
}

/// For a problem that is schedulable, a bound on each task's response time in any scenario, by
/// rank. `None` if the intervals cannot cover all time.
pub fn response_bounds_of_tasks<'a>(
    tasks: impl Into<TasksRef<'a>>,
    scheduler: Scheduler,
    account: &Account,
) -> Option<Vec<Time>> {
    let problem = tasks.into().problem();
    let stream = Stream::whole(problem, scheduler, account)?;
    steps::response_bounds(&stream, problem.tasks.len(), account)
}

pub(super) fn scenario(problem: &Problem, refutation: &Refutation) -> Scenario {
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
