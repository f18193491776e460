//! An attempt that moves a set which misses towards acceptance.

use super::attempt::{Attempt, Outcome};
use super::claim::{GLANCE, QUICK};
use super::edits::{has_room, relaxed};
use crate::decide::TestFailure;
use crate::model::TaskSet;

/// The most sets that are drawn to find one that misses.
const DRAWS: usize = 200;
/// The changes that are tried on a set that misses.
const CHANGES: usize = 400;
/// A set that is still rejected when relaxed by this many parts in 32 counts as that far from
/// acceptance.
const FAR: u64 = 48;

impl Attempt<'_> {
    /// Whether a set has room and enough processors, and misses all the same.
    fn misses(&mut self, set: &TaskSet, processors: u32) -> bool {
        set.processors() >= processors && has_room(set) && {
            self.asked.searched += 1;
            self.claim
                .miss(
                    set,
                    if self.claim.is_periodic() {
                        QUICK
                    } else {
                        GLANCE
                    },
                )
                .is_some()
        }
    }

    /// The least relaxation up to `most` from which on the test accepts, or `None` if it rejects
    /// that much.
    fn distance(&mut self, set: &TaskSet, most: u64) -> Result<Option<u64>, TestFailure> {
        let mut known: Option<(u64, TaskSet)> = None;
        let mut stride = 1;
        while let Some(parts) = known.as_ref().map_or(Some(most), |known| {
            (known.0 > 0).then(|| known.0.saturating_sub(stride))
        }) {
            let Some(eased) = relaxed(set, parts) else {
                break;
            };
            if known.as_ref().is_some_and(|known| known.1 == eased) || self.accepts(&eased)? {
                (known, stride) = (Some((parts, eased)), 2 * stride);
            } else if known.is_some() && stride > 1 {
                stride = 1;
            } else {
                break;
            }
        }
        Ok(known.map(|known| known.0))
    }

    /// Draws sets until one misses, then anneals it towards acceptance while it keeps missing.
    pub fn approach_acceptance(&mut self, mut set: TaskSet) -> Outcome {
        // On one or two processors most tests are nearly exact, which would draw every attempt
        // there.
        let processors = self.editor.draw(1, 9).min(3) as u32;
        let mut tries = 0..DRAWS;
        while !self.misses(&set, processors) {
            let Some(_) = tries.next() else {
                return Ok(None);
            };
            set = self.editor.fresh().unwrap_or(set);
        }
        let mut distance = self.distance(&set, FAR)?.unwrap_or(FAR);
        for _ in 0..CHANGES {
            if distance == 0 || (self.needless)() {
                break;
            }
            let Some(mut next) = self
                .editor
                .changed(&set)
                .filter(|next| *next != set && self.misses(next, processors))
            else {
                continue;
            };
            for _ in 0..2 {
                next = self
                    .editor
                    .nudged(&next, false)
                    .filter(|eased| self.misses(eased, processors))
                    .unwrap_or(next);
            }
            // How much worse it may be is drawn first, so that one question to the test settles
            // most changes.
            let worse = u64::from(self.editor.draw(1, 1 << 16).trailing_zeros()) * 3 / 4;
            if let Some(nearer) = self
                .distance(&next, FAR.min(distance + worse))?
                .or((distance == FAR).then_some(FAR))
            {
                (set, distance) = (next, nearer);
            }
        }
        if distance == 0 {
            self.claim.refute(&set, QUICK)
        } else {
            Ok(None)
        }
    }
}
