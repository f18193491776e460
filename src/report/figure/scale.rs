//! An axis with its ticks, which every rendering shares.

use std::ops::Range;

use crate::report::drawing::text;

/// The least width of the plot in ems of its tick labels, which decides what fits side by side.
const WIDTH_IN_EMS: f64 = 26.0;

#[derive(Debug, Clone)]
pub(in crate::report) struct Scale {
    pub label: String,
    pub range: Range<f64>,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// A scale with round ticks that holds `values`.
    pub fn around(label: &str, values: &[f64]) -> Self {
        let (mut low, mut high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        if low == high {
            (low, high) = (low * 0.9, high * 1.1);
        }
        let decade = 10f64.powf(((high - low) / 6.0).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|step| (high - low) / step <= 6.0)
            .unwrap_or(decade);
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let (first, last) = ((low / step + 1e-9).floor() as i64, (high / step - 1e-9).ceil() as i64);
        let ticks =
            (first..=last).map(|count| (count as f64 * step, format!("{:.decimals$}", count as f64 * step))).collect();
        Self::padded(label, first as f64 * step..last as f64 * step, ticks, 0.03)
    }

    /// A scale with a tick at each of the rising `values`, if their labels have room.
    pub fn at(label: &str, values: &[f64], labels: &[String]) -> Self {
        let range = values[0]..values[values.len() - 1];
        let room = values.windows(2).map(|pair| (pair[1] - pair[0]) / (range.end - range.start)).fold(1.0, f64::min);
        if labels.iter().any(|label| text::width(label, 1.0) + 1.0 > room * WIDTH_IN_EMS) {
            return Self::around(label, values);
        }
        Self::padded(label, range, values.iter().copied().zip(labels.iter().cloned()).collect(), 0.08)
    }

    /// A scale with the categories at 0, 1, 2 and so on. If their names have no room they are
    /// numbered, and the key comes back too.
    pub fn categories(label: &str, names: &[String]) -> (Self, Option<String>) {
        let room = WIDTH_IN_EMS / names.len() as f64;
        let fit = names.iter().all(|name| text::width(name, 1.0) + 0.5 < room);
        let tick = |(position, name): (usize, &String)| {
            (position as f64, if fit { name.clone() } else { (position + 1).to_string() })
        };
        let ticks = names.iter().enumerate().map(tick).step_by(names.len().div_ceil(12)).collect();
        let key = names
            .iter()
            .enumerate()
            .map(|(position, name)| format!("{}: {name}.", position + 1))
            .collect::<Vec<_>>()
            .join(" ");
        (Self { label: label.to_owned(), range: -0.5..names.len() as f64 - 0.5, ticks }, (!fit).then_some(key))
    }

    fn padded(label: &str, range: Range<f64>, ticks: Vec<(f64, String)>, share: f64) -> Self {
        let margin = (range.end - range.start) * share;
        Self { label: label.to_owned(), range: range.start - margin..range.end + margin, ticks }
    }
}
