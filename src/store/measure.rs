//! What is stored for each set, and its compact form in memory.

use crate::decide::Test;
use crate::model::{Decision, Reason, Scheduler, Verdict};
use crate::search::Kind;

/// One stored result per set.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Measure {
    /// By the test's name, since it may be a custom one.
    Verdict(String),
    Violations(Test),
    Response(Test),
}

impl Measure {
    /// The name of its column in the Parquet files.
    pub fn column(&self) -> String {
        match self {
            Self::Verdict(name) => name.clone(),
            Self::Violations(test) => format!("mine:{test}"),
            Self::Response(test) => format!("response:{test}"),
        }
    }

    pub fn from_column(column: &str) -> Option<Self> {
        match column.split_once(':') {
            None => Some(Self::Verdict(column.to_owned())),
            Some(("mine", test)) => test.parse().ok().map(Self::Violations),
            Some(("response", test)) => test.parse().ok().map(Self::Response),
            Some(_) => None,
        }
    }

    pub fn test_name(&self) -> String {
        match self {
            Self::Verdict(name) => name.clone(),
            Self::Violations(test) | Self::Response(test) => test.to_string(),
        }
    }

    pub fn config_key(&self) -> &'static str {
        match self {
            Self::Verdict(_) => "tests",
            Self::Violations(_) => "mine.tests",
            Self::Response(_) => "response.tests",
        }
    }

    /// Whether the step that decided is stored too, as it is for plain Gang.
    pub fn has_steps(&self) -> bool {
        matches!(self, Self::Verdict(name) if name.parse::<Test>().is_ok_and(|test| test.scheduler() == Some(Scheduler::Gang)))
    }
}

/// The result of one measure for one set. Those of verdicts and violations are below [`Cell::SMALL`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cell(pub u32);

impl Cell {
    pub const SMALL: u32 = 63;
    /// The set was not searched, because its WCET schedule is not known to meet every deadline.
    pub const NOT_SEARCHED: Self = Self(1 << Kind::ALL.len());
    /// No response time was taken, for the same reason.
    pub const NOT_TIMED: Self = Self(u32::MAX);
    /// Response ratios are whole millionths, so that their sums are exact in any order.
    pub const MILLION: f64 = 1e6;

    pub fn of_verdict(verdict: Verdict) -> Self {
        Self(verdict as u32)
    }

    pub fn of_decision(decision: Decision) -> Self {
        Self(decision.verdict as u32 + 3 * decision.reason as u32)
    }

    pub fn verdict(self) -> Verdict {
        Verdict::ALL[self.0 as usize % 3]
    }

    pub fn reason(self) -> Reason {
        Reason::ALL[self.0 as usize / 3]
    }

    pub fn of_kinds(kinds: impl IntoIterator<Item = Kind>) -> Self {
        Self(kinds.into_iter().fold(0, |bits, kind| bits | 1 << kind as u32))
    }

    pub fn has(self, kind: Kind) -> bool {
        self.0 >> kind as u32 & 1 == 1
    }

    pub fn of_response(ratio: Option<f64>) -> Self {
        ratio
            .filter(|ratio| !ratio.is_nan())
            .map_or(Self::NOT_TIMED, |ratio| Self(((ratio * Self::MILLION).round() as u32).min(u32::MAX - 1)))
    }

    pub fn response(self) -> Option<f64> {
        (self != Self::NOT_TIMED).then(|| f64::from(self.0) / Self::MILLION)
    }
}
