//! A job set and a scenario that have been shown to break predictability.

use crate::decide::Test;
use crate::model::{JobSet, Row, Scheduler, Time};
use crate::search::{ExtremeSchedules, Kind};
use crate::simulate::Ranked;

/// Made only by [`Self::replay`], so every witness is true. Its scenario releases each job as late
/// as its jitter allows.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Witness {
    pub set: JobSet,
    /// By row.
    pub actual: Vec<Time>,
    pub test: Test,
    pub scheduler: Scheduler,
    pub kind: Kind,
    /// The job that breaks its bound.
    pub job: Row,
    /// When that job starts or finishes.
    pub instant: Time,
    /// The instant that it should not have passed.
    pub bound: Time,
}

/// Smaller is simpler. Sizes are compared field by field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WitnessSize {
    jobs: usize,
    shortened: usize,
    delayed: usize,
    processors: u32,
    widths: u64,
    times: u128,
}

impl Witness {
    /// Runs the WCET, BCET and given schedules from scratch. `None` unless the first meets every
    /// deadline and the last shows `kind`.
    pub fn replay(set: JobSet, actual: Vec<Time>, test: Test, kind: Kind) -> Option<Self> {
        for (job, time) in set.jobs().iter().zip(&actual) {
            if !(job.bcet..=job.wcet).contains(time) {
                return None;
            }
        }
        let ranked = Ranked::new(&set, test.priority()).ok()?;
        let scheduler = test.scheduler()?;
        let mut engine = ranked.engine(scheduler);
        let extremes = ExtremeSchedules::new(&mut engine, Time::MAX);
        if !extremes.meets_deadlines() {
            return None;
        }
        let released = ranked.clone().released_after(&delays_of(&set));
        let mut engine = released.engine(scheduler);
        let times = engine.run(&ranked.by_rank(&actual), &mut ());
        let rank = extremes.first_broken(kind, times)?;
        let comparison = extremes.compare(kind, rank, times);
        Some(Self {
            set,
            actual,
            test,
            scheduler,
            kind,
            job: ranked.rows[rank],
            instant: comparison.instant,
            bound: comparison.bound,
        })
    }

    /// How long after its arrival each job is released, by row.
    pub fn delays(&self) -> Vec<Time> {
        delays_of(&self.set)
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row> {
        Row::all(self.actual.len())
    }

    pub(super) fn actual_of(&self, row: Row) -> Time {
        self.actual[row.index()]
    }

    /// The rows of the jobs that finish before their wcet.
    pub(super) fn shortened(&self) -> impl Iterator<Item = Row> + '_ {
        self.rows()
            .filter(|&row| self.actual_of(row) < self.set.job(row).wcet)
    }

    pub fn size(&self) -> WitnessSize {
        let jobs = self.set.jobs();
        let mut widths = 0;
        let mut times = 0;
        for (job, &actual) in jobs.iter().zip(&self.actual) {
            widths += u64::from(job.width);
            for time in [
                job.release,
                job.bcet,
                job.wcet,
                job.deadline,
                job.jitter,
                actual,
            ] {
                times += u128::from(time);
            }
        }
        WitnessSize {
            jobs: jobs.len(),
            shortened: self.shortened().count(),
            delayed: jobs.iter().filter(|job| job.jitter > 0).count(),
            processors: self.set.processors(),
            widths,
            times,
        }
    }
}

fn delays_of(set: &JobSet) -> Vec<Time> {
    set.jobs().iter().map(|job| job.jitter).collect()
}
