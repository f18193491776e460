//! An attempt that moves a set which misses towards acceptance.
//!
//! The *distance* of a set is the least relaxation, in the parts of [`relaxed`], from which on the
//! test accepts it.

use ganglab_decide::TestFailure;

use super::attempt::{Attempt, Found};
use super::exact_search::{glance_budget, quick_budget};
use super::room::has_room;
use crate::sets::draft::Trial;
use crate::sets::edits::{relaxed, Towards};

/// The most sets that are drawn to find one that misses.
const DRAWS: usize = 200;
/// The changes that are tried on a set that misses.
const CHANGES: usize = 400;
/// The tries to make a set easier after each change.
const EASINGS: usize = 2;
/// A set that is still rejected when relaxed by this many parts counts as that far from acceptance.
const FAR: u64 = 48;
/// The fewest processors that an attempt may keep to, each as likely. On one or two processors most
/// tests are nearly exact, which would draw every attempt there.
const FEWEST_PROCESSORS: [u32; 9] = [1, 2, 3, 3, 3, 3, 3, 3, 3];
/// The longest run of coin tosses that lets a change be worse.
const MOST_TOSSES: u32 = 16;
/// The parts by which a change may be worse for each toss, rounded down in total. It only affects
/// what the search finds.
const PARTS_PER_TOSS: f64 = 0.75;

impl Attempt<'_> {
    /// Draws sets until one misses, then anneals it towards acceptance while it keeps missing.
    pub fn approach_acceptance(&mut self, trial: Trial) -> Found {
        let place = self.editor.draw(1, FEWEST_PROCESSORS.len() as u64) - 1;
        let most = self.claim.ranges.processors.high;
        let processors = u64::from(FEWEST_PROCESSORS[place as usize]).min(most) as u32;
        let Some(mut trial) = self.first_that_misses(trial, processors) else {
            return Ok(None);
        };
        let mut distance = self.distance(&trial, FAR)?.unwrap_or(FAR);
        for _ in 0..CHANGES {
            if distance == 0 || self.is_needless() {
                break;
            }
            let Some(next) = self.missing_neighbour(&trial, processors) else {
                continue;
            };
            // How much worse it may be is drawn first, so that one question to the test settles
            // most changes.
            let allowed = FAR.min(distance + self.draw_setback());
            match self.distance(&next, allowed)? {
                Some(within) => {
                    trial = next;
                    distance = within;
                }
                // No set is worse than one that is far.
                None if distance == FAR => trial = next,
                None => {}
            }
        }
        if distance > 0 {
            return Ok(None);
        }
        self.refute(&trial, quick_budget())
    }

    /// Whether a set has room and enough processors, and misses all the same.
    fn misses(&mut self, trial: &Trial, processors: u32) -> bool {
        if trial.draft.processors < processors || !has_room(&trial.set) {
            return false;
        }
        let promise = self.claim.likely_promise(trial);
        let budget = if promise.is_periodic {
            quick_budget()
        } else {
            glance_budget()
        };
        self.search(trial, &promise, budget).is_some()
    }

    /// `trial` if it misses, or else the first fresh set that does.
    fn first_that_misses(&mut self, mut trial: Trial, processors: u32) -> Option<Trial> {
        let mut draws = 0;
        while !self.misses(&trial, processors) {
            if draws == DRAWS {
                return None;
            }
            trial = self.editor.fresh().unwrap_or(trial);
            draws += 1;
        }
        Some(trial)
    }

    /// The set with a random change, if it still misses, and then eased a little while it does.
    fn missing_neighbour(&mut self, trial: &Trial, processors: u32) -> Option<Trial> {
        let mut next = self.editor.changed(trial)?;
        if next.set == trial.set || !self.misses(&next, processors) {
            return None;
        }
        for _ in 0..EASINGS {
            let Some(eased) = self.editor.nudged(&next, Towards::Easier) else {
                continue;
            };
            if self.misses(&eased, processors) {
                next = eased;
            }
        }
        Some(next)
    }

    /// By how much the distance may grow in one change. It follows a run of heads, so the chance of
    /// a setback falls exponentially with its size.
    fn draw_setback(&mut self) -> u64 {
        let heads = self.editor.draw(1, 1 << MOST_TOSSES).trailing_zeros();
        (f64::from(heads) * PARTS_PER_TOSS) as u64
    }

    /// The distance of a set, or `None` if the test rejects it even when relaxed by `most`.
    ///
    /// It goes down from there in strides that double, and starts again with a stride of 1 after a
    /// rejection.
    fn distance(&mut self, trial: &Trial, most: u64) -> Result<Option<u64>, TestFailure> {
        let Some(mut accepted) = self.claim.trial(relaxed(&trial.draft, most)) else {
            return Ok(None);
        };
        if !self.accepts(&accepted)? {
            return Ok(None);
        }
        let mut distance = most;
        let mut stride = 2;
        while distance > 0 {
            let parts = distance.saturating_sub(stride);
            let Some(nearer) = self.claim.trial(relaxed(&trial.draft, parts)) else {
                break;
            };
            if nearer.set == accepted.set || self.accepts(&nearer)? {
                accepted = nearer;
                distance = parts;
                stride *= 2;
            } else if stride > 1 {
                stride = 1;
            } else {
                break;
            }
        }
        Ok(Some(distance))
    }
}
