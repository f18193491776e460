//! Verdicts, and how they were reached.

use std::fmt;

use easy_ext::ext;

use crate::Time;

/// The answer of a test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// No scenario ever misses a deadline.
    Schedulable,
    /// Some scenario misses a deadline.
    Unschedulable,
    /// The budget ran out, or a sufficient test found no proof.
    Unknown,
}

impl Verdict {
    /// The word used in every output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Schedulable => "schedulable",
            Self::Unschedulable => "unschedulable",
            Self::Unknown => "unknown",
        }
    }
}

#[ext(VerdictExt)]
#[doc(hidden)]
pub impl Verdict
where
    Self: Sized,
{
    const ALL: [Self; 3] = [Self::Schedulable, Self::Unschedulable, Self::Unknown];
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The step that gave a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reason {
    Wcet,
    Limited,
    Bound,
    Envelope,
    Prices,
    /// A step for a choice of widths. Stored folders also have it for rigid tasks.
    SplitEnvelope,
    Search,
    Exploration,
    Phases,
    Optimal,
    Budget,
    Custom,
    Intervals,
    Zones,
    Widths,
    Order,
    /// The WCET schedule of a user's scheduler passes, and the user has declared it predictable.
    Declared,
    /// The WCET schedule of a user's scheduler passes, and nothing is proven of other scenarios.
    NoMissFound,
}

impl Reason {
    pub const ALL: [Self; 18] = [
        Self::Wcet,
        Self::Limited,
        Self::Bound,
        Self::Envelope,
        Self::Prices,
        Self::SplitEnvelope,
        Self::Intervals,
        Self::Zones,
        Self::Search,
        Self::Exploration,
        Self::Phases,
        Self::Optimal,
        Self::Budget,
        Self::Custom,
        Self::Widths,
        Self::Order,
        Self::Declared,
        Self::NoMissFound,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Wcet => "wcet",
            Self::Limited => "limited",
            Self::Bound => "bound",
            Self::Envelope => "envelope",
            Self::SplitEnvelope => "split-envelope",
            Self::Prices => "prices",
            Self::Intervals => "intervals",
            Self::Zones => "zones",
            Self::Widths => "widths",
            Self::Order => "order",
            Self::Search => "search",
            Self::Exploration => "exploration",
            Self::Optimal => "optimal",
            Self::Phases => "phases",
            Self::Budget => "budget",
            Self::Custom => "custom",
            Self::Declared => "declared",
            Self::NoMissFound => "no-miss-found",
        }
    }
}

/// A verdict and the step that gave it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Decision {
    pub verdict: Verdict,
    pub reason: Reason,
}

impl Decision {
    pub const UNKNOWN: Self = Self {
        verdict: Verdict::Unknown,
        reason: Reason::Budget,
    };

    pub const NO_MISS_FOUND: Self = Self {
        verdict: Verdict::Unknown,
        reason: Reason::NoMissFound,
    };

    pub fn pass(reason: Reason) -> Self {
        Self {
            verdict: Verdict::Schedulable,
            reason,
        }
    }

    pub fn miss(reason: Reason) -> Self {
        Self {
            verdict: Verdict::Unschedulable,
            reason,
        }
    }
}

/// A decision, and for a miss the witness that shows it, if the step has one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Decided<Witness> {
    pub decision: Decision,
    pub witness: Option<Witness>,
}

impl<Witness> Decided<Witness> {
    pub fn refuted(reason: Reason, witness: Witness) -> Self {
        Self {
            decision: Decision::miss(reason),
            witness: Some(witness),
        }
    }
}

impl<Witness> From<Decision> for Decided<Witness> {
    fn from(decision: Decision) -> Self {
        Self {
            decision,
            witness: None,
        }
    }
}

/// How near a search came to a miss: the largest share of its laxity D − C for which it saw any job
/// wait. It is rounded down, so it is 1 only if a job had no tick to spare.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClosestCall(u16);

impl ClosestCall {
    /// It is kept in whole parts of this many.
    const PARTS: u16 = 10_000;

    /// That of a job which needs `wcet` and ends `response` ticks after its release. A job that is
    /// late counts as 1.
    pub fn of(response: Time, wcet: Time, deadline: Time) -> Self {
        let wait = response.saturating_sub(wcet);
        let laxity = deadline.saturating_sub(wcet).max(1);
        let parts = u128::from(wait.min(laxity)) * u128::from(Self::PARTS) / u128::from(laxity);
        Self(parts as u16)
    }

    /// The inverse of [`Self::share`].
    pub fn of_share(share: f64) -> Self {
        Self((share * f64::from(Self::PARTS)).round() as u16)
    }

    /// From 0 to 1.
    pub fn share(self) -> f64 {
        f64::from(self.0) / f64::from(Self::PARTS)
    }
}
