//! Instants, and intervals of them.

/// An instant, or a difference of two. Instants stay within a few times of the horizon, so they
/// fit.
pub(crate) type Tick = i64;

/// The instants from `earliest` to `latest`, both included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Interval {
    pub earliest: Tick,
    pub latest: Tick,
}

impl Interval {
    /// Widening it by any interval gives that interval.
    pub const EMPTY: Self = Self {
        earliest: Tick::MAX,
        latest: Tick::MIN,
    };

    pub fn at(instant: Tick) -> Self {
        Self {
            earliest: instant,
            latest: instant,
        }
    }

    pub fn is_empty(self) -> bool {
        self.earliest > self.latest
    }

    /// Keeps what is in `other` too.
    pub fn narrow(&mut self, other: Self) {
        self.earliest = self.earliest.max(other.earliest);
        self.latest = self.latest.min(other.latest);
    }

    /// The sums of a value of each.
    pub fn plus(self, other: Self) -> Self {
        Self {
            earliest: self.earliest + other.earliest,
            latest: self.latest + other.latest,
        }
    }

    /// The differences of a value of each.
    pub fn minus(self, other: Self) -> Self {
        Self {
            earliest: self.earliest - other.latest,
            latest: self.latest - other.earliest,
        }
    }

    pub fn widen(&mut self, other: Self) {
        self.earliest = self.earliest.min(other.earliest);
        self.latest = self.latest.max(other.latest);
    }

    pub fn contains(self, other: Self) -> bool {
        self.earliest <= other.earliest && other.latest <= self.latest
    }

    pub fn shifted(self, ticks: Tick) -> Self {
        Self {
            earliest: self.earliest + ticks,
            latest: self.latest + ticks,
        }
    }
}
