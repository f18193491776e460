//! `--tick`: rounds the times of a file that has more digits than it means, and suggests a tick for
//! one.

use std::str::FromStr;

use num_bigint::BigUint;
use num_integer::Integer;

use super::names::Field;
use super::number::{DecimalMark, Number};
use super::raw::{RawRow, RawSet};
use crate::error::Error;
use crate::model::{Time, Unit, MAX_TIME};

/// A suggested tick leaves the shortest wcet this many digits.
const DIGITS_OF_A_WCET: i32 = 3;
/// A time with no more digits than this was written on purpose, so a suggested tick keeps it as it
/// is.
const DELIBERATE_DIGITS: u32 = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Rounding {
    Up,
    Down,
    Nearest,
}

/// Each field with its name. Execution times, jitter and deadlines go the way that is harder to
/// schedule.
const ROUNDINGS: [(Field, &str, Rounding); Field::COUNT] = [
    (Field::Wcet, "wcet", Rounding::Up),
    (Field::Jitter, "jitter", Rounding::Up),
    (Field::Bcet, "bcet", Rounding::Down),
    (Field::Deadline, "deadline", Rounding::Down),
    (Field::Period, "period", Rounding::Nearest),
    (Field::Start, "offset or release", Rounding::Nearest),
    (Field::Actual, "actual time", Rounding::Nearest),
    (Field::ActualJitter, "actual jitter", Rounding::Nearest),
];

/// The tick that a user asks for, in the unit of the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Tick(pub Unit);

impl FromStr for Tick {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match Number::parse(text.trim(), DecimalMark::Point) {
            Ok(Number { digits, decimals }) if digits > 0 && !text.contains(',') => {
                Ok(Self(Unit {
                    step: digits,
                    decimals,
                }))
            }
            _ => Err(Error::Input(
                "it must be a number above 0 in the unit of the file, such as 0.001".into(),
            )),
        }
    }
}

impl Tick {
    /// The ticks of a time, and whether they are all of it. `None` if they are too many.
    fn round(self, time: Number, rounding: Rounding) -> Option<(Time, bool)> {
        let scaled = |digits: u64, places: u8| BigUint::from(10u8).pow(places.into()) * digits;
        let tick = scaled(self.0.step, time.decimals);
        let (below, rest) = scaled(time.digits, self.0.decimals).div_rem(&tick);
        let is_exact = rest == BigUint::ZERO;
        let goes_up = match rounding {
            Rounding::Up => !is_exact,
            Rounding::Down => false,
            Rounding::Nearest => rest * 2u8 >= tick,
        };
        let ticks = Time::try_from(below + u8::from(goes_up))
            .ok()
            .filter(|&ticks| ticks <= MAX_TIME)?;
        Some((ticks, is_exact))
    }

    /// Turns every time of some sets into whole ticks. Returns what the user should know, if any
    /// time has moved.
    pub(super) fn apply(self, sets: &mut [RawSet], file: &str) -> Result<Option<String>, Error> {
        let tick = self.0.show(1u8);
        let mut moves = Vec::new();
        for (field, name, rounding) in ROUNDINGS {
            let mut moved = 0usize;
            let mut example = None;
            let mut round_row = |row: &mut RawRow| {
                let Some(time) = row.get(field) else {
                    return Ok(());
                };
                let refuse = |cause: &str| {
                    Error::at(file, row.line as usize, format!("{name} {time} {cause}"))
                };
                let (ticks, is_exact) = match time.ticks(self.0) {
                    Some(ticks) => (ticks, true),
                    None => self.round(time, rounding).ok_or_else(|| {
                        refuse(&format!("is beyond the limit of 10^18 ticks of {tick}"))
                    })?,
                };
                let ticks = match field {
                    Field::Period | Field::Deadline if ticks == 0 && !is_exact => {
                        return Err(refuse(&format!(
                            "rounds to 0 with --tick {tick}; choose a finer tick"
                        )));
                    }
                    // No job runs for less than a tick.
                    Field::Bcet | Field::Actual if !is_exact => ticks.max(1),
                    _ => ticks,
                };
                if !is_exact {
                    moved += 1;
                    example.get_or_insert_with(|| {
                        format!("line {}: {time} to {}", row.line, self.0.show(ticks))
                    });
                }
                row.set(
                    field,
                    Number {
                        digits: ticks,
                        decimals: 0,
                    },
                );
                Ok(())
            };
            sets.iter_mut()
                .try_for_each(|set| set.change_times(&mut round_row))?;
            let direction = match rounding {
                Rounding::Up => "up",
                Rounding::Down => "down",
                Rounding::Nearest => "to the nearest",
            };
            let rows = if moved == 1 { "row" } else { "rows" };
            moves
                .extend(example.map(|example| {
                    format!("the {name} of {moved} {rows} {direction} ({example})")
                }));
        }
        Ok((!moves.is_empty()).then(|| {
            format!(
                "{file}: --tick {tick} rounded {}. The verdicts are about the rounded set",
                moves.join(", ")
            )
        }))
    }

    /// A power of ten that moves no wcet by more than 1%, and keeps the short numbers, if the
    /// longest time allows that.
    pub(super) fn suggested(sets: &[RawSet]) -> Self {
        let mut needed = 0;
        let mut allowed = i32::from(u8::MAX);
        for row in sets.iter().flat_map(RawSet::timed) {
            for (field, ..) in ROUNDINGS {
                let Some(time) = row.get(field).filter(|time| time.digits > 0) else {
                    continue;
                };
                let length = time.digits.ilog10() + 1;
                let whole_digits = length as i32 - i32::from(time.decimals);
                let places = match field {
                    _ if length <= DELIBERATE_DIGITS => time.decimals.into(),
                    Field::Wcet | Field::Period | Field::Deadline => {
                        DIGITS_OF_A_WCET - whole_digits
                    }
                    Field::Start
                    | Field::Bcet
                    | Field::Actual
                    | Field::Jitter
                    | Field::ActualJitter => 0,
                };
                // A rounded period moves every later release, so it keeps as many digits again.
                let is_rounded_period = field == Field::Period && length > DELIBERATE_DIGITS;
                needed = needed.max(
                    places
                        + if is_rounded_period {
                            DIGITS_OF_A_WCET
                        } else {
                            0
                        },
                );
                allowed = allowed.min(MAX_TIME.ilog10() as i32 - whole_digits);
            }
        }
        Self(Unit::decimal(needed.min(allowed).clamp(0, 18) as u8))
    }
}
