//! A beam search for a scenario of plain Gang that blocks one job for as long as possible.
//!
//! Most misses need dozens of jobs to end early together, which a climb on single jobs does not
//! find. This carries a few real states through slabs of time. Within a slab it branches on ending
//! a job that has done its bcet, wherever that lets a waiting job in. A waiting job affects nobody,
//! so ending it can wait until it would run. After each slab it keeps the most promising states
//! that differ enough.

use std::cmp::Reverse;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use crate::model::{Job, Quota, Time};

/// The steps of a state that count as one scenario.
const STEPS_PER_SCENARIO: usize = 128;

/// How wide and how fine a beam is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Beam {
    pub states: usize,
    /// The least number of slabs from the target's release to its deadline.
    pub slabs: Time,
    /// What a tick of other jobs' work on all processors is worth, in sixteenths of a tick of
    /// blocking.
    pub work_value: u128,
}

/// A job that is unfinished in some state.
#[derive(Clone, Copy)]
struct Column {
    rank: usize,
    width: u32,
    /// It may end once it has no more than this left.
    spare: Time,
}

/// What a state has beside the work left of each column.
#[derive(Clone, Copy)]
struct Progress {
    now: Time,
    blocked: Time,
    /// The last early end on the way here.
    history: Option<usize>,
    /// The columns before this one have been branched on at this instant.
    undecided: usize,
}

#[derive(Default)]
struct States {
    progress: Vec<Progress>,
    left: Vec<Time>,
}

impl States {
    fn push(&mut self, progress: Progress, left: &[Time]) {
        self.progress.push(progress);
        self.left.extend_from_slice(left);
    }

    fn clear(&mut self) {
        self.progress.clear();
        self.left.clear();
    }
}

struct Search<'a> {
    beam: Beam,
    processors: u32,
    target: &'a Job,
    columns: Vec<Column>,
    kept: States,
    crossed: States,
    /// Each early end: the one before it, the job, and the work that it leaves undone.
    ends: Vec<(Option<usize>, usize, Time)>,
    steps: usize,
    row: Vec<Time>,
    running: Vec<(usize, u32)>,
}

impl Beam {
    /// The most blocking of the last of `jobs` that it finds, and the execution times that give it.
    /// `jobs` are in priority order. `None` if the scenarios of `quota` ran out.
    pub fn search(
        self,
        jobs: &[Job],
        processors: u32,
        quota: &mut Quota,
    ) -> Option<(Time, Vec<Time>)> {
        let (target, above) = jobs.split_last()?;
        let mut arrivals: Vec<usize> = (0..above.len()).collect();
        arrivals.sort_by_key(|&rank| Reverse(jobs[rank].release));
        let mut now = jobs.iter().map(|job| job.release).min()?;
        let mut search = Search {
            beam: self,
            processors,
            target,
            columns: Vec::new(),
            kept: States::default(),
            crossed: States::default(),
            ends: Vec::new(),
            steps: 0,
            row: Vec::new(),
            running: Vec::new(),
        };
        search.kept.push(
            Progress {
                now,
                blocked: 0,
                history: None,
                undecided: 0,
            },
            &[],
        );
        let slab = (target.deadline - target.release).div_ceil(self.slabs);
        while now < target.deadline {
            while let Some(rank) = arrivals.pop_if(|rank| jobs[*rank].release <= now) {
                search.admit(rank, &jobs[rank]);
            }
            let next = arrivals
                .last()
                .map_or(Time::MAX, |&rank| jobs[rank].release);
            now = next.min(now + slab).min(if now < target.release {
                target.release
            } else {
                target.deadline
            });
            search.cross(now);
            search.select(slab);
            quota.spend_or_none(search.steps / STEPS_PER_SCENARIO)?;
            search.steps %= STEPS_PER_SCENARIO;
        }
        quota.spend_or_none(1)?;
        let best = search
            .kept
            .progress
            .iter()
            .max_by_key(|progress| progress.blocked)?;
        let mut actual: Vec<Time> = jobs.iter().map(|job| job.wcet).collect();
        for end in std::iter::successors(best.history, |&end| search.ends[end].0) {
            actual[search.ends[end].1] -= search.ends[end].2;
        }
        Some((best.blocked, actual))
    }
}

impl Search<'_> {
    fn admit(&mut self, rank: usize, job: &Job) {
        let (width, column) = (
            self.columns.len(),
            self.columns.partition_point(|other| other.rank < rank),
        );
        for state in (0..self.kept.progress.len()).rev() {
            self.kept.left.insert(state * width + column, job.wcet);
        }
        self.steps += width / 16;
        self.columns.insert(
            column,
            Column {
                rank,
                width: job.width,
                spare: job.wcet - job.bcet,
            },
        );
    }

    /// Takes every kept state, and those that branch from it, to `end`.
    fn cross(&mut self, end: Time) {
        let Self {
            columns,
            kept,
            row,
            running,
            ..
        } = self;
        let (count, mut branches) = (columns.len(), 8 * self.beam.states);
        self.crossed.clear();
        while let Some(mut progress) = kept.progress.pop() {
            row.clear();
            row.extend(kept.left.drain(kept.left.len() - count..));
            while progress.now < end {
                self.steps += 1 + count / 32;
                // Each running job, with the fewest processors that a job waiting before the next
                // one lacks.
                running.clear();
                let mut free = self.processors;
                for (column, job) in columns.iter().enumerate().filter(|entry| row[entry.0] > 0) {
                    if job.width <= free {
                        free -= job.width;
                        running.push((column, u32::MAX));
                    } else if let Some(last) = running.last_mut() {
                        last.1 = last.1.min(job.width - free);
                    }
                }
                let (mut elapsed, mut lacking) = (end - progress.now, u32::MAX);
                for &(column, lacks) in running.iter().rev() {
                    let (job, left) = (columns[column], row[column]);
                    lacking = lacking.min(lacks);
                    elapsed = elapsed.min(if job.width >= lacking && left > job.spare {
                        left - job.spare
                    } else {
                        left
                    });
                    if job.width >= lacking
                        && left <= job.spare
                        && column >= progress.undecided
                        && branches > 0
                    {
                        branches -= 1;
                        self.ends.push((progress.history, job.rank, left));
                        row[column] = 0;
                        kept.push(
                            Progress {
                                history: Some(self.ends.len() - 1),
                                undecided: column + 1,
                                ..progress
                            },
                            row,
                        );
                        row[column] = left;
                    }
                }
                running
                    .iter()
                    .for_each(|&(column, _)| row[column] -= elapsed);
                progress.blocked +=
                    if self.target.width > free && progress.now >= self.target.release {
                        elapsed
                    } else {
                        0
                    };
                (progress.now, progress.undecided) = (progress.now + elapsed, 0);
            }
            self.crossed.push(progress, row);
        }
    }

    /// Keeps the best of the states that agree to within about a slab, and the best few of those.
    fn select(&mut self, slab: Time) {
        let Self {
            columns,
            kept,
            crossed,
            beam,
            ..
        } = self;
        let (count, grain) = (columns.len(), (2 * slab).ilog2());
        let row = |state: usize| &crossed.left[state * count..][..count];
        let score = |state: usize| {
            let work: u128 = row(state)
                .iter()
                .zip(&*columns)
                .map(|(&left, job)| u128::from(left) * u128::from(job.width))
                .sum();
            16 * u128::from(self.processors) * u128::from(crossed.progress[state].blocked)
                + beam.work_value * work
        };
        let mut ranking: Vec<(u128, usize)> = (0..crossed.progress.len())
            .map(|state| (score(state), state))
            .collect();
        ranking.sort_unstable_by(|a, b| b.cmp(a));
        let mut buckets = Vec::with_capacity(beam.states);
        ranking.retain(|&(_, state)| {
            buckets.len() < beam.states && {
                let mut hasher = FxHasher::default();
                row(state)
                    .iter()
                    .for_each(|&left| ((left >> grain) + Time::from(left > 0)).hash(&mut hasher));
                let new = !buckets.contains(&hasher.finish());
                buckets.extend(new.then(|| hasher.finish()));
                new
            }
        });
        let open: Vec<bool> = (0..count)
            .map(|column| ranking.iter().any(|&(_, state)| row(state)[column] > 0))
            .collect();
        // The best comes last, so that it is the first to branch.
        for &(_, state) in ranking.iter().rev() {
            kept.progress.push(crossed.progress[state]);
            kept.left.extend(
                row(state)
                    .iter()
                    .zip(&open)
                    .filter(|entry| *entry.1)
                    .map(|entry| entry.0),
            );
        }
        let mut open = open.into_iter();
        columns.retain(|_| open.next() == Some(true));
    }
}
