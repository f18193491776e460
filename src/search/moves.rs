//! The changes that the directed search makes to a scenario.
//!
//! None depends on the size of a tick. The telling one ends a job just where a waiting job would
//! then fit, since that is how an early finish comes to delay a third job.

use crate::generate::{between, Random};
use crate::model::{Job, Time};
use crate::simulate::{Engine, Observer, Place, Step, Times};

/// Execution times at which a job ends while a waiting one would then fit.
struct Opening {
    rank: usize,
    first: Time,
    last: Time,
}

pub(super) struct Moves<'a> {
    jobs: &'a [Job],
    /// The jobs above the target that can vary and can reach it, nearest to it first.
    candidates: Vec<usize>,
    /// How many of those overlap the target's window.
    near: usize,
    openings: Vec<Opening>,
}

impl<'a> Moves<'a> {
    pub fn new(jobs: &'a [Job], target: usize, at_wcet: &Times) -> Self {
        let distance = |rank: usize| jobs[target].release.saturating_sub(at_wcet.finish[rank]);
        let end = jobs[target].deadline.max(at_wcet.finish[target]);
        let mut candidates: Vec<usize> = (0..target)
            .filter(|&rank| jobs[rank].bcet < jobs[rank].wcet && jobs[rank].release < end)
            .collect();
        candidates.sort_by_key(|&rank| distance(rank));
        let near = candidates.partition_point(|&rank| distance(rank) == 0);
        candidates.truncate(2 * near + 8);
        Self {
            jobs,
            candidates,
            near,
            openings: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.candidates.is_empty()
    }

    /// How many changes without progress are worth trying.
    pub fn patience(&self) -> u64 {
        16 * self.candidates.len() as u64
    }

    /// Changes about half of the candidates at once.
    pub fn scatter(&self, actual: &mut [Time], random: &mut Random) {
        for &rank in &self.candidates {
            if between(random, 0, 1) == 1 {
                actual[rank] = self.fresh_time(rank, actual[rank], random);
            }
        }
    }

    /// Finds the openings of the schedule of `actual`.
    pub fn trace(&mut self, engine: &mut Engine<'_>, actual: &[Time]) {
        let mut is_candidate = vec![false; actual.len()];
        self.candidates
            .iter()
            .for_each(|&rank| is_candidate[rank] = true);
        let processors = engine.processors;
        let mut finder = Finder {
            jobs: self.jobs,
            actual,
            is_candidate,
            processors,
            openings: Vec::new(),
        };
        engine.run(actual, &mut finder);
        self.openings = finder.openings;
    }

    /// Changes one job, and now and then more.
    pub fn change(&self, actual: &mut [Time], random: &mut Random) {
        loop {
            if !self.openings.is_empty() && between(random, 0, 2) == 0 {
                let opening =
                    &self.openings[between(random, 0, self.openings.len() as u64 - 1) as usize];
                let inside = between(random, opening.first, opening.last);
                actual[opening.rank] =
                    [opening.first, opening.last, inside][between(random, 0, 2) as usize];
            } else {
                let among = if self.near > 0 && between(random, 0, 1) == 0 {
                    self.near
                } else {
                    self.candidates.len()
                };
                let rank = self.candidates[between(random, 0, among as u64 - 1) as usize];
                actual[rank] = self.fresh_time(rank, actual[rank], random);
            }
            if between(random, 0, 2) > 0 {
                return;
            }
        }
    }

    /// An extreme, a uniform draw, or a step of any order of magnitude from `current`.
    fn fresh_time(&self, rank: usize, current: Time, random: &mut Random) -> Time {
        let Job { bcet, wcet, .. } = self.jobs[rank];
        match between(random, 0, 3) {
            0 | 1 if current == wcet => bcet,
            0 | 1 if current == bcet => wcet,
            0 => [bcet, wcet][between(random, 0, 1) as usize],
            2 => between(random, bcet, wcet),
            _ => {
                let step = ((wcet - bcet)
                    >> between(random, 1, u64::from((wcet - bcet).ilog2()).min(12)))
                .max(1);
                let upwards = current == bcet || (current < wcet && between(random, 0, 1) == 1);
                if upwards {
                    current + step
                } else {
                    current.saturating_sub(step)
                }
                .clamp(bcet, wcet)
            }
        }
    }
}

struct Finder<'a> {
    jobs: &'a [Job],
    actual: &'a [Time],
    is_candidate: Vec<bool>,
    processors: u32,
    openings: Vec<Opening>,
}

impl Observer for Finder<'_> {
    fn step(&mut self, step: Step<'_>) {
        let holds = |place| matches!(place, Place::Running | Place::Spent);
        let mut free = self.processors
            - step
                .active
                .iter()
                .filter(|job| holds(job.place))
                .map(|job| job.width)
                .sum::<u32>();
        // The fewest processors that some waiting job further down lacks.
        let mut lacking = u32::MAX;
        for job in step.active.iter().rev() {
            if job.place == Place::Waiting {
                lacking = lacking.min(job.width.saturating_sub(free));
            } else if job.left > 0 && job.width >= lacking && self.is_candidate[job.rank] {
                let done = self.actual[job.rank] - job.left;
                let (first, last) = (
                    done.max(self.jobs[job.rank].bcet),
                    done + (step.to - step.from) - 1,
                );
                if first <= last {
                    self.openings.push(Opening {
                        rank: job.rank.index(),
                        first,
                        last,
                    });
                }
            }
            if holds(job.place) {
                free += job.width;
            }
        }
    }
}
