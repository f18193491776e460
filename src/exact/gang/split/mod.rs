//! The split envelope: several envelopes over a list of jobs, split on when a job finishes.
//!
//! The plain envelope lets a job that may be done come and go at every instant. Here time is cut
//! into slabs. Where such a job leaves a lower one in doubt, its envelope becomes two: the job
//! outlasts the slab, and is certainly there throughout; or it is done by the end of the slab, and
//! is gone for good. Every scenario lies in one of the two. After each slab, envelopes that nearly
//! agree are merged into their hull, which is always sound.
//!
//! # Proof
//!
//! Each scenario in which the target is still unfinished lies within some envelope. A step keeps
//! that, as it does for the [plain envelope](crate::exact::envelope). At a split, the job is either
//! unfinished at the end of the slab or it is not.
//!
//! - If it is, it is there throughout and has at least 1 left at the end. An envelope in which its
//!   hi falls to 0 then holds no scenario, and is dropped.
//! - If it is not, it has no more work left than the slab has ticks, and none at the end.
//!
//! A hull holds all that its envelopes did. An envelope in which the target is surely done holds no
//! miss of it, and is dropped too. So if none has work of the target left at its deadline, no
//! scenario has.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::exact::envelope::{EnvelopeWalk, WorkLeft};
use crate::exact::free_counts::{Chance, Presence};
use crate::model::{Job, Quota, Rule, Time};

/// How hard to try.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    /// The most envelopes kept between slabs. With 1, this is the plain envelope.
    pub envelopes: usize,
    /// The longest slab.
    pub slab: Time,
}

/// What is assumed of a job for the rest of the slab.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Assumption {
    Open,
    Outlasts,
    Ends,
}

/// The least and the most work that a job has left.
#[derive(Debug, Clone, Copy)]
struct Span {
    left: WorkLeft,
    assumed: Assumption,
}

/// The most work that the last job may have left at its deadline: 0 if it meets that in every
/// scenario. `jobs` are in priority order, and a job that was under way before the list begins may
/// have a bcet of 0. `None` if the quota ran out.
pub(crate) fn excess(
    jobs: &[Job],
    processors: u32,
    effort: Effort,
    quota: &mut Quota,
) -> Option<Time> {
    let mut arrivals: Vec<usize> = (0..jobs.len()).collect();
    arrivals.sort_by_key(|&rank| std::cmp::Reverse(jobs[rank].release));
    let mut envelopes = Envelopes {
        jobs,
        target: jobs.len() - 1,
        effort,
        columns: Vec::new(),
        spans: Vec::new(),
        count: 1,
        grain: 1,
        free: EnvelopeWalk::new(Rule::Skip, processors),
        chances: Vec::new(),
        buckets: FxHashMap::default(),
    };
    let mut now = 0;
    while envelopes.count > 0 && !(arrivals.is_empty() && envelopes.columns.is_empty()) {
        while let Some(rank) = arrivals.pop_if(|rank| jobs[*rank].release <= now) {
            quota.spend_or_none(envelopes.spans.len() / 64)?;
            envelopes.admit(rank);
        }
        let deadlines = envelopes.columns.iter().map(|&rank| jobs[rank].deadline);
        let mut end = deadlines
            .chain(arrivals.last().map(|&rank| jobs[rank].release))
            .min()
            .unwrap_or(now);
        if !envelopes.columns.is_empty() {
            end = end.min(now.saturating_add(effort.slab));
            envelopes.cross(now, end, quota)?;
            if let Some(excess) = envelopes.retire(end) {
                return Some(excess);
            }
        }
        now = end;
    }
    Some(0)
}

/// The envelopes, each a row of `spans` with a column per job that may be unfinished.
struct Envelopes<'a> {
    jobs: &'a [Job],
    /// The rank of the job that is judged. The others are taken to meet their deadlines.
    target: usize,
    effort: Effort,
    /// The rank of the job in each column, rising.
    columns: Vec<usize>,
    spans: Vec<Span>,
    count: usize,
    /// Envelopes agree if their amounts of work differ only in the bits below this one.
    grain: u32,
    free: EnvelopeWalk,
    chances: Vec<Chance>,
    buckets: FxHashMap<u64, usize>,
}

impl Envelopes<'_> {
    fn admit(&mut self, rank: usize) {
        let (width, column) = (
            self.columns.len(),
            self.columns.partition_point(|&other| other < rank),
        );
        let span = Span {
            left: WorkLeft {
                lo: self.jobs[rank].bcet,
                hi: self.jobs[rank].wcet,
            },
            assumed: Assumption::Open,
        };
        let mut spans = Vec::with_capacity(self.count * (width + 1));
        for row in (0..self.count).map(|index| &self.spans[index * width..][..width]) {
            spans.extend_from_slice(&row[..column]);
            spans.push(span);
            spans.extend_from_slice(&row[column..]);
        }
        self.spans = spans;
        self.columns.insert(column, rank);
    }

    /// Drops the jobs that are surely done or are due. If the target may have missed,
    /// gives the work that it may have left.
    fn retire(&mut self, now: Time) -> Option<Time> {
        for column in (0..self.columns.len()).rev() {
            let (rank, width) = (self.columns[column], self.columns.len());
            let left = || {
                self.spans
                    .iter()
                    .skip(column)
                    .step_by(width)
                    .map(|span| span.left.hi)
            };
            let open = left().any(|hi| hi > 0);
            let due = self.jobs[rank].deadline == now;
            if open && due && self.target == rank {
                return left().max();
            }
            if due || !open {
                let mut columns = (0..width).cycle();
                self.spans.retain(|_| columns.next() != Some(column));
                self.columns.remove(column);
            }
        }
        None
    }

    /// Takes every envelope through one slab.
    fn cross(&mut self, start: Time, end: Time, quota: &mut Quota) -> Option<()> {
        let width = self.columns.len();
        let has_target = self.columns.last() == Some(&self.target);
        let (mut stack, mut clocks) = (std::mem::take(&mut self.spans), vec![start; self.count]);
        let (mut crossed, mut row) = (
            Vec::with_capacity(2 * stack.len()),
            Vec::with_capacity(width),
        );
        let mut splits = (self.effort.envelopes - 1) * 4;
        'envelopes: while let Some(mut now) = clocks.pop() {
            quota.spend_or_none(1 + width * self.free.words() / 32)?;
            row.clear();
            row.extend_from_slice(&stack[stack.len() - width..]);
            stack.truncate(stack.len() - width);
            while now < end {
                if let Some(column) = self.walk(&row).filter(|_| splits > 0) {
                    splits -= 1;
                    row[column].assumed = Assumption::Outlasts;
                    stack.extend_from_slice(&row);
                    clocks.push(now);
                    row[column] = Span {
                        left: WorkLeft {
                            lo: 0,
                            hi: row[column].left.hi.min(end - now),
                        },
                        assumed: Assumption::Ends,
                    };
                    continue;
                }
                now += run(&mut row, &self.chances, end - now);
                if row
                    .iter()
                    .any(|span| span.assumed == Assumption::Outlasts && span.left.hi == 0)
                {
                    continue 'envelopes;
                }
            }
            if has_target && row[width - 1].left.hi == 0 {
                continue;
            }
            crossed.extend(row.iter().map(|span| match span.assumed {
                Assumption::Open => *span,
                Assumption::Outlasts => Span {
                    left: WorkLeft {
                        lo: 1,
                        hi: span.left.hi,
                    },
                    assumed: Assumption::Open,
                },
                Assumption::Ends => Span {
                    left: WorkLeft { lo: 0, hi: 0 },
                    assumed: Assumption::Open,
                },
            }));
        }
        self.merge(&crossed, width - usize::from(has_target));
        Some(())
    }

    /// Finds each job's chance to run, and the first job worth a split: one that may be done and
    /// lies above a job in doubt.
    fn walk(&mut self, row: &[Span]) -> Option<usize> {
        self.free.start();
        self.chances.clear();
        let (mut undecided, mut split) = (None, None);
        for (column, (span, &rank)) in row.iter().zip(&self.columns).enumerate() {
            if span.left.hi == 0 {
                self.chances.push(Chance {
                    may: false,
                    must: false,
                });
                continue;
            }
            let certain = span.left.lo > 0 || span.assumed == Assumption::Outlasts;
            let presence = if certain {
                Presence::Certain
            } else {
                Presence::Uncertain
            };
            let chance = self.free.offer(self.jobs[rank].width, presence);
            if chance.may && !chance.must {
                split = undecided;
            }
            if chance.may && !certain && span.assumed == Assumption::Open {
                undecided = undecided.or(Some(column));
            }
            self.chances.push(chance);
        }
        split
    }

    /// Keeps the hulls of envelopes that agree on their first `keyed` jobs, as finely as the effort
    /// allows. The target is left out of that: it affects no other job, so only its worst case
    /// counts.
    fn merge(&mut self, crossed: &[Span], keyed: usize) {
        let width = self.columns.len();
        let longest = crossed.iter().map(|span| span.left.hi).max().unwrap_or(0);
        self.grain = self.grain.saturating_sub(1);
        'attempts: loop {
            self.buckets.clear();
            self.spans.clear();
            let coarsest = longest >> self.grain == 0;
            for row in crossed.chunks(width) {
                let mut hasher = FxHasher::default();
                for span in &row[..keyed] {
                    (span.left.hi >> self.grain << 2
                        | u64::from(span.left.hi > 0) << 1
                        | u64::from(span.left.lo > 0))
                    .hash(&mut hasher);
                }
                let (key, count) = (hasher.finish(), self.buckets.len());
                let index = match self.buckets.get(&key) {
                    Some(&index) => index,
                    None if count < self.effort.envelopes => {
                        self.buckets.insert(key, count);
                        self.spans.extend_from_slice(row);
                        continue;
                    }
                    None if coarsest => count - 1,
                    None => {
                        self.grain += 1;
                        continue 'attempts;
                    }
                };
                for (hull, span) in self.spans[index * width..].iter_mut().zip(row) {
                    hull.left = hull.left.hull(span.left);
                }
            }
            self.count = self.buckets.len();
            return;
        }
    }
}

/// Moves one envelope to its next event, at most `limit` ticks away, and returns how far that was.
fn run(row: &mut [Span], chances: &[Chance], limit: Time) -> Time {
    let mut elapsed = limit;
    for (span, chance) in row.iter().zip(chances) {
        elapsed = elapsed.min(span.left.time_to_zero(*chance));
    }
    for (span, chance) in row.iter_mut().zip(chances) {
        span.left = span.left.after(*chance, elapsed);
    }
    elapsed
}
