//! Units of time, and of rates. Each is a thousand times the one before, so converting between them
//! is exact.

use super::number::Number;

const SPELLINGS: [&str; 5] = [
    "ps picosecond picoseconds",
    "ns nsec nsecs nanos nanosecond nanoseconds",
    "us µs μs usec µsec μsec usecs micros microsecond microseconds",
    "ms msec msecs millis millisecond milliseconds",
    "s sec secs second seconds",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TimeUnit(u8);

impl TimeUnit {
    pub fn named(word: &str) -> Option<Self> {
        let position = SPELLINGS
            .iter()
            .position(|names| names.split(' ').any(|name| name.eq_ignore_ascii_case(word)))?;
        Some(Self(position as u8))
    }

    pub fn name(self) -> &'static str {
        SPELLINGS[usize::from(self.0)]
            .split(' ')
            .next()
            .unwrap_or("")
    }

    /// As a paper writes it.
    pub fn symbol(self) -> &'static str {
        match self.name() {
            "us" => "µs",
            name => name,
        }
    }

    /// A number of this unit in a `finer` one. `None` if it does not fit.
    pub fn convert(self, number: Number, finer: Self) -> Option<Number> {
        let places = 3 * (self.0 - finer.0);
        let decimals = number.decimals.saturating_sub(places);
        Some(Number {
            digits: number.scaled(decimals + places)?,
            decimals,
        })
    }
}

/// What a number counts: a time in some unit, or a rate per that unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Scale {
    pub unit: TimeUnit,
    pub is_rate: bool,
}

impl Scale {
    pub fn named(word: &str) -> Option<Self> {
        let per = |unit: &str| {
            Some(Self {
                unit: TimeUnit::named(unit)?,
                is_rate: true,
            })
        };
        match word.to_lowercase().as_str() {
            "hz" | "hertz" | "fps" => per("s"),
            "khz" | "kilohertz" => per("ms"),
            _ => Some(Self {
                unit: TimeUnit::named(word)?,
                is_rate: false,
            }),
        }
    }

    /// The number and the scale of a cell such as `10ms`, `2.5 s` or `200 Hz`.
    pub fn split(cell: &str) -> (&str, Option<Self>) {
        let number = cell.trim_end_matches(char::is_alphabetic);
        Self::named(&cell[number.len()..])
            .map_or((cell, None), |scale| (number.trim_end(), Some(scale)))
    }
}
