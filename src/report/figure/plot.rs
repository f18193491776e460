//! What a figure shows, apart from where.

use ganglab_campaign::{FigureSpec, Label};

use super::scale::Values;
use super::style::Style;
use crate::markup::joined;
use crate::tabular::Tabular;

/// One measured value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Dot {
    pub x: f64,
    pub y: f64,
    /// Its confidence interval.
    pub band: Option<(f64, f64)>,
    /// What it would be if every `unknown` counted towards it.
    pub up_to: Option<f64>,
}

/// One test, across all panels.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub label: Label,
    pub style: Style,
    /// For each panel.
    pub dots: Vec<Vec<Dot>>,
    /// Whether its `unknown` sets make a second curve. Otherwise they are bars on the first.
    pub has_upper_curve: bool,
    /// Whether it stands for several tests that have the same values.
    pub is_shared: bool,
}

impl Series {
    /// The most that the `unknown` sets add to any of its values.
    pub fn most_unknown(&self) -> f64 {
        let dots = self.dots.iter().flatten();
        dots.filter_map(|dot| Some(dot.up_to? - dot.y))
            .fold(0.0, f64::max)
    }

    fn coincides_with(&self, other: &Self) -> bool {
        let values = |series: &Self| {
            Vec::from_iter(
                series
                    .dots
                    .iter()
                    .map(|dots| Vec::from_iter(dots.iter().map(|dot| (dot.x, dot.y, dot.up_to)))),
            )
        };
        let kind = |series: &Self| (series.style.role, series.has_upper_curve);
        kind(self) == kind(other) && values(self) == values(other)
    }

    /// Series of one role with the same values become one line with one label, and the wider of
    /// their bands.
    pub fn merged(all: Vec<Self>) -> Vec<Self> {
        let mut series: Vec<Self> = Vec::new();
        for next in all {
            let Some(twin) = series.iter_mut().find(|twin| twin.coincides_with(&next)) else {
                series.push(next);
                continue;
            };
            twin.is_shared = true;
            twin.label = joined(&[twin.label.clone(), next.label], " = ");
            for (dot, other) in twin
                .dots
                .iter_mut()
                .flatten()
                .zip(next.dots.iter().flatten())
            {
                dot.band = dot
                    .band
                    .zip(other.band)
                    .map(|(own, other)| (own.0.min(other.0), own.1.max(other.1)));
            }
        }
        series
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Panel {
    pub title: Label,
    pub x: Values,
}

#[derive(Debug, Clone)]
pub(crate) struct Plot {
    /// Its name, size, ranges and other choices.
    pub spec: FigureSpec,
    pub titles: Vec<Label>,
    pub axis_titles: [Label; 2],
    pub panels: Vec<Panel>,
    pub columns: usize,
    pub y: Values,
    pub series: Vec<Series>,
    /// What the lower and the upper curves are called, if some series has both.
    pub curve_names: Option<[&'static str; 2]>,
    /// Whether the confidence intervals of a curve are joined into a band.
    pub has_bands: bool,
    /// What is shown, and what the marks mean, sentence by sentence.
    pub caption: Vec<Label>,
    /// Its numbers, or their summary, for a paper.
    pub table: Option<Tabular>,
}

impl Plot {
    /// Whether no value is above zero.
    pub fn is_empty(&self) -> bool {
        !self
            .series
            .iter()
            .flat_map(|series| series.dots.iter().flatten())
            .any(|dot| dot.y > 0.0 || dot.up_to.is_some())
    }
}

const LETTERS: &[u8] = b"abcdefghijklmnopqrstuvwxyz";

/// The title of the panel at this position after its letter, as in `(b) m = 8`. After z comes aa.
pub(crate) fn lettered(position: usize, title: Label) -> Label {
    let first = (position / LETTERS.len()).checked_sub(1);
    let indices = first.into_iter().chain([position % LETTERS.len()]);
    let letters = String::from_iter(indices.map(|index| char::from(LETTERS[index])));
    let letter = Label::from(format!("({letters})"));
    if title == Label::default() {
        return letter;
    }
    joined(&[letter, title], " ")
}
