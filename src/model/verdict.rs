//! Verdicts, how they were reached, and the work that they may take.

use std::fmt;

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
    pub(crate) const ALL: [Self; 3] = [Self::Schedulable, Self::Unschedulable, Self::Unknown];

    /// The word used in every output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Schedulable => "schedulable",
            Self::Unschedulable => "unschedulable",
            Self::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The step that gave a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reason {
    Wcet,
    Limited,
    Bound,
    Envelope,
    Prices,
    SplitEnvelope,
    Search,
    Exploration,
    Phases,
    Optimal,
    Budget,
    Custom,
}

impl Reason {
    pub const ALL: [Self; 12] = [
        Self::Wcet,
        Self::Limited,
        Self::Bound,
        Self::Envelope,
        Self::Prices,
        Self::SplitEnvelope,
        Self::Search,
        Self::Exploration,
        Self::Phases,
        Self::Optimal,
        Self::Budget,
        Self::Custom,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Wcet => "wcet",
            Self::Limited => "limited",
            Self::Bound => "bound",
            Self::Envelope => "envelope",
            Self::SplitEnvelope => "split-envelope",
            Self::Prices => "prices",
            Self::Search => "search",
            Self::Exploration => "exploration",
            Self::Optimal => "optimal",
            Self::Phases => "phases",
            Self::Budget => "budget",
            Self::Custom => "custom",
        }
    }
}

/// A verdict and the step that gave it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Decision {
    pub verdict: Verdict,
    pub reason: Reason,
}

impl Decision {
    pub const UNKNOWN: Self = Self {
        verdict: Verdict::Unknown,
        reason: Reason::Budget,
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

/// The work that one set may take under one test. It counts work and not time, so verdicts repeat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Jobs of one schedule. With n > 64 tasks, each job counts ⌈n / 64⌉ times.
    pub jobs: u64,
    /// Scenarios of the searches for a miss. One with j > 64 jobs counts ⌈j / 64⌉ times.
    pub scenarios: u64,
    /// Steps of the proofs for plain Gang, and as many again of the exploration.
    pub states: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            jobs: 10_000_000,
            scenarios: 4_000,
            states: 500_000,
        }
    }
}

/// What is left of a budget.
#[derive(Debug)]
pub(crate) struct Quota(pub u64);

impl Quota {
    /// `None` once the budget is gone.
    pub fn spend(&mut self, amount: usize) -> Option<()> {
        let left = self.0.checked_sub(amount as u64);
        self.0 = left.unwrap_or(0);
        left.map(drop)
    }
}

/// How many times a unit of work counts when it involves this many tasks or jobs.
pub(crate) fn weight(size: usize) -> u64 {
    size.div_ceil(64).max(1) as u64
}
