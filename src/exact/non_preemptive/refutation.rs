//! A scenario in which a job misses, as the plain simulator has confirmed.

use ganglab_model::Quota;

use super::baseline::{simulate, Baseline, Behaviour};
use super::zones::{Path, Timing};
use crate::stream::{Serial, Stream, StreamJob, Tail};

/// The jobs that may be simulated to make a scenario simpler.
const SIMPLIFYING_JOBS: u64 = 200_000;

/// Made only by [`Self::replay`], so every one is true.
#[derive(Debug)]
pub(super) struct Refutation {
    /// It takes its wcet, and starts too late for that.
    pub late: StreamJob,
    /// The jobs that end early or are released late.
    pub changes: Vec<(StreamJob, Behaviour)>,
}

impl Refutation {
    /// Runs a path that begins in the WCET schedule, just before the job `next` arrives. `None`
    /// unless the jobs allow it and one is late.
    pub fn replay(
        stream: &Stream,
        baseline: &mut Baseline<'_>,
        next: Serial,
        path: &Path,
    ) -> Option<Self> {
        let late = stream.job(path.late);
        if matches!(stream.tail, Tail::CutOff(end) if late.last_start() >= end) {
            return None;
        }
        let first_changed = path
            .timings
            .keys()
            .copied()
            .fold(next.min(late.serial), Serial::min);
        let first = baseline.last_idle(first_changed);
        let earlier_starts = baseline.starts(next);
        // No later job has a say in whether that one is late.
        let jobs = (first..).map_while(|serial| stream.get(serial));
        let jobs: Vec<StreamJob> = jobs
            .take_while(|job| job.arrival <= late.last_start())
            .collect();
        let behaviour = |job: &StreamJob| {
            let timing = path.timings.get(&job.serial).copied().unwrap_or_default();
            behaviour_on_path(
                job,
                timing,
                earlier_starts.get(job.serial).map(|start| start.instant),
            )
        };
        let mut behaviours: Vec<Behaviour> = jobs.iter().map(behaviour).collect();

        let is_late = |behaviours: &[Behaviour]| {
            simulate(stream, first, behaviours)[late.serial - first].end_at_wcet() > late.deadline
        };
        if !jobs
            .iter()
            .zip(&behaviours)
            .all(|(job, behaviour)| allows(stream, job, behaviour))
            || !is_late(&behaviours)
        {
            return None;
        }
        // A job that takes the wcet of its configuration is no part of what changes.
        let starts = simulate(stream, first, &behaviours);
        for ((job, behaviour), start) in jobs.iter().zip(&mut behaviours).zip(starts) {
            if behaviour.actual == start.configuration.wcet() {
                behaviour.actual = job.wcet;
            }
        }
        simplify(&jobs, &mut behaviours, is_late);
        let changes = jobs
            .into_iter()
            .zip(behaviours)
            .filter(|(job, behaviour)| *behaviour != Behaviour::at_wcet(job));
        Some(Self {
            late,
            changes: changes.collect(),
        })
    }
}

/// `earlier_start` is the start in the WCET schedule of a job that arrives before the path begins.
fn behaviour_on_path(job: &StreamJob, timing: Timing, earlier_start: Option<i64>) -> Behaviour {
    let release = match (earlier_start, timing.released_by) {
        (Some(_), _) => job.arrival,
        (None, Some(instant)) => instant.min(job.latest_release),
        (None, None) => job.latest_release,
    };
    let actual = match (timing.start.or(earlier_start), timing.end) {
        (Some(start), Some(end)) => end - start,
        _ => job.wcet,
    };
    Behaviour {
        actual,
        delay: release - job.arrival,
    }
}

fn allows(stream: &Stream, job: &StreamJob, behaviour: &Behaviour) -> bool {
    let bcet = stream
        .configurations(job.rank)
        .iter()
        .map(|configuration| configuration.time.earliest)
        .fold(job.wcet, i64::min);
    (bcet..=job.wcet).contains(&behaviour.actual)
        && (job.arrival..=job.latest_release).contains(&(job.arrival + behaviour.delay))
}

/// Takes back each early end and each late release that the late job does not need.
fn simplify(
    jobs: &[StreamJob],
    behaviours: &mut [Behaviour],
    is_late: impl Fn(&[Behaviour]) -> bool,
) {
    let mut quota = Quota::of(SIMPLIFYING_JOBS);
    let mut is_simpler = true;
    while std::mem::take(&mut is_simpler) {
        for (position, job) in jobs.iter().enumerate().rev() {
            let plainer: [fn(Behaviour, &StreamJob) -> Behaviour; 2] = [
                |old, _| Behaviour { delay: 0, ..old },
                |old, job| Behaviour {
                    actual: job.wcet,
                    ..old
                },
            ];
            for make_plainer in plainer {
                let old = behaviours[position];
                let new = make_plainer(old, job);
                if new == old {
                    continue;
                }
                if quota.spend(jobs.len()).is_err() {
                    return;
                }
                behaviours[position] = new;
                if is_late(behaviours) {
                    is_simpler = true;
                } else {
                    behaviours[position] = old;
                }
            }
        }
    }
}
