//! An axis with its ticks, which every rendering shares.

use std::ops::Range;

use crate::drawing::text;
use crate::run_times::duration;

/// What an axis has to hold.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Values {
    /// Anything from one number to another.
    Span(f64, f64),
    /// These rising numbers, each with its label.
    Listed(Vec<(f64, String)>),
    /// Values with no order, at 0, 1, 2 and so on.
    Categories(Vec<String>),
    /// Times from one height to another, on a logarithmic axis.
    Times(f64, f64),
}

impl Values {
    /// Where some seconds lie among [`Self::Times`]: a nanosecond at 0, and each decade 1 higher.
    pub fn height_of_time(seconds: f64) -> f64 {
        seconds.log10() + 9.0
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Scale {
    pub range: Range<f64>,
    /// Each with the lines of its label.
    pub ticks: Vec<(f64, Vec<String>)>,
    /// What the ticks stand for, if their names had no room and they are numbered.
    pub key: Option<String>,
}

impl Scale {
    /// `ems` is the length of the axis in font sizes. A `fixed` range is kept as it is.
    pub fn new(values: &Values, fixed: Option<(f64, f64)>, ems: f64) -> Self {
        match (values, fixed) {
            (Values::Categories(names), _) => Self::categories(names, ems),
            (&Values::Times(low, high), None) => {
                let range = low.floor()..high.ceil().max(low.floor() + 1.0);
                Self::padded(range.clone(), decades(&range, ems), 0.03)
            }
            (Values::Times(..), Some((low, high))) => {
                let range = Values::height_of_time(low)..Values::height_of_time(high);
                let mut ticks = decades(&range, ems);
                if ticks.len() < 2 {
                    let end = |seconds| (Values::height_of_time(seconds), vec![duration(seconds)]);
                    ticks = vec![end(low), end(high)];
                }
                Self::padded(range, ticks, 0.0)
            }
            (_, Some((low, high))) => {
                let mut scale = Self::round(low, high, ems);
                scale
                    .ticks
                    .retain(|tick| (low - 1e-9..=high + 1e-9).contains(&tick.0));
                Self {
                    range: low..high,
                    ..scale
                }
            }
            (&Values::Span(low, high), None) => Self::round(low, high, ems),
            (Values::Listed(listed), None) => {
                let (low, high) = (listed[0].0, listed[listed.len() - 1].0);
                let room = listed
                    .windows(2)
                    .map(|pair| (pair[1].0 - pair[0].0) / (high - low))
                    .fold(1.0, f64::min)
                    * ems
                    * 0.86;
                if low == high
                    || listed
                        .iter()
                        .any(|tick| text::width(&tick.1, 1.0) + 0.6 > room)
                {
                    return Self::round(low, high, ems);
                }
                Self::padded(
                    low..high,
                    listed
                        .iter()
                        .map(|(value, label)| (*value, vec![label.clone()]))
                        .collect(),
                    0.08,
                )
            }
        }
    }

    fn round(mut low: f64, mut high: f64, ems: f64) -> Self {
        if low == high {
            (low, high) = if low == 0.0 {
                (0.0, 1.0)
            } else {
                (low * 0.9, high * 1.1)
            };
        }
        let most = (ems / 2.7).clamp(2.0, 6.0);
        let decade = 10f64.powf(((high - low) / most).log10().floor());
        let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * decade);
        let mut step = steps
            .into_iter()
            .find(|step| (high - low) / step <= most)
            .unwrap_or(steps[3]);
        // An axis up to a power of two, such as a processor count, should end there.
        if step == 5.0 && high % 4.0 == 0.0 && high % 5.0 != 0.0 && (high - low) / 4.0 <= most {
            step = 4.0;
        }
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let (first, last) = (
            (low / step + 1e-9).floor() as i64,
            (high / step - 1e-9).ceil() as i64,
        );
        let ticks = (first..=last)
            .map(|count| {
                (
                    count as f64 * step,
                    vec![format!("{:.decimals$}", count as f64 * step)],
                )
            })
            .collect();
        Self::padded(first as f64 * step..last as f64 * step, ticks, 0.03)
    }

    fn categories(names: &[String], ems: f64) -> Self {
        let room = ems / names.len() as f64 - 0.5;
        let fit = names.iter().all(|name| {
            text::wrap(name, 1.0, room).len() <= 3
                && name.split(' ').all(|word| text::width(word, 1.0) <= room)
        });
        let tick = |(position, name): (usize, &String)| {
            (
                position as f64,
                if fit {
                    text::wrap(name, 1.0, room)
                } else {
                    vec![(position + 1).to_string()]
                },
            )
        };
        let ticks = names
            .iter()
            .enumerate()
            .map(tick)
            .step_by(if fit {
                1
            } else {
                (2.0 * names.len() as f64 / ems).ceil() as usize
            })
            .collect();
        let key = names
            .iter()
            .enumerate()
            .map(|(position, name)| format!("{}: {name}.", position + 1))
            .collect::<Vec<_>>()
            .join(" ");
        Self {
            range: -0.5..names.len() as f64 - 0.5,
            ticks,
            key: (!fit).then_some(key),
        }
    }

    fn padded(range: Range<f64>, ticks: Vec<(f64, Vec<String>)>, share: f64) -> Self {
        let margin = (range.end - range.start) * share;
        Self {
            range: range.start - margin..range.end + margin,
            ticks,
            key: None,
        }
    }

    /// Where a value lies, from 0 at the start of the axis to 1 at its end.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.range.start) / (self.range.end - self.range.start)
    }

    pub fn widest_label(&self, font: f64) -> f64 {
        self.ticks
            .iter()
            .flat_map(|tick| &tick.1)
            .map(|label| text::width(label, font))
            .fold(0.0, f64::max)
    }
}

/// Ticks at the powers of ten among the heights of some times, as many as there is room for.
fn decades(heights: &Range<f64>, ems: f64) -> Vec<(f64, Vec<String>)> {
    const UNITS: [&str; 4] = ["ns", "µs", "ms", "s"];
    let first = (heights.start - 1e-9).ceil().max(0.0) as usize;
    let last = (heights.end + 1e-9).floor() as usize;
    let step = (1.5 * (heights.end - heights.start) / ems).ceil().max(1.0) as usize;
    let tick = |decade: usize| {
        let unit = (decade / 3).min(UNITS.len() - 1);
        let zeros = "0".repeat(decade - 3 * unit);
        (decade as f64, vec![format!("1{zeros} {}", UNITS[unit])])
    };
    (first..=last).step_by(step).map(tick).collect()
}
