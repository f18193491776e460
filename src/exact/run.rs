//! A list of jobs of a task set in which one misses its deadline.

use super::scenario::Scenario;
use crate::model::{Job, Preemption, PreemptiveTasks, Rank, Row, Rule, Scheduler, Time, HORIZON};
use crate::simulate::{Engine, JobId, Unrolled};

/// Made only by [`Self::replay`], so every one is true. Tasks are named by their row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct MissingRun {
    /// Every job from an empty system on, with its execution time, in order of release.
    pub jobs: Vec<(JobId<Row>, Time)>,
    /// The first that misses.
    pub late: JobId<Row>,
}

impl MissingRun {
    /// The most jobs that are cut from a periodic schedule.
    const MOST_JOBS: u64 = 200_000;

    /// Runs jobs, with tasks by position, on the plain simulator. `None` unless the tasks allow
    /// them and one misses.
    pub fn replay(
        problem: &PreemptiveTasks,
        rule: Rule,
        mut jobs: Vec<(JobId<Rank>, Time)>,
    ) -> Option<Self> {
        let tasks = &problem.tasks;
        jobs.sort_unstable();
        let spaced = jobs.windows(2).all(|pair| {
            pair[0].0.task != pair[1].0.task
                || pair[1].0.release - pair[0].0.release >= tasks[pair[0].0.task].period
        });
        let allowed = jobs
            .iter()
            .all(|(id, actual)| (tasks[id.task].bcet..=tasks[id.task].wcet).contains(actual));
        let work = jobs
            .iter()
            .try_fold(0, |work: Time, job| work.checked_add(job.1))
            .filter(|&work| work <= HORIZON);
        work.filter(|_| spaced && allowed)?;
        jobs.sort_by_key(|job| job.0.key(tasks, problem.fixed));
        let (ranked, actual): (Vec<Job>, Vec<Time>) = jobs
            .iter()
            .map(|(id, actual)| (tasks[id.task].job(id.release), actual))
            .unzip();
        let finish = Engine::new(
            &ranked,
            problem.processors,
            Scheduler::without_slots(Preemption::Preemptive, rule),
        )
        .run(&actual, &mut ())
        .finish
        .clone();
        let late = (0..jobs.len())
            .filter(|&rank| finish[rank] > ranked[rank].deadline)
            .min_by_key(|&rank| ranked[rank].deadline)?;
        let mut jobs: Vec<(JobId<Row>, Time)> = jobs
            .into_iter()
            .map(|(id, actual)| (id.by_row(problem), actual))
            .collect();
        let (deadline, late) = (ranked[late].deadline, jobs[late].0);
        jobs.retain(|job| job.0.release < deadline);
        jobs.sort_by_key(|job| (job.0.release, job.0.task));
        Some(Self { jobs, late })
    }

    /// The periodic jobs from `start`, where nothing is left over, up to the deadline of the late
    /// one of a scenario.
    pub fn of_periodic(
        problem: &PreemptiveTasks,
        rule: Rule,
        start: Time,
        scenario: &Scenario,
    ) -> Option<Self> {
        let (tasks, late) = (
            &problem.tasks,
            problem
                .rows
                .iter()
                .position(|&row| row == scenario.job.task)?,
        );
        let window = start..scenario.job.release + tasks[late].deadline;
        let actual = |id: JobId<Rank>| scenario.actual(id.by_row(problem), tasks[id.task].wcet);
        let jobs = (Unrolled::count(tasks, window.clone()) <= Self::MOST_JOBS)
            .then(|| JobId::released(tasks, window))?;
        Self::replay(problem, rule, jobs.map(|id| (id, actual(id))).collect())
    }

    /// The periodic jobs of a scenario, from the last instant before it at which nothing is left
    /// over.
    pub fn of_scenario(problem: &PreemptiveTasks, rule: Rule, scenario: &Scenario) -> Option<Self> {
        Self::of_periodic(problem, rule, scenario.last_idle(problem, rule), scenario)
    }

    /// The same with the first release at 0.
    pub fn shifted_to_zero(mut self) -> Self {
        let first = self.jobs[0].0.release;
        self.jobs
            .iter_mut()
            .map(|job| &mut job.0)
            .chain([&mut self.late])
            .for_each(|id| id.release -= first);
        self
    }
}
