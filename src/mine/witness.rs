//! A job set and a scenario that have been shown to break predictability.

use crate::decide::Test;
use crate::model::{JobSet, Scheduler, Time, Unit};
use crate::search::{ExtremeSchedules, Kind};
use crate::simulate::Ranked;

/// Made only by [`Self::replay`], so every witness is true.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Witness {
    pub set: JobSet,
    /// By row.
    pub actual: Vec<Time>,
    pub test: Test,
    pub scheduler: Scheduler,
    pub kind: Kind,
    /// The row of the job that breaks its bound.
    pub job: usize,
    /// When that job starts or finishes.
    pub instant: Time,
    /// The instant that it should not have passed.
    pub bound: Time,
}

impl Witness {
    /// Runs the WCET, BCET and given schedules from scratch. `None` unless the first meets every
    /// deadline and the last shows `kind`.
    pub fn replay(set: JobSet, actual: Vec<Time>, test: Test, kind: Kind) -> Option<Self> {
        if set
            .jobs()
            .iter()
            .zip(&actual)
            .any(|(job, time)| !(job.bcet..=job.wcet).contains(time))
        {
            return None;
        }
        let ranked = Ranked::new(&set, test.priority()).ok()?;
        let scheduler = test.scheduler()?;
        let mut engine = ranked.engine(scheduler);
        let extremes = Some(ExtremeSchedules::new(&mut engine, Time::MAX))
            .filter(ExtremeSchedules::meets_deadlines)?;
        let times = engine.run(&ranked.by_rank(&actual), &mut ());
        let rank = (0..actual.len()).find(|&rank| extremes.is_broken(kind, rank, times))?;
        let (instant, bound) = extremes.instants(kind, rank, times);
        Some(Self {
            set,
            actual,
            test,
            scheduler,
            kind,
            job: ranked.rows[rank].index(),
            instant,
            bound,
        })
    }

    /// The rows of the jobs that finish before their wcet.
    pub fn shortened(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.actual.len()).filter(|&row| self.actual[row] < self.set.jobs()[row].wcet)
    }

    /// Smaller is simpler: jobs, shortened jobs, processors, widths, then times.
    pub fn size(&self) -> (usize, usize, u32, u64, u128) {
        let jobs = self.set.jobs();
        let times = jobs
            .iter()
            .flat_map(|job| [job.release, job.bcet, job.wcet, job.deadline])
            .chain(self.actual.iter().copied());
        let widths = jobs.iter().map(|job| u64::from(job.width)).sum();
        (
            jobs.len(),
            self.shortened().count(),
            self.set.processors(),
            widths,
            times.map(u128::from).sum(),
        )
    }

    /// The name that files and charts give the job of this row.
    pub fn job_name(row: usize) -> String {
        format!("J{}", row + 1)
    }

    /// One sentence that says what happens, with jobs named by `name`.
    pub fn sentence(&self, name: impl Fn(usize) -> String, unit: Unit) -> String {
        let (causes, effect) = self.causes_and_effect(name, unit);
        format!(
            "Under {}, when {}, {effect}.",
            self.test,
            causes.join(" and ")
        )
    }

    /// The same in short lines.
    pub fn lines(&self, name: impl Fn(usize) -> String, unit: Unit) -> String {
        let (causes, effect) = self.causes_and_effect(name, unit);
        format!("If {},\nthen {effect}.", causes.join("\nand "))
    }

    fn causes_and_effect(
        &self,
        name: impl Fn(usize) -> String,
        unit: Unit,
    ) -> (Vec<String>, String) {
        let jobs = self.set.jobs();
        let early = self.kind.is_early();
        let changed: Vec<usize> = (0..jobs.len())
            .filter(|&row| {
                self.actual[row]
                    != if early {
                        jobs[row].bcet
                    } else {
                        jobs[row].wcet
                    }
            })
            .collect();
        let clause = |&row: &usize| {
            let (word, usual) = if early {
                ("bcet", jobs[row].bcet)
            } else {
                ("wcet", jobs[row].wcet)
            };
            format!(
                "{} runs for {} instead of its {word} {}",
                name(row),
                unit.show(self.actual[row]),
                unit.show(usual)
            )
        };
        let causes = match changed.len() {
            0..=3 => changed.iter().map(clause).collect(),
            count => vec![format!(
                "{count} jobs run {}",
                if early {
                    "longer than their bcet"
                } else {
                    "shorter than their wcet"
                }
            )],
        };
        let (instant, bound) = (unit.show(self.instant), unit.show(self.bound));
        let verb = if self.kind.is_about_start() {
            "starts"
        } else {
            "finishes"
        };
        let effect = match self.kind {
            Kind::DeadlineMiss => {
                format!(
                    "and misses its deadline {bound}, which it meets when every job takes its wcet"
                )
            }
            _ if early => format!("instead of {bound}, sooner than when every job takes its bcet"),
            _ => format!("instead of {bound}, later than when every job takes its wcet"),
        };
        (
            causes,
            format!("{} {verb} at {instant} {effect}", name(self.job)),
        )
    }
}
