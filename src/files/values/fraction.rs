//! Times that no decimal can hold, such as `50/3` or the period of 30 Hz.
//!
//! A set with such times gets a tick that is a fraction too. All its times are multiplied by the
//! least common multiple of their divisors, and its tick is divided by that.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use ganglab_model::{Unit, MAX_TIME};

use super::number::{DecimalMark, Number};
use crate::headers::names::Field;
use crate::sets::raw::{Place, RawRow, RawSet};

/// A decimal number over a divisor that shares no factor with it or with ten.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fraction {
    pub numerator: Number,
    pub divisor: u32,
}

impl From<Number> for Fraction {
    fn from(numerator: Number) -> Self {
        Self {
            numerator,
            divisor: 1,
        }
    }
}

impl Fraction {
    /// Reads a time such as `2.5` or `50/3`. The error completes a sentence about the cell.
    pub fn parse(cell: &str, mark: DecimalMark) -> Result<Self, &'static str> {
        let Some((above, below)) = cell.split_once('/') else {
            return Number::parse_time(cell, mark).map(Self::from);
        };
        let above = Number::parse_time(above.trim(), mark)?;
        let below = Number::parse_time(below.trim(), mark)?;
        if below.digits == 0 {
            return Err("divides by zero");
        }
        Self::quotient(above, below)
    }

    /// The period of a rate.
    pub fn inverse(self) -> Result<Self, &'static str> {
        if self.numerator.digits == 0 {
            return Err("is a rate of zero");
        }
        let divisor = Number {
            digits: self.divisor.into(),
            decimals: 0,
        };
        Self::quotient(divisor, self.numerator)
    }

    /// If its parts are too long, it becomes a long decimal, which only `--tick` makes usable.
    fn quotient(above: Number, below: Number) -> Result<Self, &'static str> {
        match Self::exact_quotient(above, below) {
            Some(exact) => Ok(exact),
            None => Number::of_ratio(&(above.ratio() / below.ratio())).map(Self::from),
        }
    }

    fn exact_quotient(above: Number, below: Number) -> Option<Self> {
        let shared = above.digits.gcd(&below.digits);
        let mut digits = above.digits / shared;
        let mut divisor = below.digits / shared;
        let mut power = i32::from(below.decimals) - i32::from(above.decimals);
        // To divide by 2 is to multiply by 5 / 10, and the other way round.
        for (factor, cofactor) in [(10, 1), (2, 5), (5, 2)] {
            while divisor.is_multiple_of(factor) {
                divisor /= factor;
                digits = digits.checked_mul(cofactor)?;
                power -= 1;
            }
        }
        Some(Self {
            numerator: Number::parse(&format!("{digits}e{power}"), DecimalMark::Point).ok()?,
            divisor: divisor.try_into().ok()?,
        })
    }
}

/// Whether a cell such as `4/8` or `3 / 5` is more likely two numbers than one fraction.
pub(crate) fn may_be_a_range(cell: &str) -> bool {
    let whole = |part: &str| part.parse::<u64>().ok();
    let parts = cell
        .split_once('/')
        .and_then(|(above, below)| whole(above).zip(whole(below)));
    cell.contains(' ')
        || parts.is_some_and(|(above, below)| above <= below && above.gcd(&below) > 1)
}

/// Makes every time of a set a decimal number, and gives the set the `divisor` of them all.
pub(crate) fn clear_fractions(set: &mut RawSet) {
    if set.divisors.is_empty() {
        return;
    }
    let common = common_divisor(set);
    set.divisor = common.unwrap_or(1);
    let divisors = std::mem::take(&mut set.divisors);
    let cleared = |time: Number, divisor: u32| match common {
        Some(common) => Number {
            digits: time.digits * u64::from(common / divisor),
            ..time
        },
        // It becomes a long decimal, for which the user is asked to give a tick.
        None => Number::of_ratio(&(time.ratio() / BigInt::from(divisor))).unwrap_or(time),
    };
    let Ok(()) = set.change_times(|place: Place, row: &mut RawRow| {
        for field in Field::ALL {
            if let Some(time) = row.get(field) {
                let divisor = divisors.get(&(place, field)).copied().unwrap_or(1);
                row.set(field, cleared(time, divisor));
            }
        }
        Ok::<(), std::convert::Infallible>(())
    });
}

/// `None` if so fine a tick may make a time too many ticks.
fn common_divisor(set: &RawSet) -> Option<u32> {
    let lcm = |common: u32, divisor: &u32| (common / common.gcd(divisor)).checked_mul(*divisor);
    let common = set.divisors.values().try_fold(1, lcm)?;
    let decimals = set.decimals();
    let fits = |time: Number| {
        let ticks = time.scaled(decimals);
        ticks.is_some_and(|ticks| ticks <= MAX_TIME / u64::from(common))
    };
    set.timed()
        .flat_map(RawRow::times)
        .all(fits)
        .then_some(common)
}

/// A time of any length as a number of ticks. The error completes a sentence about the text.
///
/// JSON and CSV outputs have only the first digits of a fraction, so those are taken for it.
pub fn whole_ticks(text: &str, mark: DecimalMark, unit: Unit) -> Result<BigUint, &'static str> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let above = Number::ratio_of_any_length(above.trim(), mark)?;
    let below = Number::ratio_of_any_length(below.trim(), mark)?;
    if below.is_zero() {
        return Err("divides by zero");
    }
    let ticks = above / below / unit.tick();
    let nearest = ticks.round();
    let error = (&ticks - &nearest).abs();
    let is_cut_short = unit.divisor > 1 && error < BigRational::new(1.into(), 1_000_000.into());
    if error.is_zero() || is_cut_short {
        Ok(nearest.to_integer().magnitude().clone())
    } else {
        Err("is no whole number of ticks")
    }
}

#[cfg(test)]
mod tests {
    use ganglab_generate::between;
    use ganglab_model::Task;
    use ganglab_reference as reference;
    use ganglab_reference::pick;

    use super::*;
    use crate::tests::formats::{first_tasks, on_two, read_with};
    use crate::{sets_in, task_set_csv, Hints, Sets};

    fn ratio(above: u64, below: u64) -> BigRational {
        BigRational::new(above.into(), below.into())
    }

    #[test]
    fn fractions_and_rates_are_read_and_written_exactly() {
        let random = &mut reference::random("fractions");
        let hints = Hints {
            processors: Some(2),
            ..Hints::default()
        };
        for _ in 0..500 {
            let mut text = "wcet@1 (ms),wcet@2 (ms),rate (Hz)\n".to_owned();
            let mut expected = Vec::new();
            for _ in 0..between(random, 1, 4) {
                let (above, below) = (between(random, 1, 50), between(random, 1, 12));
                let hundredths = pick(random, &[3000, 6000, 700, 2997, 10_000, 14_400]);
                text += &format!(
                    "{},0.5,{}\n",
                    ratio(above, below),
                    hundredths as f64 / 100.0
                );
                expected.push([ratio(above, below), ratio(1, 2), ratio(100_000, hundredths)]);
            }
            for _ in ["as typed", "as written"] {
                let read = sets_in("f".into(), text.into(), &hints, &mut Vec::new());
                let Sets::Tasks(entries) = read.unwrap().0 else {
                    panic!()
                };
                let (set, unit) = (&entries[0].set, entries[0].unit);
                for (row, expected) in expected.iter().enumerate() {
                    let sizes = set.sizes(row);
                    let ticks = [sizes[0].wcet, sizes[1].wcet, set.tasks()[row].period];
                    assert_eq!(
                        &ticks.map(|ticks| unit.tick() * BigInt::from(ticks)),
                        expected
                    );
                    for shown in [unit.show(ticks[2]), unit.show_decimal(ticks[2])] {
                        assert_eq!(
                            whole_ticks(&shown, DecimalMark::Point, unit),
                            Ok(ticks[2].into())
                        );
                    }
                }
                text = String::from_utf8(task_set_csv(0, set, unit)).unwrap();
            }
        }
    }

    #[test]
    fn a_tick_rounds_fractions_and_may_be_one() {
        for (tick, expected) in [("1/3", Task::new(5, 100)), ("0.1", Task::new(17, 333))] {
            let hints = Hints {
                processors: Some(1),
                tick: tick.parse().ok(),
                ..Hints::default()
            };
            let (Sets::Tasks(entries), _) = read_with("C,T\n5/3,100/3\n", hints).unwrap() else {
                panic!()
            };
            assert_eq!(entries[0].set.tasks(), [expected]);
        }
    }

    #[test]
    fn what_may_be_no_fraction_is_refused_or_gets_a_warning() {
        assert_eq!(first_tasks("C,T\n2/3,5\n").0, [Task::new(2, 15)]);
        assert!(on_two("C,T\n2/3,5\n").unwrap().1[0].contains("read as one fraction"));
        for (text, words) in [
            ("C,T/D\n1,10/8\n", "is not a number"),
            ("C,Period (Deadline)\n1,10/8\n", "is not a number"),
            ("C,T\n4/8,10\n", "may be a bcet and a wcet"),
            ("C,T\n3 / 5,10\n", "may be a bcet and a wcet"),
            ("C,T\n1/0,5\n", "divides by zero"),
            ("C,T\n1/3/7,5\n", "is not a number"),
            ("C,T\n1/65537,5\n1/65539,5\n", "pass --tick"),
            ("C,T\n1/3,1e18\n", "pass --tick"),
        ] {
            let error = on_two(text).unwrap_err().to_string();
            assert!(error.contains(words), "{text}: {error}");
        }
    }
}
