//! `simulate`: one schedule of each set of a file.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;

use super::options::{Format, Input};
use super::output::{plural, print, warn};
use super::schedule::Shown;
use crate::decide::Test;
use crate::error::{Error, Result};
use crate::files::{read_scenario, write_atomically, DecimalMark, Entry, Number, Sets, Text};
use crate::model::{hyperperiod, JobSet, Problem, TaskSet, Time};
use crate::report::{Chart, Lane};
use crate::simulate::{Ranked, Trace, Unrolled};

/// The most jobs of a task set that are shown when no end is given.
const DEFAULT_JOBS: u64 = 200;
/// The most jobs of a task set that are simulated.
const MAX_JOBS: u64 = 1_000_000;

/// Show one schedule, with actual execution times
#[derive(Args)]
#[command(
    after_help = "Execution times come from the `actual` column, and are the wcet without it.\n\nExamples:\n  ganglab simulate jobs.csv -m 2 --test gang/file --svg chart.svg\n  ganglab simulate tasks.csv --test reclaiming/dm --until 100"
)]
pub(super) struct Simulate {
    /// The scheduler and priority order, such as gang/dm
    #[arg(long, value_name = "T")]
    test: Test,
    /// Also draw the Gantt chart into this file
    #[arg(long, value_name = "PATH")]
    svg: Option<PathBuf>,
    /// Only the set with this id
    #[arg(long, value_name = "ID")]
    set: Option<String>,
    /// For task sets: show the jobs released from this time on. The schedule still starts at 0
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// For task sets: show the jobs released before this time [default: S_n + P, or 200 jobs]
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// For task sets: a file with the columns task,job,actual that gives single jobs their own execution times
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// `json` adds the processors held, preemptions and priority inversions
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    input: Input,
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        self.test.need_scheduler()?;
        match self.input.read(self.test)? {
            Sets::Tasks(entries) => self.each(&entries, Self::tasks),
            Sets::Jobs(_) if self.from.is_some() || self.until.is_some() || self.scenario.is_some() => {
                Err(Error::Input("--from, --until and --scenario are for task sets, and this file holds jobs".into()))
            }
            Sets::Jobs(entries) => self.each(&entries, Self::jobs),
        }
    }

    fn each<S>(&self, entries: &[Entry<S>], show: fn(&Self, &Entry<S>) -> Result<Shown>) -> Result<()> {
        let chosen: Vec<&Entry<S>> =
            entries.iter().filter(|entry| self.set.as_ref().is_none_or(|id| *id == entry.id)).collect();
        if let Some(id) = self.set.as_ref().filter(|_| chosen.is_empty()) {
            return Err(Error::Input(format!("{} has no set `{id}`", self.input.file.display())));
        }
        let (mut charts, mut header) = (Vec::new(), (self.format == Format::Csv).then_some("set,job,start,finish\n"));
        for entry in chosen {
            let shown = show(self, entry)?;
            header.take().map_or(Ok(()), print)?;
            print(match self.format {
                Format::Text => shown.text().into(),
                Format::Csv => shown.csv(),
                Format::Json => shown.json(self.test).into(),
            })?;
            charts.extend(self.svg.is_some().then_some(shown.chart));
        }
        self.svg
            .as_ref()
            .map_or(Ok(()), |path| write_atomically(path, Chart::svg("", &charts, false).as_bytes(), false))
    }

    fn show<S>(
        &self,
        entry: &Entry<S>,
        ranked: &Ranked,
        actual: &[Time],
        names: Vec<String>,
        lanes: Vec<Lane>,
    ) -> Result<Shown> {
        let (trace, jobs) =
            (Trace::record(ranked, self.test.need_scheduler()?, actual, usize::MAX), ranked.by_row(&ranked.jobs));
        let title = format!("Set {} under {}, on {}", entry.id, self.test, plural(ranked.processors, "processor"));
        let chart = Chart::new(title, ranked.processors, jobs.clone(), lanes, trace.clone(), entry.unit);
        Ok(Shown { id: entry.id.clone(), unit: entry.unit, rows: (0..jobs.len()).collect(), names, jobs, trace, chart })
    }

    fn jobs(&self, entry: &Entry<JobSet>) -> Result<Shown> {
        let rows = 0..entry.set.jobs().len();
        let actual: Vec<Time> = rows.clone().map(|row| entry.actual(row, entry.set.jobs()[row].wcet)).collect();
        let lanes = rows.clone().map(|row| Lane { name: entry.name(row), jobs: row..row + 1 }).collect();
        self.show(
            entry,
            &Ranked::new(&entry.set, self.test.priority())?,
            &actual,
            rows.map(|row| entry.name(row)).collect(),
            lanes,
        )
    }

    fn tasks(&self, entry: &Entry<TaskSet>) -> Result<Shown> {
        let (tasks, window) = (entry.set.tasks(), self.window(entry)?);
        let scenario = self
            .scenario
            .as_ref()
            .map_or(Ok(BTreeMap::new()), |path| read_scenario(&Text::read(path)?, &entry.set, entry.unit))?;
        // Later releases can delay the jobs that are shown, so the simulation goes on until those are done.
        let mut end = window.end;
        loop {
            let Unrolled { ranked, ids } = Unrolled::new(&entry.set, self.test.priority(), 0..end);
            let ids = ranked.by_row(&ids);
            let actual: Vec<Time> = ids
                .iter()
                .map(|id| scenario.get(id).copied().unwrap_or(entry.actual(id.task, tasks[id.task].wcet)))
                .collect();
            let rows: Vec<usize> = (0..ids.len()).filter(|&row| window.contains(&ids[row].release)).collect();
            let finish = ranked
                .by_row(&ranked.engine(self.test.need_scheduler()?).run(&ranked.by_rank(&actual), &mut ()).finish);
            let last = rows.iter().map(|&row| finish[row]).fold(window.end, Time::max);
            let limit = (8 * Unrolled::count(tasks, 0..window.end) + 100_000).min(2 * MAX_JOBS);
            let further = Unrolled::longest(tasks, 0..last.saturating_add(last - window.end), limit);
            if last > end && further > end {
                end = further;
                continue;
            }
            if last > end {
                warn(format!(
                    "set {}: some jobs are still unfinished at {}; their times leave out the releases after that",
                    entry.id,
                    entry.unit.show(end)
                ));
            }
            let names =
                ids.iter().map(|id| format!("{}[{}]", entry.name(id.task), id.number(&tasks[id.task]))).collect();
            let first_row = |task: usize| ids.partition_point(|id| id.task < task);
            let lanes = (0..tasks.len())
                .map(|task| Lane { name: entry.name(task), jobs: first_row(task)..first_row(task + 1) })
                .collect();
            let shown = self.show(entry, &ranked, &actual, names, lanes)?;
            return Ok(Shown { rows, chart: shown.chart.within(window), ..shown });
        }
    }

    fn window(&self, entry: &Entry<TaskSet>) -> Result<std::ops::Range<Time>> {
        let time = |flag: &str, text: &String| {
            let ticks = Number::parse(text, DecimalMark::Point)
                .and_then(|number| number.scaled(entry.unit.decimals).ok_or("is no whole number of ticks"));
            ticks.map_err(|cause| Error::Input(format!("--{flag} {text} {cause}")))
        };
        let (tasks, start) = (entry.set.tasks(), self.from.as_ref().map_or(Ok(0), |from| time("from", from))?);
        let problem = Problem::new(&entry.set, self.test.priority());
        let cycle_end = Problem::lead_in(&problem.tasks, problem.fixed)
            .zip(hyperperiod(tasks))
            .map(|(lead, period)| lead.max(start).saturating_add(period));
        let reach = Unrolled::longest(tasks, 0..Time::MAX, MAX_JOBS);
        let end = match &self.until {
            Some(until) => time("until", until)?,
            None if start > reach => start,
            None => Unrolled::longest(
                tasks,
                start..cycle_end.unwrap_or(Time::MAX),
                DEFAULT_JOBS.max(2 * tasks.len() as u64),
            )
            .max(start + 1),
        };
        if end > reach {
            return Err(Error::Input(format!(
                "the window is beyond the limit of {MAX_JOBS} jobs from time 0; it can end at {} at the latest",
                entry.unit.show(reach)
            )));
        }
        if self.until.is_none() && Some(end) != cycle_end {
            warn(format!(
                "set {}: only the releases before {} are shown; choose a window with --from and --until",
                entry.id,
                entry.unit.show(end)
            ));
        }
        Some(start..end)
            .filter(|window| !window.is_empty())
            .ok_or_else(|| Error::Input("--until must be later than --from".into()))
    }
}
