//! Decimal numbers, read exactly and never through a float.

use std::str::FromStr;

use crate::error::{unknown, Error};

/// The most decimal places of a number.
const PLACES: i64 = 18;

/// The character that separates a number's fraction. The other of the two may group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalMark {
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
    pub(super) fn shown_by(cell: &str) -> Option<(Self, bool)> {
        let last = if cell[cell.rfind(['.', ','])?..].starts_with('.') { Self::Point } else { Self::Comma };
        let other = if last == Self::Point { Self::Comma } else { Self::Point };
        match (Number::parse(cell, last).is_ok(), Number::parse(cell, other).is_ok()) {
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
            _ => Err(Error::Input(unknown("decimal mark", name, &["point", "comma"]))),
        }
    }
}

/// `digits` × 10^-`decimals`, with no trailing zero in the fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Number {
    pub digits: u64,
    pub decimals: u8,
}

impl Number {
    /// The usual cell: a few plain digits.
    #[inline]
    pub(super) fn plain(cell: &[u8]) -> Option<Self> {
        if cell.is_empty() || cell.len() > 18 {
            return None;
        }
        let append = |value: u64, byte: &u8| byte.is_ascii_digit().then(|| value * 10 + u64::from(byte - b'0'));
        Some(Self { digits: cell.iter().try_fold(0, append)?, decimals: 0 })
    }

    /// Reads `5`, `5.0`, `+2.5`, `1e3` or `1,000`. The error completes a sentence about the cell.
    pub fn parse(cell: &str, mark: DecimalMark) -> Result<Self, &'static str> {
        const NOT_A_NUMBER: &str = "is not a number";
        let (point, group) = mark.characters();
        let negative = cell.strip_prefix(['-', '\u{2212}']);
        let unsigned = negative.or(cell.strip_prefix('+')).unwrap_or(cell);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i16>().map_err(|_| NOT_A_NUMBER)?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
        let groups: Vec<&str> = whole.split([group, ' ', '\u{a0}', '\u{202f}', '\'', '_']).collect();
        let grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|part| part.len() == 3);
        let digits = groups.concat() + fraction;
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) || (groups.len() > 1 && !grouped) {
            return Err(NOT_A_NUMBER);
        }
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(Self::default());
        }
        if negative.is_some() {
            return Err("is negative");
        }
        let power = i64::from(exponent) + (digits.len() - significant.len()) as i64 - fraction.len() as i64;
        if power < -PLACES {
            return Err("has more than 18 decimal places");
        }
        let scaled =
            || significant.parse::<u64>().ok()?.checked_mul(10u64.checked_pow(u32::try_from(power.max(0)).ok()?)?);
        Ok(Self { digits: scaled().ok_or("is beyond the limit of 10^18 ticks")?, decimals: (-power).max(0) as u8 })
    }

    /// The number in units of 10^-`decimals`, if it is a whole number of them and fits.
    #[inline]
    pub fn scaled(self, decimals: u8) -> Option<u64> {
        match decimals.checked_sub(self.decimals)? {
            0 => Some(self.digits),
            more => self.digits.checked_mul(10u64.checked_pow(more.into())?),
        }
    }

    /// The number as a width or a processor count.
    pub(super) fn count(self) -> Result<u32, &'static str> {
        u32::try_from(self.scaled(0).ok_or("is not a whole number")?)
            .map_err(|_| "is far beyond the limit on processors")
    }
}

/// A number that may be negative, such as a priority, as a key that sorts as the numbers do.
pub(super) fn signed_key(cell: &str, mark: DecimalMark) -> Result<i128, &'static str> {
    let magnitude = cell.strip_prefix(['-', '\u{2212}']);
    let number = Number::parse(magnitude.unwrap_or(cell), mark)?;
    let key = i128::from(number.digits) * 10i128.pow(PLACES as u32 - u32::from(number.decimals));
    Ok(if magnitude.is_some() { -key } else { key })
}
