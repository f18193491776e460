//! The merging of envelopes after a slab. Any hull is sound, so which ones are merged only affects
//! reach, and a collision of hashes does no harm.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::envelopes::Envelopes;
use super::span::Span;

/// How a try at merging ends.
enum Grouping {
    Fits,
    TooFine,
}

pub(super) struct Merger {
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
