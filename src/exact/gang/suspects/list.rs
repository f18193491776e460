//! What the proofs and the searches need to know of the suspects of a task set or a job set.

use crate::exact::gang::envelope_window::EnvelopeWindow;
use crate::exact::gang::window::Window;
use crate::model::Time;

/// How long before the release of a suspect its window starts.
#[derive(Debug, Clone, Copy)]
pub(in crate::exact) struct Lead {
    /// In quarters of the suspect's relative deadline.
    pub quarters: u64,
}

impl Lead {
    pub const fn quarters(quarters: u64) -> Self {
        Self { quarters }
    }

    /// The start of the window of a job, which is never before time 0.
    pub fn start(self, release: Time, relative_deadline: Time) -> Time {
        let ticks = relative_deadline.saturating_mul(self.quarters) / 4;
        release.saturating_sub(ticks)
    }
}

/// How likely a suspect seems to miss: the work that it may have left at its deadline, in
/// thousandths of its wcet. It only sets the order in which suspects are tried.
pub(in crate::exact) fn suspicion(excess: Time, wcet: Time) -> u128 {
    u128::from(excess) * 1000 / u128::from(wcet)
}

/// Some suspects, numbered from 0 by falling [`suspicion`], and the jobs around each.
pub(in crate::exact) trait Suspects {
    /// How the set names a job.
    type Id;
    /// A scenario of the whole set that misses.
    type Witness;

    fn count(&self) -> usize;

    /// Whether there is no other suspect, so that clearing these proves the set.
    fn is_complete(&self) -> bool;

    /// The windows in which a suspect must be cleared, each starting from the envelope. `None` if
    /// one is too large.
    fn envelope_windows(&self, suspect: usize, lead: Lead) -> Option<Vec<EnvelopeWindow>>;

    /// The window that starts from the WCET schedule. `None` if it is too large, or if that
    /// schedule misses before it.
    fn wcet_window(&self, suspect: usize, lead: Lead) -> Option<Window<Self::Id>>;

    /// Runs the whole schedule with these execution times for the jobs of such a window. `None`
    /// unless some job misses.
    fn replay(&self, window: &Window<Self::Id>, actual: &[Time]) -> Option<Self::Witness>;
}
