//! The walk over the jobs of all lanes in priority order, under each [`Mode`](super::Mode).
//!
//! Two things keep events few. A job that runs keeps its laxity, so only waiting jobs are checked
//! against their deadline, and deadlines are no events. A completion below the last waiting job
//! changes nothing for any other job, so it is no event either: its work just drops to zero or
//! less.
//!
//! A job misses just if its laxity, the time to its deadline less its work left, is ever negative.
//! No laxity is at a release, as wcet ≤ deadline, and it falls only while the job waits. And
//! between releases, a job that fits keeps fitting when one above it ends, unless a waiting job
//! takes the room. So only the completions above a waiting job can change who runs.
//!
//! In the envelope, a job counts as waiting unless it must run. Below the last such job, the least
//! free count covers all the widths that are left. It still does when one of those jobs ends, or
//! may have ended.

use super::lanes::Lanes;

pub(super) const SKIP: u8 = 0;
pub(super) const STOP: u8 = 1;
pub(super) const ENVELOPE: u8 = 2;
/// These also keep the worst response times, and stop at the very deadline that is missed.
pub(super) const TIMED_SKIP: u8 = 3;
pub(super) const TIMED_STOP: u8 = 4;

pub(super) const fn is_timed(mode: u8) -> bool {
    mode >= TIMED_SKIP
}

const fn stops(mode: u8) -> bool {
    mode == STOP || mode == TIMED_STOP
}

/// The work left of one job per lane. `lo` and `may` are used by the envelope only.
#[derive(Clone, Copy)]
pub(super) struct Work<V: Lanes> {
    /// The work possibly left. Zero or less once the job is done.
    pub hi: V,
    /// The work certainly left.
    pub lo: V,
    /// Where `hi` falls until the next event.
    pub must: V::Mask,
    /// Where `lo` falls until the next event.
    pub may: V::Mask,
}

impl<V: Lanes> Work<V> {
    #[inline(always)]
    pub fn done() -> Self {
        Self {
            hi: V::splat(0),
            lo: V::splat(0),
            must: V::none(),
            may: V::none(),
        }
    }

    /// Where the job has just ended, given the `hi` that it has now. It did so `hi` ticks from now,
    /// which is not ahead.
    #[inline(always)]
    pub fn ended(&self, hi: V) -> V::Mask {
        hi.at_most_where(self.must, V::splat(0))
    }

    /// `hi` and `lo` after `elapsed` ticks.
    #[inline(always)]
    pub fn after<const MODE: u8>(&self, elapsed: V) -> (V, V) {
        let lo = if MODE == ENVELOPE {
            self.lo.sub_where(self.may, elapsed)
        } else {
            V::splat(0)
        };
        (self.hi.sub_where(self.must, elapsed), lo)
    }
}

/// What the walk has learnt from the jobs so far.
pub(super) struct Walk<V: Lanes, const MODE: u8> {
    /// The free processors. For the envelope, bit i is set if i processors may be free.
    free: V,
    /// The least time until a running job ends.
    soonest: V,
    /// The same, over the jobs above the last waiting one.
    matters: V,
    /// The last instant at which every waiting job can still resume in time. In a timed mode, the
    /// first deadline that would be missed.
    pub latest: V,
    now: V,
}

impl<V: Lanes, const MODE: u8> Walk<V, MODE> {
    /// The value of `free` at the top of the walk.
    pub fn all_free(processors: u32) -> i64 {
        if MODE == ENVELOPE {
            1 << processors
        } else {
            processors.into()
        }
    }

    #[inline(always)]
    pub fn new(free: V, now: V) -> Self {
        let longest = V::splat(V::LONGEST as i64);
        Self {
            free,
            now,
            soonest: longest,
            matters: longest,
            latest: V::splat(V::NEVER),
        }
    }

    /// The time until the next completion that is an event.
    #[inline(always)]
    pub fn next_completion(&self) -> V {
        // Where a waiting job ends the walk, every running job is above it.
        if stops(MODE) {
            V::select(V::splat(0).gt(self.free), self.soonest, self.matters)
        } else {
            self.matters
        }
    }

    /// Dispatches the next job, which has `hi` and `lo` left, and stores that in `work`. Without
    /// `due` it cannot miss.
    #[inline(always)]
    pub fn visit(&mut self, work: &mut Work<V>, (hi, lo): (V, V), width: V, due: Option<V>) {
        let zero = V::splat(0);
        let active = hi.gt(zero);
        let (must, waits) = match MODE {
            SKIP | TIMED_SKIP => {
                let free = self.free;
                self.free = free.take(active, width);
                (
                    width.at_most_where(active, free),
                    V::both(active, width.gt(free)),
                )
            }
            STOP | TIMED_STOP => {
                self.free = self.free.sub_where(active, width);
                (
                    zero.at_most_where(active, self.free),
                    V::both(active, zero.gt(self.free)),
                )
            }
            _ => {
                let one = V::splat(1);
                let (taken, too_few) = (
                    self.free.shift_right(width),
                    self.free.and(one.shift_left(width).sub(one)),
                );
                let certain = lo.gt(zero);
                self.free = V::select(
                    active,
                    taken.or(V::select(certain, too_few, self.free)),
                    self.free,
                );
                work.lo = lo;
                work.may = V::both(certain, taken.gt(zero));
                (
                    too_few.at_most_where(active, zero),
                    V::both(active, too_few.gt(zero)),
                )
            }
        };
        work.hi = hi;
        work.must = must;
        if !stops(MODE) {
            self.matters = V::select(waits, self.soonest, self.matters);
        }
        if let Some(due) = due {
            self.latest = if is_timed(MODE) {
                self.latest.min_where(
                    V::either(waits, V::both(active, hi.gt(due.sub(self.now)))),
                    due,
                )
            } else {
                self.latest.min_where(waits, due.sub(hi))
            };
        }
        self.soonest = self.soonest.min_where(work.must, hi);
        if MODE == ENVELOPE {
            self.soonest = self.soonest.min_where(work.may, lo);
        }
    }
}
