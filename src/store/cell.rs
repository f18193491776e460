//! The result of one measure for one set.

use crate::model::{Reason, Verdict};
use crate::search::Kind;

/// Which kinds of violation were found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kinds([bool; Kind::ALL.len()]);

impl Kinds {
    pub fn of(has: impl Fn(Kind) -> bool) -> Self {
        Self(Kind::ALL.map(has))
    }

    pub fn has(self, kind: Kind) -> bool {
        self.0[kind as usize]
    }
}

/// A ratio in whole millionths, so that sums of ratios are exact in any order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Millionths(pub u64);

impl Millionths {
    pub const ONE: f64 = 1e6;

    /// `None` for NaN.
    pub fn of(ratio: f64) -> Option<Self> {
        (!ratio.is_nan()).then(|| Self((ratio * Self::ONE).round() as u64))
    }

    pub fn ratio(self) -> f64 {
        self.0 as f64 / Self::ONE
    }
}

/// Means of response time over deadline.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Response {
    pub per_job: Millionths,
    /// The mean over tasks of each task's own mean. The first format did not keep it.
    pub per_task: Option<Millionths>,
}

/// `None` inside means that the set was passed over, since its WCET schedule is not known to meet
/// every deadline.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cell {
    /// With the step that decided, for the tests that store it.
    Verdict(Option<Reason>, Verdict),
    Violations(Option<Kinds>),
    Response(Option<Response>),
}

impl Cell {
    pub fn verdict(self) -> Option<Verdict> {
        if let Self::Verdict(_, verdict) = self {
            Some(verdict)
        } else {
            None
        }
    }

    pub fn step(self) -> Option<Reason> {
        if let Self::Verdict(step, _) = self {
            step
        } else {
            None
        }
    }

    /// What the search found, if the set was searched.
    pub fn kinds(self) -> Option<Kinds> {
        if let Self::Violations(kinds) = self {
            kinds
        } else {
            None
        }
    }

    pub fn has(self, kind: Kind) -> bool {
        self.kinds().is_some_and(|kinds| kinds.has(kind))
    }

    pub fn response(self) -> Option<Response> {
        if let Self::Response(ratio) = self {
            ratio
        } else {
            None
        }
    }
}
