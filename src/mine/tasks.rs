//! Mining a task set, in windows of its schedule.
//!
//! A window starts where the WCET schedule has no unfinished job, so its jobs are a job set of
//! their own. Every job before the window takes its wcet.

use std::ops::Range;

use super::witness::Witness;
use super::{Effort, Findings};
use crate::decide::{screen, Finisher, Options, Test};
use crate::exact::Scenario;
use crate::model::{
    hyperperiod, Job, JobSet, PreemptiveTasks, Priority, Row, Rule, Scheduler, TaskSet, Time,
};
use crate::search::{ExtremeSchedules, Kind, ScenarioSearch};
use crate::simulate::{JobId, PeriodicSchedule, Unrolled};

/// The most jobs that a witness is cut from.
const WITNESS_JOBS: u64 = 500_000;
/// The scenarios that make one more window worth opening.
const SCENARIOS_PER_WINDOW: u64 = 250;

/// A scenario of a task set in which a job breaks predictability.
#[derive(Debug, Clone)]
pub(crate) struct TaskViolation {
    pub kind: Kind,
    pub scenario: Scenario,
    /// The releases that it takes to show it.
    pub window: Range<Time>,
}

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

/// Some releases, and the kinds that their jobs can show.
type Window = (Range<Time>, &'static [Kind]);

/// The windows to search, and whether they cover the schedule for ever.
fn windows(problem: &PreemptiveTasks, scheduler: Scheduler, scenarios: u64) -> (Vec<Window>, bool) {
    let tasks = &problem.tasks;
    let size = (4 * tasks.len() as u64).max(64);
    let synchronous = tasks.iter().all(|task| task.offset == tasks[0].offset);
    // What a job can meet repeats from S_n on. With offsets, the last jobs need the releases up to
    // their deadlines.
    let tail = if synchronous {
        0
    } else {
        tasks.iter().map(|task| task.deadline).max().unwrap_or(0)
    };
    let end = PreemptiveTasks::lead_in(tasks, problem.fixed)
        .zip(hyperperiod(tasks))
        .map_or(Time::MAX, |(lead, period)| lead + period + tail);
    if Unrolled::longest(tasks, 0..end, 2 * size) == end {
        return (vec![(0..end, &Kind::ALL[..])], problem.fixed || synchronous);
    }
    let count = (scenarios / SCENARIOS_PER_WINDOW).clamp(2, 64);
    let reach = Unrolled::reach(tasks, 0..end, 8 * count * size);
    let rule = scheduler.rule();
    let (mut at_wcet, mut at_bcet) = (
        PeriodicSchedule::new(problem, rule),
        PeriodicSchedule::new(problem, rule),
    );
    let mut windows: Vec<Window> = Vec::new();
    for time in (1..=count).map(|index| reach / count * index) {
        if at_wcet.advance_at_wcet(time).is_err() {
            break;
        }
        let start = at_wcet.last_idle;
        if windows.last().is_none_or(|last| last.0.start < start) {
            // The early kinds are judged against the BCET schedule, which must be idle there too.
            let idle = scheduler.has_slots()
                || (at_bcet.advance(start, |job| tasks[job.task].bcet).is_ok()
                    && at_bcet.last_idle == start);
            windows.push((
                start..Unrolled::longest(tasks, start..Time::MAX, size),
                if idle { &Kind::ALL } else { &Kind::ALL[..3] },
            ));
        }
    }
    (windows, false)
}

impl TaskViolation {
    /// The jobs down to the offending one, highest first, with their execution times and their WCET
    /// finishes. `None` unless the plain simulator shows the violation on them.
    fn replay(&self, set: &TaskSet, test: Test) -> Option<(Vec<Job>, Vec<Time>, Vec<Time>)> {
        if Unrolled::longest(set.tasks(), self.window.clone(), WITNESS_JOBS) < self.window.end {
            return None;
        }
        let Unrolled { mut ranked, ids } = Unrolled::new(set, test.priority(), self.window.clone());
        let victim = ids.iter().position(|&id| id == self.scenario.job)?;
        ranked.jobs.truncate(victim + 1);
        let actual: Vec<Time> = ranked
            .jobs
            .iter()
            .zip(&ids)
            .map(|(job, &id)| self.scenario.actual(id, job.wcet))
            .collect();
        let mut engine = ranked.engine(test.scheduler()?);
        let extremes = ExtremeSchedules::new(&mut engine, self.window.end);
        let shown = extremes.is_broken(self.kind, victim, engine.run(&actual, &mut ()));
        shown.then(|| (ranked.jobs.clone(), actual, extremes.at_wcet.finish))
    }

    /// The violation as a job set of its own, not yet shrunk. It is judged in file order where the
    /// test's own order does not carry over to the jobs.
    pub fn witness(&self, set: &TaskSet, test: Test) -> Option<Witness> {
        let (mut jobs, actual, finish) = self.replay(set, test)?;
        for (job, finish) in jobs.iter_mut().zip(finish) {
            // Without the releases after the window, a job that is due after it may end at any
            // time.
            job.deadline = job.deadline.max(finish) - self.window.start;
            job.release -= self.window.start;
        }
        let jobs = JobSet::new(set.processors(), jobs).ok()?;
        let in_file_order = Test::exact(test.scheduler()?, Priority::FILE);
        [test, in_file_order]
            .into_iter()
            .find_map(|test| Witness::replay(jobs.clone(), actual.clone(), test, self.kind))
    }
}
