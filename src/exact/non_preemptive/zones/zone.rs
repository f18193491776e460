//! A zone, or difference-bound matrix: bounds on the differences of some instants.
//!
//! The instants are time 0, the present, and the end of each job that may be running. A job whose
//! end is at or before the present has ended. A *point* of a zone gives each instant a whole
//! number of ticks. The matrix is kept closed, so each of its bounds is reached by some point.
//!
//! No true difference is beyond an `i64`. So a sum that saturates is above the bound that it is
//! compared with, and changes nothing.

use crate::interval::{Interval, Tick};
use crate::stream::Serial;

/// An instant of a zone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Variable(usize);

pub(super) const ZERO: Variable = Variable(0);
pub(super) const NOW: Variable = Variable(1);
const FIRST_END: usize = 2;

/// A job whose end is in a zone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Holder {
    pub serial: Serial,
    pub width: u32,
}

/// A constraint left no point.
#[derive(Debug)]
pub(super) struct Empty;

#[derive(Debug, Clone)]
pub(super) struct Zone {
    holders: Vec<Holder>,
    /// Row by row, the most that one variable exceeds another by.
    most: Vec<Tick>,
}

impl Zone {
    pub fn at(now: Tick) -> Self {
        Self {
            holders: Vec::new(),
            most: vec![0, -now, now, 0],
        }
    }

    fn size(&self) -> usize {
        FIRST_END + self.holders.len()
    }

    pub fn entries(&self) -> usize {
        self.most.len()
    }

    /// Each job with the variable of its end.
    pub fn ends(&self) -> impl Iterator<Item = (Holder, Variable)> + '_ {
        self.holders
            .iter()
            .copied()
            .zip((FIRST_END..).map(Variable))
    }

    /// The most that `a − b` can be.
    #[inline]
    pub fn most(&self, a: Variable, b: Variable) -> Tick {
        self.most[a.0 * self.size() + b.0]
    }

    /// The values of `a − b`.
    pub fn difference(&self, a: Variable, b: Variable) -> Interval {
        Interval {
            earliest: -self.most(b, a),
            latest: self.most(a, b),
        }
    }

    /// Keeps the points with `a − b ≤ bound`.
    pub fn constrain(&mut self, a: Variable, b: Variable, bound: Tick) -> Result<(), Empty> {
        if self.most(a, b) <= bound {
            return Ok(());
        }
        if bound < -self.most(b, a) {
            return Err(Empty);
        }
        // A tighter bound on p − q can only come from (p − a) + (a − b) + (b − q).
        let size = self.size();
        for p in 0..size {
            let p_to_b = self.most[p * size + a.0].saturating_add(bound);
            if p_to_b >= self.most[p * size + b.0] {
                continue;
            }
            for q in 0..size {
                let p_to_q = p_to_b.saturating_add(self.most[b.0 * size + q]);
                self.most[p * size + q] = p_to_q.min(self.most[p * size + q]);
            }
        }
        Ok(())
    }

    /// Moves the present to any later instant up to `latest`, which is after the present of every
    /// point.
    pub fn advance(&mut self, latest: Tick) {
        assert!(self.most(NOW, ZERO) < latest);
        let size = self.size();
        for other in (0..size).filter(|&other| other != NOW.0) {
            self.most[other * size + NOW.0] -= 1;
            self.most[NOW.0 * size + other] = latest + self.most(ZERO, Variable(other));
        }
    }

    /// The same zone with one more job, which ends `after` the instant `base`.
    pub fn with_end(&self, holder: Holder, base: Variable, after: Interval) -> Self {
        let size = self.size();
        let mut most = Vec::with_capacity((size + 1) * (size + 1));
        for row in self.most.chunks_exact(size) {
            most.extend_from_slice(row);
            most.push(row[base.0] - after.earliest);
        }
        most.extend(
            self.most[base.0 * size..][..size]
                .iter()
                .map(|bound| bound + after.latest),
        );
        most.push(0);
        Self {
            holders: [&self.holders[..], &[holder]].concat(),
            most,
        }
    }

    /// The same zone without the jobs that have surely ended, and with the others in order.
    pub fn tidied(&self) -> Self {
        let mut kept: Vec<(Holder, Variable)> = self
            .ends()
            .filter(|&(_, end)| self.most(end, NOW) > 0)
            .collect();
        kept.sort_unstable_by_key(|&(holder, _)| holder);
        let variables = || {
            [ZERO, NOW]
                .into_iter()
                .chain(kept.iter().map(|&(_, end)| end))
        };
        let mut most = Vec::with_capacity((FIRST_END + kept.len()).pow(2));
        for a in variables() {
            most.extend(variables().map(|b| self.most(a, b)));
        }
        Self {
            holders: kept.iter().map(|&(holder, _)| holder).collect(),
            most,
        }
    }

    /// The same zone `ticks` earlier, about jobs that come `jobs` positions earlier.
    pub fn moved_back(&self, jobs: usize, ticks: Tick) -> Self {
        let mut zone = self.clone();
        for holder in &mut zone.holders {
            holder.serial -= jobs;
        }
        for other in 1..self.size() {
            zone.most[other] += ticks;
            zone.most[other * self.size()] -= ticks;
        }
        zone
    }

    /// Whether this zone has every future that `other` has.
    ///
    /// **Assumes** that both matrices are closed and [tidied](Self::tidied).
    ///
    /// **Claims** that if this is true, each point of `other` is one of this zone, in which the
    /// jobs that `other` lacks have ended.
    ///
    /// **Proof.** Add the constraint y ≤ now for the end y of each such job. These all lead to the
    /// same variable, so no shortest path or simple cycle has two of them. The zone is thus left
    /// with a point if each y alone can be at or before the present, and its bound on p − q becomes
    /// the least of the old one and (p − y) + (now − q).
    pub fn contains(&self, other: &Self) -> bool {
        if self.holders == other.holders {
            return self
                .most
                .iter()
                .zip(&other.most)
                .all(|(own, other)| own >= other);
        }
        let is_shared = |holder: &Holder| other.holders.contains(holder);
        let may_contain = self.most(NOW, ZERO) >= other.most(NOW, ZERO)
            && self.holders.len() > other.holders.len()
            && other
                .holders
                .iter()
                .all(|holder| self.holders.contains(holder));
        if !may_contain {
            return false;
        }
        let mut shared = vec![ZERO, NOW];
        let mut ended = Vec::new();
        for (holder, end) in self.ends() {
            if is_shared(&holder) {
                shared.push(end);
            } else if self.most(NOW, end) >= 0 {
                ended.push(end);
            } else {
                return false;
            }
        }
        shared
            .iter()
            .zip(other.most.chunks_exact(other.size()))
            .all(|(&p, needed)| {
                let p_to_now = ended
                    .iter()
                    .map(|&y| self.most(p, y))
                    .fold(Tick::MAX, Tick::min);
                let own = |q: Variable| {
                    self.most(p, q)
                        .min(p_to_now.saturating_add(self.most(NOW, q)))
                };
                shared
                    .iter()
                    .zip(needed)
                    .all(|(&q, &needed)| own(q) >= needed)
            })
    }
}
