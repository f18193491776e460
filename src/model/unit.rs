//! The size of a tick in the user's unit.

use std::fmt::Display;

use num_bigint::BigUint;

/// A tick is `step` × 10^-`decimals` of the unit that the user wrote times in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Unit {
    pub step: u64,
    pub decimals: u8,
}

impl Unit {
    /// Times are written in ticks.
    pub const TICKS: Self = Self::decimal(0);

    /// A tick is the last of this many decimal places.
    pub const fn decimal(decimals: u8) -> Self {
        Self { step: 1, decimals }
    }

    /// `ticks` in the user's unit, exactly, without trailing zeros.
    pub fn show(self, ticks: impl Display + Into<BigUint>) -> String {
        let decimals = usize::from(self.decimals);
        let digits = match self.step {
            1 => format!("{ticks:0>width$}", width = decimals + 1),
            step => format!("{:0>width$}", ticks.into() * step, width = decimals + 1),
        };
        let (whole, fraction) = digits.split_at(digits.len() - decimals);
        match fraction.trim_end_matches('0') {
            "" => whole.to_owned(),
            fraction => format!("{whole}.{fraction}"),
        }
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
            decimals: 2,
        };
        assert_eq!(
            [0u64, 1, 6, 4 << 60].map(|t| quarter.show(t)),
            ["0", "0.25", "1.5", "1152921504606846976"]
        );
    }
}
