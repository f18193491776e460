//! The plain envelope, followed past its failures to list the jobs that it cannot clear.
//!
//! A job that may be unfinished at its deadline is noted as a suspect and dropped there. If every
//! suspect is then cleared, dropping was right, by induction on priority.

use super::free_counts::FreeCounts;
use crate::model::{Problem, Time};
use crate::simulate::{Cycle, CycleDetector, End, JobId, Releases};

/// Copies of the envelope that a survey keeps, so that any instant is quick to return to.
const SNAPSHOTS: usize = 256;
/// A survey gives up beyond this many suspects.
const SUSPECTS: usize = 20_000;

/// A job that the envelope cannot clear, with the work it may have left at its deadline.
#[derive(Debug, Clone, Copy)]
pub(super) struct Suspect {
    pub job: JobId,
    pub excess: Time,
}

/// Bounds on the work left of each task's latest job, over all scenarios.
#[derive(Clone)]
pub(super) struct Envelope<'a> {
    problem: &'a Problem,
    releases: Releases,
    free: FreeCounts,
    lo: Vec<Time>,
    hi: Vec<Time>,
}

impl<'a> Envelope<'a> {
    fn new(problem: &'a Problem) -> Self {
        let zeros = vec![0; problem.tasks.len()];
        Self {
            problem,
            releases: Releases::new(problem),
            free: FreeCounts::new(problem.processors),
            lo: zeros.clone(),
            hi: zeros,
        }
    }

    /// Runs on to `end`, or for `events` events if that is sooner.
    fn advance(&mut self, end: Time, events: usize, suspects: &mut Vec<Suspect>) {
        let Self { problem, releases, free, lo, hi } = self;
        let mut moving = Vec::with_capacity(lo.len());
        for _ in 0..events {
            let now = releases.now;
            if now == end {
                return;
            }
            let mut until = end.min(releases.release(problem, |job| {
                (lo[job.task], hi[job.task]) = (problem.tasks[job.task].bcet, problem.tasks[job.task].wcet);
            }));
            free.reset();
            moving.clear();
            for &task in releases.order.iter().filter(|&&task| hi[task] > 0) {
                let chance = free.offer(problem.tasks[task].width, lo[task] > 0);
                let lowers_lo = chance.may && lo[task] > 0;
                until = until.min(if lowers_lo { now + lo[task] } else { Time::MAX });
                until = until.min(if chance.must { now + hi[task] } else { Time::MAX }).min(releases.due[task]);
                moving.push((task, lowers_lo, chance.must));
            }
            releases.now = until;
            for &(task, lowers_lo, lowers_hi) in &moving {
                lo[task] -= if lowers_lo { until - now } else { 0 };
                hi[task] -= if lowers_hi { until - now } else { 0 };
                if releases.due[task] == until && hi[task] > 0 {
                    suspects.push(Suspect { job: releases.latest(problem, task), excess: hi[task] });
                    (lo[task], hi[task]) = (0, 0);
                }
            }
        }
    }

    /// The jobs that may be unfinished, with the least and the most work that each has left.
    pub fn pending(&self) -> impl Iterator<Item = (JobId, Time, Time)> + '_ {
        let open = (0..self.hi.len()).filter(|&task| self.hi[task] > 0);
        open.map(|task| (self.releases.latest(self.problem, task), self.lo[task], self.hi[task]))
    }
}

/// The envelope from time 0 until it repeats.
pub(super) struct Survey<'a> {
    pub suspects: Vec<Suspect>,
    /// `None` if the survey stopped short, so that later suspects may exist.
    pub cycle: Option<Cycle>,
    snapshots: Vec<Envelope<'a>>,
}

impl<'a> Survey<'a> {
    pub fn new(problem: &'a Problem, jobs: u64) -> Self {
        let mut envelope = Envelope::new(problem);
        let mut survey = Self { suspects: Vec::new(), cycle: None, snapshots: vec![envelope.clone()] };
        let (mut detector, mut spacing) = (CycleDetector::new(&problem.tasks, problem.fixed, jobs), 256);
        while survey.suspects.len() < SUSPECTS {
            envelope.advance(detector.stop(), spacing, &mut survey.suspects);
            if survey.snapshots.len() == SNAPSHOTS {
                survey.snapshots = survey.snapshots.into_iter().step_by(2).collect();
                spacing *= 2;
            }
            survey.snapshots.push(envelope.clone());
            if envelope.releases.now == detector.stop() {
                match detector.arrive(&[&envelope.hi[..], &envelope.lo[..]].concat()) {
                    Some(End::Repeats(cycle)) => return Self { cycle: Some(cycle), ..survey },
                    Some(End::OutOfBudget) => break,
                    None => {}
                }
            }
        }
        survey
    }

    /// The envelope at `time`.
    pub fn at(&self, time: Time) -> Envelope<'a> {
        let before = self.snapshots.partition_point(|snapshot| snapshot.releases.now <= time) - 1;
        let mut envelope = self.snapshots[before].clone();
        envelope.advance(time, usize::MAX, &mut Vec::new());
        envelope
    }
}
