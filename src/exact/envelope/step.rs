//! One step of an envelope. Every scalar envelope takes its steps here.
//!
//! Each job has bounds lo ≤ hi on its work left, which start at its bcet and its wcet. A walk finds
//! for each job whether it *may* run, in some scenario, and whether it *must*, in all in which it
//! is unfinished. Then lo falls if it may, and hi if it must.
//!
//! # Proof
//!
//! **Assumes** rigid jobs under preemptive `gang` or `limited`, in a known priority order. At the
//! start of a tick, the work left of each job lies within its bounds, and every job that is not
//! surely done takes part in the walk.
//!
//! **Claims** that the bounds hold after the tick too, and that one walk serves until a bound
//! reaches 0, or a job comes or goes.
//!
//! A job with lo > 0 is unfinished in every scenario, and one with hi = 0 in none. Under plain
//! Gang, [`FreeCounts`] then holds the processors that are free when the real walk reaches each
//! job. Under `limited`, a job runs just if it fits beside all unfinished jobs above it. Their
//! widths total at least those with lo > 0, and at most those with hi > 0.
//!
//! So a job that runs is one that may, and its lo falls as its work does. A job whose hi falls
//! either runs or is done. The bounds hold after the tick too. The walk looks only at which bounds
//! are 0, so it stays the same until a bound reaches 0, or a job comes or goes.

use ganglab_model::{Rule, Time};

use crate::free_counts::{Chance, FreeCounts, Presence};

/// The least and the most work that a job has left, over some scenarios.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct WorkLeft {
    pub lo: Time,
    pub hi: Time,
}

impl WorkLeft {
    pub const NONE: Self = Self { lo: 0, hi: 0 };

    #[inline]
    pub fn is_surely_done(self) -> bool {
        self.hi == 0
    }

    /// That of a job which is not surely done.
    #[inline]
    pub fn presence(self) -> Presence {
        if self.lo > 0 {
            Presence::Certain
        } else {
            Presence::Uncertain
        }
    }

    /// The time until a bound reaches 0, or `Time::MAX` if neither falls.
    #[inline]
    pub fn time_to_zero(self, chance: Chance) -> Time {
        let lo_falls = chance.may && self.lo > 0;
        let for_lo = if lo_falls { self.lo } else { Time::MAX };
        let for_hi = if chance.must { self.hi } else { Time::MAX };
        for_lo.min(for_hi)
    }

    /// The bounds after `elapsed` ticks in which the job keeps this chance.
    #[inline]
    pub fn after(self, chance: Chance, elapsed: Time) -> Self {
        let may_run = if chance.may { elapsed } else { 0 };
        let must_run = if chance.must { elapsed } else { 0 };
        Self {
            lo: self.lo.saturating_sub(may_run),
            hi: self.hi.saturating_sub(must_run),
        }
    }
}

/// A walk in priority order over the jobs that are not surely done, in all scenarios at once.
#[derive(Debug, Clone)]
pub(crate) enum EnvelopeWalk {
    Skip(FreeCounts),
    Stop {
        processors: u32,
        /// The total width of the jobs so far that are certain to be unfinished.
        least_above: u32,
        /// The total width of all jobs so far.
        most_above: u32,
    },
}

impl EnvelopeWalk {
    /// Each walk, the first too, begins with [`Self::start`].
    pub fn new(rule: Rule, processors: u32) -> Self {
        match rule {
            Rule::Skip => Self::Skip(FreeCounts::new(processors)),
            Rule::Stop => Self::Stop {
                processors,
                least_above: 0,
                most_above: 0,
            },
        }
    }

    /// The machine words that each offer goes through, as a measure of its cost.
    pub fn words(&self) -> usize {
        match self {
            Self::Skip(free) => free.words(),
            Self::Stop { .. } => 1,
        }
    }

    /// Goes to the top, where every processor is free.
    #[inline]
    pub fn start(&mut self) {
        match self {
            Self::Skip(free) => free.reset(),
            Self::Stop {
                least_above,
                most_above,
                ..
            } => {
                *least_above = 0;
                *most_above = 0;
            }
        }
    }

    /// Passes the next job, and gives its chance to run.
    #[inline(always)]
    pub fn offer(&mut self, width: u32, presence: Presence) -> Chance {
        match self {
            Self::Skip(free) => free.offer(width, presence),
            Self::Stop {
                processors,
                least_above,
                most_above,
            } => {
                let chance = Chance {
                    may: *least_above + width <= *processors,
                    must: *most_above + width <= *processors,
                };
                if presence == Presence::Certain {
                    *least_above += width;
                }
                *most_above += width;
                chance
            }
        }
    }
}
