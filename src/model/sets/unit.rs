//! The size of a tick in the user's unit.

use std::fmt::Display;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

/// The decimal form of a fraction is exact to 10^-this of a tick.
const PLACES_OF_A_TICK: u32 = 12;

/// A tick is `step` × 10^-`decimals` / `divisor` of the unit that the user wrote times in. The
/// divisor shares no factor with ten.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unit {
    pub step: u64,
    pub decimals: u8,
    pub divisor: u32,
}

impl Unit {
    /// Times are written in ticks.
    pub const TICKS: Self = Self::decimal(0);

    /// A tick is the last of this many decimal places.
    pub const fn decimal(decimals: u8) -> Self {
        Self {
            step: 1,
            decimals,
            divisor: 1,
        }
    }

    /// One tick in the user's unit.
    pub fn tick(self) -> BigRational {
        let below = BigInt::from(10).pow(self.decimals.into()) * self.divisor;
        BigRational::new(self.step.into(), below)
    }

    /// Whether every time is a whole number in the user's unit.
    pub fn is_whole(self) -> bool {
        self.decimals == 0 && self.divisor == 1
    }

    /// `ticks` in the user's unit, exactly: as a decimal such as `2.5`, or else as a fraction such
    /// as `50/3`.
    pub fn show(self, ticks: impl Display + Into<BigUint>) -> String {
        if self.step == 1 && self.divisor == 1 {
            return with_point(ticks, self.decimals.into());
        }
        let ticks: BigUint = ticks.into();
        let steps = &ticks * self.step;
        if &steps % self.divisor == BigUint::ZERO {
            return with_point(steps / self.divisor, self.decimals.into());
        }
        (self.tick() * BigInt::from(ticks)).to_string()
    }

    /// The same where only a decimal will do, as in JSON. A fraction is cut short.
    pub fn show_decimal(self, ticks: impl Display + Into<BigUint>) -> String {
        if self.divisor == 1 {
            return self.show(ticks);
        }
        let more_places = self.divisor.ilog10() + 1 + PLACES_OF_A_TICK;
        let digits = ticks.into() * self.step * BigUint::from(10u8).pow(more_places) / self.divisor;
        with_point(digits, usize::from(self.decimals) + more_places as usize)
    }
}

/// `digits` × 10^-`decimals`, without trailing zeros.
fn with_point(digits: impl Display, decimals: usize) -> String {
    let digits = format!("{digits:0>width$}", width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    match fraction.trim_end_matches('0') {
        "" => whole.to_owned(),
        fraction => format!("{whole}.{fraction}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_come_back_as_exact_decimals() {
        let milli = Unit::decimal(3);
        assert_eq!(
            [0u64, 5, 1001, 2500, 30_000].map(|t| milli.show(t)),
            ["0", "0.005", "1.001", "2.5", "30"]
        );
        let quarter = Unit {
            step: 25,
            ..Unit::decimal(2)
        };
        assert_eq!(
            [0u64, 1, 6, 4 << 60].map(|t| quarter.show(t)),
            ["0", "0.25", "1.5", "1152921504606846976"]
        );
    }

    #[test]
    fn a_fraction_is_shown_only_where_no_decimal_is_exact() {
        let thirtieth = Unit {
            divisor: 3,
            ..Unit::decimal(1)
        };
        assert_eq!(
            [0u64, 1, 48, 500].map(|t| thirtieth.show(t)),
            ["0", "1/30", "1.6", "50/3"]
        );
        assert_eq!(
            [48u64, 500].map(|t| thirtieth.show_decimal(t)),
            ["1.6", "16.66666666666666"]
        );
    }
}
