//! Mining a task set, in windows of its schedule.

use super::task_violation::TaskViolation;
use super::windows::windows;
use super::{Effort, Findings};
use crate::decide::{screen, Finisher, Options, Test};
use crate::exact::Scenario;
use crate::model::{Row, Rule, Scheduler, TaskSet, Time};
use crate::search::{Kind, ScenarioSearch};
use crate::simulate::{JobId, Unrolled};

/// The test whose verdict says whether the WCET schedule of `test` meets every deadline.
pub(crate) fn wcet_test(test: Test) -> Test {
    match test.scheduler() {
        Some(Scheduler::Gang) => Test::exact(Scheduler::Idling, test.priority()),
        Some(Scheduler::Limited | Scheduler::Idling | Scheduler::Reclaiming) | None => test,
    }
}

/// The miss that the exact test of plain Gang finds through an early finish, anywhere in the
/// hyperperiod.
pub(crate) fn exact_miss(set: &TaskSet, test: Test, options: &Options) -> Option<Scenario> {
    screen([set], &[test], options)[0]
        .is_none()
        .then(|| Finisher::new(set, options).scenario(test))?
}

/// Searches a set whose WCET schedule meets every deadline. `elsewhere` is asked for a miss if the
/// windows have none.
pub(crate) fn mine_tasks(
    set: &TaskSet,
    test: Test,
    effort: Effort,
    elsewhere: impl FnOnce() -> Option<Scenario>,
) -> Findings<TaskViolation> {
    let (Some(scheduler), Some(problem)) = (test.scheduler(), test.preemptive_tasks(set)) else {
        return Findings {
            exhaustive: false,
            violations: Vec::new(),
        };
    };
    let (windows, complete) = windows(&problem, scheduler, effort.scenarios);
    let mut findings = Findings::<TaskViolation> {
        exhaustive: complete,
        violations: Vec::new(),
    };
    for (window, kinds) in &windows {
        let wanted: Vec<Kind> = kinds
            .iter()
            .copied()
            .filter(|&kind| findings.violations.iter().all(|old| old.kind != kind))
            .collect();
        let Unrolled { ranked, ids } = Unrolled::new(set, test.priority(), window.clone());
        if wanted.is_empty() || ids.is_empty() {
            continue;
        }
        let mut search =
            ScenarioSearch::new(&ranked.jobs, ranked.processors, scheduler, window.end);
        findings.exhaustive &= search.search(
            &wanted,
            effort.scenarios / windows.len() as u64,
            effort.strategy,
        );
        for found in wanted.iter().filter_map(|&kind| search.found(kind)) {
            let ranks = (0..=found.job).filter(|&rank| found.actual[rank] < ranked.jobs[rank].wcet);
            let mut shortened: Vec<(JobId<Row>, Time)> =
                ranks.map(|rank| (ids[rank], found.actual[rank])).collect();
            shortened.sort_unstable();
            let scenario = Scenario {
                job: ids[found.job],
                shortened,
            };
            findings.violations.push(TaskViolation {
                kind: found.kind,
                scenario,
                window: window.clone(),
            });
        }
    }
    let missing = |findings: &Findings<TaskViolation>, kind| {
        findings.violations.iter().all(|old| old.kind != kind)
    };
    if let Some(scenario) = (!findings.exhaustive && missing(&findings, Kind::DeadlineMiss))
        .then(elsewhere)
        .flatten()
    {
        let start = scenario.last_idle(&problem, Rule::Skip);
        let window = start..scenario.job.release + set.task(scenario.job.task).deadline;
        // A job that misses also finishes later than at WCET.
        for kind in [Kind::LateFinish, Kind::DeadlineMiss] {
            if missing(&findings, kind) {
                findings.violations.push(TaskViolation {
                    kind,
                    scenario: scenario.clone(),
                    window: window.clone(),
                });
            }
        }
    }
    findings
        .violations
        .retain(|violation| violation.replay(set, test).is_some());
    findings.violations.sort_by_key(|violation| violation.kind);
    findings
}
