//! The steps and the splits of the envelopes within one slab.

use std::ops::Range;

use ganglab_model::{OutOfBudget, Quota, Rule, Time};

use super::envelopes::{Column, Envelopes};
use super::span::Span;
use crate::envelope::EnvelopeWalk;
use crate::free_counts::Chance;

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

pub(super) struct Splitter {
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
