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

use crate::exact::envelope::{EnvelopeWalk, WorkLeft};
use crate::exact::free_counts::{Chance, Presence};
use crate::exact::gang::envelope_window::EnvelopeWindow;
use crate::model::{with_ranks, OutOfBudget, Quota, Rank, Rule, Time};
use rustc_hash::{FxHashMap, FxHasher};
use std::cmp::Reverse;
use std::hash::{Hash, Hasher};
use std::ops::Range;

/// A release costs one step of the budget for each this many spans that it moves.
const SPANS_PER_RELEASE_STEP: usize = 64;

/// How hard to try.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    /// The most envelopes kept between slabs. With 1, this is the plain envelope.
    pub envelopes: usize,
    /// The longest slab.
    pub slab: Time,
}

/// The most work that the target may have left at its deadline: 0 if it meets that in every
/// scenario.
pub(super) fn excess_of_target(
    window: &EnvelopeWindow,
    effort: Effort,
    quota: &mut Quota,
) -> Result<Time, OutOfBudget> {
    let mut unreleased = Column::all_of(window);
    unreleased.sort_by_key(|job| Reverse(job.release));
    let mut envelopes = Envelopes::new(window);
    let mut splitter = Splitter::new(window.processors, effort.envelopes);
    let mut merger = Merger::new(effort.envelopes);
    let mut now = 0;
    loop {
        while let Some(job) = unreleased.pop_if(|job| job.release <= now) {
            quota.spend(envelopes.spans.len() / SPANS_PER_RELEASE_STEP)?;
            envelopes.admit(job);
        }
        // The loop ends before the target leaves. So if no job is there, one is still to come.
        let next_release = unreleased.last().map_or(Time::MAX, |job| job.release);
        let Some(first_drop) = envelopes.first_drop() else {
            now = next_release;
            continue;
        };
        let end = now.saturating_add(effort.slab);
        let end = end.min(next_release).min(first_drop);
        let crossed = splitter.cross(&mut envelopes, now..end, quota)?;
        merger.merge(&crossed, &mut envelopes);
        if envelopes.count == 0 {
            return Ok(0);
        }
        if end == window.target.deadline {
            return Ok(envelopes.most_left_of_target());
        }
        envelopes.retire(end);
        now = end;
    }
}

/// As [`excess_of_target`], for the last of `jobs`, which are in priority order. `None` if the
/// quota ran out.
#[cfg(test)]
pub(crate) fn excess(
    jobs: &[crate::model::Job],
    processors: u32,
    effort: Effort,
    quota: &mut Quota,
) -> Option<Time> {
    use crate::model::{Preemption, PreemptiveJobs};

    let set = PreemptiveJobs::new(jobs, processors, Preemption::Preemptive).unwrap();
    excess_of_target(&EnvelopeWindow::of_all(set), effort, quota).ok()
}

// The envelopes between two slabs, as a table with a row for each and a column for each job.

/// A job of the window, which may be its target.
#[derive(Clone, Copy)]
struct Column {
    rank: Rank,
    pub release: Time,
    pub width: u32,
    work: WorkLeft,
    /// It is followed no further than this: its `done_by`, or the deadline of the target.
    dropped_at: Time,
}

impl Column {
    /// In priority order, so that the target is last.
    pub fn all_of(window: &EnvelopeWindow) -> Vec<Self> {
        let above = with_ranks(&window.above).map(|(rank, job)| Self {
            rank,
            release: job.release,
            width: job.width,
            work: job.work,
            dropped_at: job.done_by,
        });
        let target = Self {
            rank: target_rank(window),
            release: window.target.release,
            width: window.target.width,
            work: window.target.work,
            dropped_at: window.target.deadline,
        };
        above.chain([target]).collect()
    }
}

fn target_rank(window: &EnvelopeWindow) -> Rank {
    Rank::new(window.above.len())
}

struct Envelopes {
    target: Rank,
    /// The jobs that may be unfinished, in priority order.
    pub columns: Vec<Column>,
    /// The rows, end to end.
    pub spans: Vec<Span>,
    /// The number of rows.
    pub count: usize,
}

impl Envelopes {
    /// One envelope, before any release.
    pub fn new(window: &EnvelopeWindow) -> Self {
        Self {
            target: target_rank(window),
            columns: Vec::new(),
            spans: Vec::new(),
            count: 1,
        }
    }

    /// The last column, once the target has been released.
    pub fn target_column(&self) -> Option<usize> {
        match self.columns.last() {
            Some(last) if last.rank == self.target => Some(self.columns.len() - 1),
            _ => None,
        }
    }

    /// The first instant at which a job is dropped. `None` if no job is there.
    pub fn first_drop(&self) -> Option<Time> {
        self.columns.iter().map(|job| job.dropped_at).min()
    }

    /// The most work that the target has left in any envelope. It has been released.
    pub fn most_left_of_target(&self) -> Time {
        let bounds = self.bounds_in(self.columns.len() - 1);
        bounds.map(|left| left.hi).max().unwrap_or(0)
    }

    /// Adds a job to every envelope.
    pub fn admit(&mut self, job: Column) {
        let row_length = self.columns.len();
        let column = self.columns.partition_point(|other| other.rank < job.rank);
        let mut spans = Vec::with_capacity(self.count * (row_length + 1));
        for index in 0..self.count {
            let row = &self.spans[index * row_length..][..row_length];
            spans.extend_from_slice(&row[..column]);
            spans.push(Span::new(job.work));
            spans.extend_from_slice(&row[column..]);
        }
        self.spans = spans;
        self.columns.insert(column, job);
    }

    /// Removes the jobs that are dropped now, or are surely done in every envelope.
    pub fn retire(&mut self, now: Time) {
        for column in (0..self.columns.len()).rev() {
            let is_dropped = self.columns[column].dropped_at == now;
            if is_dropped || self.bounds_in(column).all(WorkLeft::is_surely_done) {
                self.remove(column);
            }
        }
    }

    /// The bounds of one job in each envelope.
    fn bounds_in(&self, column: usize) -> impl Iterator<Item = WorkLeft> + '_ {
        let spans = self.spans.iter().skip(column).step_by(self.columns.len());
        spans.map(|span| span.left)
    }

    fn remove(&mut self, column: usize) {
        let mut column_of_span = (0..self.columns.len()).cycle();
        self.spans.retain(|_| column_of_span.next() != Some(column));
        self.columns.remove(column);
    }
}

// The merging of envelopes after a slab. Any hull is sound, so which ones are merged only affects
// reach, and a collision of hashes does no harm.

/// How a try at merging ends.
enum Grouping {
    Fits,
    TooFine,
}

struct Merger {
    most_envelopes: usize,
    /// Envelopes agree if their amounts of work differ only in the bits below this one.
    grain: u32,
    /// The row of the hull for each fingerprint.
    hulls: FxHashMap<u64, usize>,
}

impl Merger {
    pub fn new(most_envelopes: usize) -> Self {
        Self {
            most_envelopes,
            grain: 0,
            hulls: FxHashMap::default(),
        }
    }

    /// Fills `envelopes` with the hulls of the `crossed` rows that agree, as finely as their number
    /// allows. It starts one bit finer than after the slab before.
    pub fn merge(&mut self, crossed: &[Span], envelopes: &mut Envelopes) {
        let most_work = crossed.iter().map(|span| span.left.hi).max().unwrap_or(0);
        self.grain = self.grain.saturating_sub(1);
        loop {
            let is_coarsest = most_work >> self.grain == 0;
            match self.group(crossed, is_coarsest, envelopes) {
                Grouping::Fits => return,
                Grouping::TooFine => self.grain += 1,
            }
        }
    }

    /// Merges at the present grain. If no coarser one would help, the rows for which there is no
    /// room join the last hull.
    fn group(
        &mut self,
        crossed: &[Span],
        is_coarsest: bool,
        envelopes: &mut Envelopes,
    ) -> Grouping {
        let row_length = envelopes.columns.len();
        // The target is not compared: it affects no other job, so only its worst case counts.
        let compared = envelopes.target_column().unwrap_or(row_length);
        let spans = &mut envelopes.spans;
        spans.clear();
        self.hulls.clear();
        for row in crossed.chunks(row_length) {
            let fingerprint = fingerprint(&row[..compared], self.grain);
            let count = self.hulls.len();
            if let Some(&hull) = self.hulls.get(&fingerprint) {
                widen(&mut spans[hull * row_length..], row);
            } else if count < self.most_envelopes {
                self.hulls.insert(fingerprint, count);
                spans.extend_from_slice(row);
            } else if is_coarsest {
                widen(&mut spans[(count - 1) * row_length..], row);
            } else {
                return Grouping::TooFine;
            }
        }
        envelopes.count = self.hulls.len();
        Grouping::Fits
    }
}

/// The same for rows in which the same bounds are 0, and each hi differs only in its lowest `grain`
/// bits.
#[inline]
fn fingerprint(row: &[Span], grain: u32) -> u64 {
    let mut hasher = FxHasher::default();
    for span in row {
        let rounded = span.left.hi >> grain;
        let may_be_there = u64::from(span.left.hi > 0);
        let is_there = u64::from(span.left.lo > 0);
        let packed = (rounded << 2) | (may_be_there << 1) | is_there;
        packed.hash(&mut hasher);
    }
    hasher.finish()
}

/// Makes the row at the start of `hull` hold the scenarios of `row` too.
#[inline]
fn widen(hull: &mut [Span], row: &[Span]) {
    for (hull, span) in hull.iter_mut().zip(row) {
        hull.left = hull.left.hull(span.left);
    }
}

// The steps and the splits of the envelopes within one slab.

/// The most splits within a slab, for each envelope beyond the first that may be kept after it. It
/// only affects speed and reach.
const SPLITS_PER_ENVELOPE: usize = 4;
/// An envelope costs one step of the budget in each slab, and another for each this many words that
/// one of its walks goes through.
const WORDS_PER_SLAB_STEP: usize = 32;

/// The envelopes that have yet to reach the end of the slab.
struct Stack {
    /// Their rows, end to end.
    spans: Vec<Span>,
    /// The instant that each has reached.
    clocks: Vec<Time>,
}

impl Stack {
    #[inline]
    fn push(&mut self, now: Time, row: &[Span]) {
        self.spans.extend_from_slice(row);
        self.clocks.push(now);
    }

    /// Moves the last envelope into `row`, and returns the instant that it has reached.
    #[inline]
    fn pop(&mut self, row_length: usize, row: &mut Vec<Span>) -> Option<Time> {
        let now = self.clocks.pop()?;
        let first = self.spans.len() - row_length;
        row.clear();
        row.extend_from_slice(&self.spans[first..]);
        self.spans.truncate(first);
        Some(now)
    }
}

/// How one envelope fares in a slab.
enum Crossing {
    ReachesEnd,
    HoldsNoScenario,
}

struct Splitter {
    walk: EnvelopeWalk,
    /// The chance of each column in the latest walk.
    chances: Vec<Chance>,
    splits_per_slab: usize,
    splits_left: usize,
}

impl Splitter {
    pub fn new(processors: u32, most_envelopes: usize) -> Self {
        Self {
            walk: EnvelopeWalk::new(Rule::Skip, processors),
            chances: Vec::new(),
            splits_per_slab: (most_envelopes - 1) * SPLITS_PER_ENVELOPE,
            splits_left: 0,
        }
    }

    /// Takes the rows out of `envelopes`, and through one slab. Returns the rows that they lead to
    /// and that may hold a miss, end to end.
    pub fn cross(
        &mut self,
        envelopes: &mut Envelopes,
        slab: Range<Time>,
        quota: &mut Quota,
    ) -> Result<Vec<Span>, OutOfBudget> {
        let mut stack = Stack {
            spans: std::mem::take(&mut envelopes.spans),
            clocks: vec![slab.start; envelopes.count],
        };
        let columns = &envelopes.columns;
        let target = envelopes.target_column();
        let cost_per_envelope = 1 + columns.len() * self.walk.words() / WORDS_PER_SLAB_STEP;
        // Room for one split of each.
        let mut crossed = Vec::with_capacity(2 * stack.spans.len());
        let mut row = Vec::with_capacity(columns.len());
        self.splits_left = self.splits_per_slab;
        while let Some(now) = stack.pop(columns.len(), &mut row) {
            quota.spend(cost_per_envelope)?;
            match self.cross_one(&mut row, columns, now..slab.end, &mut stack) {
                Crossing::ReachesEnd => {}
                Crossing::HoldsNoScenario => continue,
            }
            let target_is_done = target.is_some_and(|column| row[column].left.is_surely_done());
            if !target_is_done {
                crossed.extend(row.iter().map(Span::at_slab_end));
            }
        }
        Ok(crossed)
    }

    /// Takes one envelope through the `rest` of the slab. At a split it goes on with the half in
    /// which the job ends, and leaves the other on the stack.
    #[inline]
    fn cross_one(
        &mut self,
        row: &mut [Span],
        columns: &[Column],
        rest: Range<Time>,
        stack: &mut Stack,
    ) -> Crossing {
        let mut now = rest.start;
        while now < rest.end {
            match self.dispatch(row, columns) {
                Some(column) if self.splits_left > 0 => {
                    self.splits_left -= 1;
                    let span = row[column];
                    row[column] = span.outlasting();
                    stack.push(now, row);
                    row[column] = span.ending_within(rest.end - now);
                }
                _ => {
                    now += self.run(row, rest.end - now);
                    if row.iter().any(Span::is_impossible) {
                        return Crossing::HoldsNoScenario;
                    }
                }
            }
        }
        Crossing::ReachesEnd
    }

    /// Finds each job's chance to run. Returns the first column worth a split: that of a job which
    /// may run, may be done, and lies above a job in doubt.
    #[inline]
    fn dispatch(&mut self, row: &[Span], columns: &[Column]) -> Option<usize> {
        let mut first_candidate = None;
        let mut worth_a_split = None;
        self.walk.start();
        self.chances.clear();
        for (column, (span, job)) in row.iter().zip(columns).enumerate() {
            if span.left.is_surely_done() {
                self.chances.push(Chance::NONE);
                continue;
            }
            let chance = self.walk.offer(job.width, span.presence());
            self.chances.push(chance);
            if chance.is_in_doubt() {
                worth_a_split = first_candidate;
            }
            if chance.may && span.can_split() {
                first_candidate = first_candidate.or(Some(column));
            }
        }
        worth_a_split
    }

    /// Lowers the bounds until one reaches 0, for at most `limit` ticks. Returns how long that was.
    #[inline]
    fn run(&self, row: &mut [Span], limit: Time) -> Time {
        let mut elapsed = limit;
        for (span, &chance) in row.iter().zip(&self.chances) {
            elapsed = elapsed.min(span.left.time_to_zero(chance));
        }
        for (span, &chance) in row.iter_mut().zip(&self.chances) {
            span.left = span.left.after(chance, elapsed);
        }
        elapsed
    }
}

// One job in one envelope, and what a split assumes of it.

/// What is assumed of a job for the rest of the slab.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Assumption {
    Nothing,
    /// It is unfinished at the end of the slab.
    Outlasts,
    /// It is done by then.
    Ends,
}

/// The work that a job has left, in the scenarios of one envelope.
#[derive(Debug, Clone, Copy)]
struct Span {
    pub left: WorkLeft,
    assumed: Assumption,
}

impl Span {
    #[inline]
    pub fn new(left: WorkLeft) -> Self {
        Self {
            left,
            assumed: Assumption::Nothing,
        }
    }

    /// That of a job which is not surely done.
    #[inline]
    pub fn presence(&self) -> Presence {
        match self.assumed {
            Assumption::Outlasts => Presence::Certain,
            Assumption::Nothing | Assumption::Ends => self.left.presence(),
        }
    }

    /// Whether the job may be done, and has not been split on in this slab.
    #[inline]
    pub fn can_split(&self) -> bool {
        self.assumed == Assumption::Nothing && self.left.presence() == Presence::Uncertain
    }

    /// The half of a split in which the job is unfinished at the end of the slab.
    #[inline]
    pub fn outlasting(self) -> Self {
        Self {
            left: self.left,
            assumed: Assumption::Outlasts,
        }
    }

    /// The half of a split in which the job is done within the `ticks` that the slab has left.
    #[inline]
    pub fn ending_within(self, ticks: Time) -> Self {
        Self {
            left: WorkLeft {
                lo: 0,
                hi: self.left.hi.min(ticks),
            },
            assumed: Assumption::Ends,
        }
    }

    /// Whether no scenario agrees with what is assumed.
    #[inline]
    pub fn is_impossible(&self) -> bool {
        self.assumed == Assumption::Outlasts && self.left.is_surely_done()
    }

    /// At the end of the slab, where what was assumed becomes part of the bounds.
    #[inline]
    pub fn at_slab_end(&self) -> Self {
        Self::new(match self.assumed {
            Assumption::Nothing => self.left,
            Assumption::Outlasts => WorkLeft {
                lo: 1,
                hi: self.left.hi,
            },
            Assumption::Ends => WorkLeft::NONE,
        })
    }
}
