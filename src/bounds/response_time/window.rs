//! The outcome of a search for a bound on one response time.

use ganglab_model::Time;

/// A window is the time from the release of a job. Each analysis has its own rule by which a length
/// *passes*, and proves that the job is done within such a length.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ResponseWindow {
    Passes(Time),
    /// None of the lengths that were tried. That does not show a miss.
    NonePasses,
}

impl ResponseWindow {
    /// The shorter of those that pass.
    pub fn or_shorter(self, other: Self) -> Self {
        match (self, other) {
            (Self::Passes(own), Self::Passes(other)) => Self::Passes(own.min(other)),
            (Self::Passes(_), Self::NonePasses) => self,
            (Self::NonePasses, _) => other,
        }
    }
}
