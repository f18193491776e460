//! Exact decimals, so that 0.15 from a range is the same point as 0.15 typed alone.

use std::fmt;

use ganglab_model::{Time, Unit};

/// A number that is not negative, with at most nine decimal places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal {
    pub billionths: u64,
}

impl Decimal {
    pub const PLACES: u8 = 9;
    pub const ZERO: Self = Self { billionths: 0 };
    pub const ONE: Self = Self {
        billionths: 1_000_000_000,
    };

    pub fn to_f64(self) -> f64 {
        self.billionths as f64 / Self::ONE.billionths as f64
    }

    /// The value, if it is a whole number.
    pub fn whole(self) -> Option<u64> {
        self.billionths
            .is_multiple_of(Self::ONE.billionths)
            .then_some(self.billionths / Self::ONE.billionths)
    }

    /// This share of `time`, rounded down. The share is at most 1.
    pub fn floor_of(self, time: Time) -> Time {
        let one = Self::ONE.billionths;
        time / one * self.billionths + time % one * self.billionths / one
    }

    /// This share of `time`, rounded up. The share is at most 1.
    pub fn ceil_of(self, time: Time) -> Time {
        time - Self {
            billionths: Self::ONE.billionths - self.billionths,
        }
        .floor_of(time)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Unit::decimal(Self::PLACES).show(self.billionths))
    }
}
