//! The weighted work of the interfering tasks in one window, and how far a search may then skip.

use ganglab_model::Time;

use super::workload::Work;

/// Σ weight_i · I_i in one window, and how it grows with the window.
pub(crate) struct Demand {
    pub total: u128,
    /// The weight of the terms that rise as fast as B does.
    slope: u128,
    /// For how many more ticks all of those do.
    straight: Time,
}

impl Demand {
    pub const NONE: Self = Self {
        total: 0,
        slope: 0,
        straight: Time::MAX,
    };

    /// Adds the term of one interfering task, with its work capped at B = `blocked`.
    #[inline]
    pub fn add(&mut self, weight: u64, work: Work, blocked: Time) {
        let interference = work.ticks.min(blocked);
        self.total += u128::from(weight) * u128::from(interference);
        // A term that is capped at B also rises, until B has caught up with the work.
        let beyond_the_cap = work.ticks.saturating_sub(blocked);
        let rising = work.rising.saturating_add(beyond_the_cap);
        if rising > 0 {
            self.slope += u128::from(weight);
            self.straight = self.straight.min(rising);
        }
    }

    /// The ticks to the next window that may pass, from one whose demand is `excess` above a
    /// threshold that rises by `needed` a tick.
    ///
    /// The plain iteration uses only that the demand never falls, so it takes one tick at a time
    /// while terms rise as fast as B does. This also follows those terms to the end of their slope,
    /// so the cost does not depend on the size of a tick.
    #[inline]
    pub fn stride(&self, excess: u128, needed: u128) -> Time {
        let plain = excess / needed + 1;
        let until_overtaken = if self.slope >= needed {
            u128::MAX
        } else {
            excess / (needed - self.slope) + 1
        };
        let along_the_slope = until_overtaken.min(u128::from(self.straight));
        Time::try_from(along_the_slope.max(plain)).unwrap_or(Time::MAX)
    }
}
