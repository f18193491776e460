//! The sizes to which sets are enlarged. Each scale rises in levels, since a test may be too slow
//! for its top.

use std::fmt;

use super::ranges::{Ranges, Span};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    Periods,
    Processors,
    Tasks,
    /// Long periods on many processors, where a product of the two overflows.
    Products,
}

/// About the longest period of a set, its processors or its tasks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Level {
    pub scale: Scale,
    pub size: u64,
}

impl Scale {
    /// Those that enlarge one kind of number.
    pub(crate) const SINGLE: [Self; 3] = [Self::Periods, Self::Processors, Self::Tasks];

    /// Its levels within some ranges, rising. The last is the top of the range.
    pub(crate) fn levels(self, ranges: &Ranges) -> Vec<Level> {
        // The first lie just above what small sets have. Later ones pass the powers of two.
        let (span, first, factor): (Span, u64, u64) = match self {
            Self::Periods => (ranges.periods, 1000, 10),
            Self::Processors => (ranges.processors, 40, 2),
            Self::Tasks => (ranges.tasks, 10, 2),
            Self::Products => (ranges.periods, 1_000_000, 1000),
        };
        let sizes = std::iter::successors(Some(first), |size| size.checked_mul(factor));
        let mut sizes = Vec::from_iter(sizes.take_while(|&size| size < span.high));
        sizes.retain(|&size| size > span.low);
        if 2 * span.high > first {
            sizes.push(span.high);
        }
        sizes
            .into_iter()
            .map(|size| Level { scale: self, size })
            .collect()
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.scale {
            Scale::Periods => write!(f, "periods of up to {}", self.size),
            Scale::Processors => write!(f, "up to {} processors", self.size),
            Scale::Tasks => write!(f, "up to {} tasks", self.size),
            Scale::Products => write!(f, "many processors and periods of up to {}", self.size),
        }
    }
}
