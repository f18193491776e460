//! A decision with what backs it.

use super::method::Method;
use crate::exact::{DistantMiss, MissingRun, Scenario};
use crate::model::{Decision, Size, Verdict};

/// What backs a verdict.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Evidence {
    None,
    /// The analytical test at this position of [`BOUNDS`](crate::bounds::BOUNDS) accepts the set.
    Proof(usize),
    /// Execution times with which a job misses, although none does at WCET.
    Scenario(Scenario),
    /// A miss of the WCET schedule, far from time 0.
    Distant(DistantMiss),
    /// Sporadic releases with which a job misses.
    Run(MissingRun),
    /// This other exact test has the same verdict: a pass if it covers the one asked for, and a
    /// miss if it is covered.
    Carried(Method),
    /// The test passes with these sizes, by row.
    Sizes(Vec<Size>),
    /// It passes with the widths of `min-width`, and then has the same schedules.
    AtLeastWidths,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Finding {
    pub decision: Decision,
    pub evidence: Evidence,
}

impl Finding {
    pub fn is(&self, verdict: Verdict) -> bool {
        self.decision.verdict == verdict
    }
}

impl From<Decision> for Finding {
    fn from(decision: Decision) -> Self {
        Self {
            decision,
            evidence: Evidence::None,
        }
    }
}
