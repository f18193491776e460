//! Which stretch of a task set's schedule `simulate` shows, and the jobs that it takes.

use crate::exact::goossens_berten::Followed;
use crate::simulate::Advance;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use num_bigint::BigUint;

use super::output::{note, warn};
use crate::bounds::{overloaded, unproven_prefix};
use crate::decide::Test;
use crate::error::{Error, Result};
use crate::exact::{goossens_berten, restarted, search_phases, DistantMiss};
use crate::files::{read_scenario, DecimalMark, Entry, Number, Text};
use crate::model::{
    hyperperiod, Budget, Job, PreemptiveTasks, Rank, Row, Scheduler, TaskSet, Time, Unit, HORIZON,
};
use crate::simulate::{End, JobId, PeriodicSchedule, Unrolled};

/// The most jobs that are shown when no end is given.
const DEFAULT_JOBS: u64 = 200;
/// The most jobs that are simulated in full.
const MAX_JOBS: u64 = 1_000_000;
/// With more jobs than this before the window, only the work that they leave is kept.
const TRACED_JOBS: u64 = 2_000;
/// The most jobs before the window.
const SKIPPED_JOBS: u64 = 200_000_000;

/// What the user asked for, with times as they wrote them.
pub(super) struct WindowRequest<'a> {
    pub from: Option<&'a str>,
    pub until: Option<&'a str>,
    pub start: Option<&'a str>,
    pub scenario: Option<&'a Path>,
    pub as_text: bool,
}

pub(super) struct View<'a> {
    entry: &'a Entry<TaskSet>,
    test: Test,
    scheduler: Scheduler,
    /// With its offsets counted from `start`, if that is given.
    pub set: TaskSet,
    pub start: Option<BigUint>,
    scenario: BTreeMap<JobId<Row>, Time>,
    /// The releases that are listed.
    pub window: Range<Time>,
    pub drawn: Range<Time>,
}

/// A time of any length, in ticks.
fn ticks(flag: &str, text: &str, unit: Unit) -> Result<BigUint> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let plain = format!("{whole}{fraction:0<places$}", places = unit.decimals.into());
    let plain = plain
        .parse::<BigUint>()
        .ok()
        .filter(|_| fraction.len() <= unit.decimals.into() && !whole.is_empty());
    if let Some(scaled) = plain.filter(|scaled| scaled % unit.step == BigUint::ZERO) {
        return Ok(scaled / unit.step);
    }
    let ticks = Number::parse(text, DecimalMark::Point)
        .and_then(|number| number.ticks(unit).ok_or("is no whole number of ticks"));
    ticks
        .map(BigUint::from)
        .map_err(|cause| Error::Input(format!("{flag} {text} {cause}")))
}

impl WindowRequest<'_> {
    pub fn view<'a>(&self, entry: &'a Entry<TaskSet>, test: Test) -> Result<View<'a>> {
        let time = |flag, text: Option<&str>| {
            text.map(|text| {
                ticks(flag, text, entry.unit)
                    .map(|ticks| Time::try_from(ticks).unwrap_or(Time::MAX).min(HORIZON))
            })
            .transpose()
        };
        let (from, until) = (time("--from", self.from)?, time("--until", self.until)?);
        let mut view = View {
            entry,
            test,
            scheduler: test.need_scheduler()?,
            set: entry.set.clone(),
            start: None,
            scenario: BTreeMap::new(),
            window: 0..0,
            drawn: 0..0,
        };
        self.start
            .map(|start| ticks("--start", start, entry.unit))
            .transpose()?
            .into_iter()
            .for_each(|start| view.restart(start));
        if let Some(path) = self.scenario {
            view.scenario = read_scenario(&Text::read(path)?, &view.set, entry.unit)?;
        }
        let miss = if from.or(until).is_none() {
            view.first_miss(self.as_text && self.start.or(self.scenario.map(|_| "")).is_none())
        } else {
            None
        };
        let tasks = view.set.tasks();
        let from = from.unwrap_or(0);
        let cycle_end = view
            .problem()
            .and_then(|problem| PreemptiveTasks::lead_in(&problem.tasks, problem.fixed))
            .zip(hyperperiod(tasks))
            .map(|(lead, period)| lead.max(from).saturating_add(period));
        let usual = Unrolled::longest(
            tasks,
            from..cycle_end.unwrap_or(Time::MAX),
            DEFAULT_JOBS.max(2 * tasks.len() as u64),
        )
        .max(from + 1);
        view.window = from..until.unwrap_or(usual);
        view.drawn = view.window.clone();
        if let Some(job) = miss {
            let deadline = job.release + tasks[job.task.index()].deadline;
            // A short schedule is shown from its start, and a long one from the release of the job
            // that misses.
            let from = if Unrolled::count(tasks, 0..job.release) <= 4 * tasks.len() as u64 {
                0
            } else {
                job.release - tasks[job.task.index()].deadline.min(job.release) / 8
            };
            view.drawn = from..deadline + (deadline - from) / 16;
            if self.as_text || job.release >= usual {
                view.window = from..deadline;
            }
            let show = |time: Time| entry.unit.show(time);
            note(format!(
                "Set {}: job {} of task {} is the first to miss, at {}, so the chart shows {} to \
                 {}",
                entry.id,
                job.number(&tasks[job.task.index()]),
                entry.name(job.task.index()),
                show(deadline),
                show(from),
                show(view.drawn.end)
            ));
        } else if until.is_none() && Some(usual) != cycle_end {
            warn(format!(
                "set {}: only the releases before {} are shown; choose a window with --from and \
                 --until",
                entry.id,
                entry.unit.show(usual)
            ));
        }
        if view.window.is_empty() {
            Err(Error::Input("--until must be later than --from".into()))
        } else {
            Ok(view)
        }
    }
}

impl View<'_> {
    /// The set as the quick schedules take it, if they do.
    fn problem(&self) -> Option<PreemptiveTasks> {
        self.test.preemptive_tasks(&self.set)
    }

    fn restart(&mut self, start: BigUint) {
        self.set = self
            .entry
            .set
            .with_tasks(restarted(self.entry.set.tasks(), &start));
        self.start = Some(start);
    }

    /// The execution time of a job, with its task by row.
    fn actual(&self, job: JobId<Row>) -> Time {
        self.scenario.get(&job).copied().unwrap_or(
            self.entry
                .actual(job.task.index(), self.set.task(job.task).wcet),
        )
    }

    fn is_at_wcet(&self) -> bool {
        self.scenario.is_empty()
            && self
                .set
                .tasks()
                .iter()
                .enumerate()
                .all(|(row, task)| self.entry.actual(row, task.wcet) == task.wcet)
    }

    /// The first job that misses, with its task by row. If that is too far off to reach, it
    /// `may_restart` just before one.
    fn first_miss(&mut self, may_restart: bool) -> Option<JobId<Row>> {
        let (whole, budget) = (self.problem()?, Budget::default());
        let by_row = |job: JobId<Rank>| job.by_row(&whole);
        if !self.is_at_wcet() && !self.scheduler.has_slots() {
            let end = Unrolled::longest(&whole.tasks, 0..Time::MAX, MAX_JOBS);
            let mut schedule = PeriodicSchedule::new(&whole, self.scheduler.rule());
            return match schedule.advance(end, |job| self.actual(by_row(job))) {
                Advance::InTime => None,
                Advance::Misses(job) => Some(by_row(job)),
            };
        }
        let problem = if overloaded(&whole) {
            whole.clone()
        } else {
            whole.prefix(unproven_prefix(&whole, self.scheduler.rule()))
        };
        if problem.tasks.is_empty() {
            return None;
        }
        let mut schedule = PeriodicSchedule::new(&problem, self.scheduler.rule());
        match goossens_berten::follow(&mut schedule, budget.jobs) {
            Followed::Misses(job) => self.is_at_wcet().then(|| by_row(job)),
            Followed::Ends(End::OutOfBudget)
                if may_restart && self.is_at_wcet() && !overloaded(&whole) =>
            {
                let DistantMiss { start, job } =
                    search_phases(&whole, self.scheduler.rule(), budget.scenarios)?;
                self.restart(start);
                Some(job)
            }
            Followed::Ends(_) => None,
        }
    }

    /// An instant before anything that is shown, with the jobs that are under way there and the
    /// work that each has left.
    fn resume(&self) -> (Time, BTreeMap<JobId<Row>, Time>) {
        let Some(problem) = self.problem() else {
            return (0, BTreeMap::new());
        };
        let tasks = self.set.tasks();
        let begin = self
            .window
            .start
            .min(self.drawn.start)
            .saturating_sub(tasks.iter().map(|task| task.deadline).max().unwrap_or(0));
        let by_row = |job: JobId<Rank>| job.by_row(&problem);
        let mut schedule = PeriodicSchedule::new(&problem, self.scheduler.rule());
        // A late job runs on, and a slot outlasts its job. The quick schedule knows of neither.
        let skips = (TRACED_JOBS..=SKIPPED_JOBS).contains(&Unrolled::count(tasks, 0..begin))
            && (self.is_at_wcet() || !self.scheduler.has_slots());
        match skips && schedule.advance(begin, |job| self.actual(by_row(job))) == Advance::InTime {
            true => (
                begin,
                schedule
                    .pending()
                    .map(|(job, left)| (by_row(job), left))
                    .collect(),
            ),
            false => (0, BTreeMap::new()),
        }
    }

    /// The jobs to simulate, and their execution times by row.
    pub fn unroll(&self) -> Result<(Unrolled, Vec<Time>)> {
        let ((begin, carried), tasks, entry) = (self.resume(), self.set.tasks(), self.entry);
        let (reach, mut end) = (
            Unrolled::longest(tasks, begin..Time::MAX, MAX_JOBS),
            self.window.end.max(self.drawn.end.min(HORIZON)),
        );
        if self.window.end > reach {
            return Err(Error::Input(format!(
                "the window is beyond the limit of {MAX_JOBS} jobs; it can end at {} at the \
                 latest. --start begins anew at any instant",
                entry.unit.show(reach)
            )));
        }
        end = end.min(reach);
        // Later releases can delay the jobs that are shown, so the simulation goes on until those
        // are done.
        loop {
            let mut unrolled = Unrolled::of(
                &self.set,
                self.test.priority(),
                carried
                    .keys()
                    .copied()
                    .chain(JobId::of_set(&self.set, begin..end)),
            );
            for (job, left) in unrolled
                .ranked
                .jobs
                .iter_mut()
                .zip(&unrolled.ids)
                .filter_map(|(job, id)| Some((job, *carried.get(id)?)))
            {
                *job = Job {
                    release: begin,
                    bcet: left,
                    wcet: left,
                    ..*job
                };
            }
            let Unrolled { ranked, ids } = &unrolled;
            let actual: Vec<Time> = ids
                .iter()
                .map(|id| carried.get(id).copied().unwrap_or_else(|| self.actual(*id)))
                .collect();
            let finish = ranked
                .engine(self.scheduler)
                .run(&actual, &mut ())
                .finish
                .clone();
            let last = ids
                .iter()
                .zip(finish)
                .filter(|(id, _)| self.window.contains(&id.release))
                .fold(self.window.end, |last, job| last.max(job.1));
            let limit =
                (8 * Unrolled::count(tasks, begin..self.window.end) + 100_000).min(2 * MAX_JOBS);
            let further = Unrolled::longest(
                tasks,
                begin..last.saturating_add(last - self.window.end),
                limit,
            );
            if last > end && further > end {
                end = further;
                continue;
            }
            if last > end {
                warn(format!(
                    "set {}: some jobs are still unfinished at {}; their times leave out the \
                     releases after that",
                    entry.id,
                    entry.unit.show(end)
                ));
            }
            let actual = ranked.by_row(&actual);
            return Ok((unrolled, actual));
        }
    }
}
