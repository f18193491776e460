//! One attempt to refute a claim: from a set that is accepted towards a miss, or the other way
//! round.

use super::claim::{Claim, Refutation, GLANCE, QUICK};
use super::edits::{has_room, relaxed, Editor};
use crate::decide::TestFailure;
use crate::model::{Budget, Task, TaskSet};
use rustc_hash::FxHashMap;

/// The times that a set is pushed to the edge of acceptance, each after a step back.
const PUSHES: usize = 6;
/// A push ends after this many changes in a row that the test rejects.
const REJECTIONS: usize = 5;
/// The most sets that are drawn to find one that misses.
const DRAWS: usize = 200;
/// The changes that are tried on a set that misses.
const CHANGES: usize = 400;
/// A set that is still rejected when relaxed by this many parts in 32 counts as that far from
/// acceptance.
const FAR: u64 = 48;

/// What an audit has asked.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Asked {
    pub sets: u64,
    pub accepted: u64,
    /// The sets that were searched for a miss.
    pub searched: u64,
}

impl std::ops::AddAssign for Asked {
    fn add_assign(&mut self, other: Self) {
        *self = Self {
            sets: self.sets + other.sets,
            accepted: self.accepted + other.accepted,
            searched: self.searched + other.searched,
        };
    }
}

type Outcome = Result<Option<Refutation>, TestFailure>;

pub(super) struct Attempt<'a> {
    pub claim: &'a Claim,
    pub editor: Editor,
    pub asked: Asked,
    /// What the test has said so far.
    pub answers: FxHashMap<(u32, Vec<Task>), bool>,
    /// Whether an earlier attempt has made this one needless.
    pub needless: &'a dyn Fn() -> bool,
}

impl Attempt<'_> {
    fn accepts(&mut self, set: &TaskSet) -> Result<bool, TestFailure> {
        let key = (set.processors(), set.tasks().to_vec());
        if let Some(&known) = self.answers.get(&key) {
            return Ok(known);
        }
        let accepted = self.claim.accepts(set)?;
        self.answers.insert(key, accepted);
        self.asked += Asked {
            sets: 1,
            accepted: accepted.into(),
            searched: 0,
        };
        Ok(accepted)
    }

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

    /// Eases `set` until it is accepted, then hardens it for as long as it stays so, and looks for
    /// a miss at that edge.
    pub fn push_to_the_edge(&mut self, mut set: TaskSet, budget: Budget) -> Outcome {
        let mut tries = 0..REJECTIONS;
        while !self.accepts(&set)? {
            let Some(round) = tries.next() else {
                return Ok(None);
            };
            for _ in 0..set.tasks().len() << round {
                set = self.editor.nudged(&set, false).unwrap_or(set);
            }
        }
        for push in 0..PUSHES {
            self.asked.searched += 1;
            if let Some(refutation) = self.claim.refute(&set, budget)? {
                return Ok(Some(refutation));
            }
            let mut rejections = 0;
            for step in 0..200 {
                let next = if step < 2 && push > 0 {
                    self.editor.changed(&set)
                } else {
                    self.editor.nudged(&set, true)
                };
                match next {
                    _ if rejections == REJECTIONS || (self.needless)() => break,
                    Some(next) if self.accepts(&next)? => (set, rejections) = (next, 0),
                    _ => rejections += 1,
                }
            }
        }
        self.claim.refute(&set, budget)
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
