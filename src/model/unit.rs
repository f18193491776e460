//! The size of a tick in the user's unit.

use std::fmt::Display;

/// A tick is 10^-decimals of the unit that the user wrote times in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Unit {
    pub decimals: u8,
}

impl Unit {
    /// Times are written in ticks.
    pub const TICKS: Self = Self { decimals: 0 };

    /// `ticks` in the user's unit, exactly, without trailing zeros.
    pub fn show(self, ticks: impl Display) -> String {
        let decimals = usize::from(self.decimals);
        let digits = format!("{ticks:0>width$}", width = decimals + 1);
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
        let milli = Unit { decimals: 3 };
        assert_eq!([0, 5, 1001, 2500, 30_000].map(|t| milli.show(t)), ["0", "0.005", "1.001", "2.5", "30"]);
    }
}
