//! Decimal numbers, read exactly and never through a float.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_rational::BigRational;

use ganglab_model::error::{unknown, Error};
use ganglab_model::Unit;

/// The most decimal places of a number.
const PLACES: i64 = 18;
/// The most of a time, which may still be rounded to a tick.
const PLACES_OF_A_TIME: i64 = 200;
/// A `u64` holds any number of this many digits.
const DIGITS: usize = 19;
const NOT_A_NUMBER: &str = "is not a number";
const BEYOND_THE_LIMIT: &str = "is beyond the limit of 10^18 ticks";

/// The character that separates a number's fraction. The other of the two may group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    fn characters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }

    /// The mark that a cell shows, and whether it could be read the other way too, as `1,000` can.
    pub(crate) fn shown_by(cell: &str) -> Option<(Self, bool)> {
        let last = if cell[cell.rfind(['.', ','])?..].starts_with('.') {
            Self::Point
        } else {
            Self::Comma
        };
        let other = if last == Self::Point {
            Self::Comma
        } else {
            Self::Point
        };
        match (
            Number::parse_time(cell, last).is_ok(),
            Number::parse_time(cell, other).is_ok(),
        ) {
            (true, either) => Some((last, either)),
            (false, true) => Some((other, false)),
            (false, false) => None,
        }
    }
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "point" => Ok(Self::Point),
            "comma" => Ok(Self::Comma),
            _ => Err(Error::Input(unknown(
                "decimal mark",
                name,
                &["point", "comma"],
            ))),
        }
    }
}

/// `digits` × 10^-`decimals`, with no trailing zero in the fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Number {
    pub digits: u64,
    pub decimals: u8,
}

impl Number {
    /// The usual cell: a few plain digits.
    #[inline]
    pub(crate) fn plain(cell: &[u8]) -> Option<Self> {
        if cell.is_empty() || cell.len() > 18 {
            return None;
        }
        let append = |value: u64, byte: &u8| {
            byte.is_ascii_digit()
                .then(|| value * 10 + u64::from(byte - b'0'))
        };
        Some(Self {
            digits: cell.iter().try_fold(0, append)?,
            decimals: 0,
        })
    }

    /// Reads `5`, `5.0`, `+2.5`, `1e3` or `1,000`. The error completes a sentence about the cell.
    pub fn parse(cell: &str, mark: DecimalMark) -> Result<Self, &'static str> {
        let (digits, power) = Self::digits_and_power(cell, mark)?;
        if power < -PLACES {
            return Err("has more than 18 decimal places");
        }
        Self::of_digits(&digits, power)
    }

    /// The same for a time, which may have any number of digits. See [`Self::shortened`].
    pub(crate) fn parse_time(cell: &str, mark: DecimalMark) -> Result<Self, &'static str> {
        let (digits, power) = Self::digits_and_power(cell, mark)?;
        Self::shortened(&digits, power)
    }

    /// The same with every digit.
    pub(crate) fn ratio_of_any_length(
        cell: &str,
        mark: DecimalMark,
    ) -> Result<BigRational, &'static str> {
        let (digits, power) = Self::digits_and_power(cell, mark)?;
        let digits: BigInt = digits.parse().map_err(|_| NOT_A_NUMBER)?;
        let power = i32::try_from(power).map_err(|_| NOT_A_NUMBER)?;
        Ok(power_of_ten(power) * digits)
    }

    pub(crate) fn ratio(self) -> BigRational {
        power_of_ten(-i32::from(self.decimals)) * BigInt::from(self.digits)
    }

    /// A time that is not negative. See [`Self::shortened`].
    pub(crate) fn of_ratio(value: &BigRational) -> Result<Self, &'static str> {
        let scaled = value * power_of_ten(PLACES_OF_A_TIME as i32);
        // A last 1 stands for all further digits.
        let digits = format!("{}{}", scaled.to_integer(), u8::from(!scaled.is_integer()));
        let exponent = PLACES_OF_A_TIME + 1;
        Self::parse_time(&format!("{digits}e-{exponent}"), DecimalMark::Point)
    }

    /// Of too many digits it keeps the first 18, and a 1 for all the rest. That is more than 10^18
    /// ticks, so it can only be used once it is rounded, and it rounds as the whole number does.
    fn shortened(digits: &str, power: i64) -> Result<Self, &'static str> {
        match digits.len().saturating_sub(DIGITS) {
            0 => Self::of_digits(digits, power),
            cut => Self::of_digits(&format!("{}1", &digits[..DIGITS - 1]), power + cut as i64),
        }
    }

    /// `digits` × 10^`power`.
    fn of_digits(digits: &str, power: i64) -> Result<Self, &'static str> {
        if power < -PLACES_OF_A_TIME {
            return Err("has too many decimal places");
        }
        let scaled = || {
            digits
                .parse::<u64>()
                .ok()?
                .checked_mul(10u64.checked_pow(u32::try_from(power.max(0)).ok()?)?)
        };
        Ok(Self {
            digits: scaled().ok_or(BEYOND_THE_LIMIT)?,
            decimals: (-power).max(0) as u8,
        })
    }

    /// The digits of a cell without zeros at either end, and the power of ten that goes with them.
    fn digits_and_power(cell: &str, mark: DecimalMark) -> Result<(String, i64), &'static str> {
        let (point, group) = mark.characters();
        let negative = cell.strip_prefix(['-', '\u{2212}']);
        let unsigned = negative.or(cell.strip_prefix('+')).unwrap_or(cell);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => {
                (mantissa, exponent.parse::<i16>().map_err(|_| NOT_A_NUMBER)?)
            }
            None => (unsigned, 0),
        };
        let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
        let groups: Vec<&str> = whole
            .split([group, ' ', '\u{a0}', '\u{202f}', '\'', '_'])
            .collect();
        let grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|part| part.len() == 3);
        let digits = groups.concat() + fraction;
        if digits.is_empty()
            || !digits.bytes().all(|byte| byte.is_ascii_digit())
            || (groups.len() > 1 && !grouped)
        {
            return Err(NOT_A_NUMBER);
        }
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(("0".into(), 0));
        }
        if negative.is_some() {
            return Err("is negative");
        }
        let power =
            i64::from(exponent) + (digits.len() - significant.len()) as i64 - fraction.len() as i64;
        Ok((significant.trim_start_matches('0').to_owned(), power))
    }

    /// The sum of two times, if it fits. See [`Self::shortened`].
    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        let decimals = self.decimals.max(other.decimals);
        Self::of_units(self.units(decimals) + other.units(decimals), decimals)
    }

    /// The difference of two times, unless it is negative. See [`Self::shortened`].
    pub(crate) fn minus(self, other: Self) -> Option<Self> {
        let decimals = self.decimals.max(other.decimals);
        if decimals == 0 {
            let digits = self.digits.checked_sub(other.digits)?;
            return Some(Self { digits, decimals });
        }
        Self::of_units(self.units(decimals) - other.units(decimals), decimals)
    }

    /// The number in units of 10^-`decimals`, which are no coarser than its own.
    fn units(self, decimals: u8) -> BigInt {
        BigInt::from(10).pow((decimals - self.decimals).into()) * self.digits
    }

    fn of_units(units: BigInt, decimals: u8) -> Option<Self> {
        Self::parse_time(&format!("{units}e-{decimals}"), DecimalMark::Point).ok()
    }

    /// The number in units of 10^-`decimals`, if it is a whole number of them and fits.
    #[inline]
    pub fn scaled(self, decimals: u8) -> Option<u64> {
        match decimals.checked_sub(self.decimals)? {
            0 => Some(self.digits),
            _ if self.digits == 0 => Some(0),
            more => self.digits.checked_mul(10u64.checked_pow(more.into())?),
        }
    }

    /// The number as a width or a processor count.
    pub(crate) fn count(self) -> Result<u32, &'static str> {
        u32::try_from(self.scaled(0).ok_or("is not a whole number")?)
            .map_err(|_| "is far beyond the limit on processors")
    }
}

fn power_of_ten(power: i32) -> BigRational {
    BigRational::from(BigInt::from(10)).pow(power)
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = Unit::decimal(self.decimals).show(self.digits);
        // Its last digit may stand for many.
        if self.decimals > 0 && self.digits.checked_ilog10() >= Some(DIGITS as u32 - 1) {
            shown.pop();
            shown.push('…');
        }
        f.write_str(&shown)
    }
}

/// A number that may be negative, such as a priority, as a key that sorts as the numbers do.
pub(crate) fn signed_key(cell: &str, mark: DecimalMark) -> Result<i128, &'static str> {
    let magnitude = cell.strip_prefix(['-', '\u{2212}']);
    let number = Number::parse(magnitude.unwrap_or(cell), mark)?;
    let key = i128::from(number.digits) * 10i128.pow(PLACES as u32 - u32::from(number.decimals));
    Ok(if magnitude.is_some() { -key } else { key })
}
