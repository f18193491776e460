//! A line plot for one column of a paper, and its three renderings.

mod pgfplots;
mod scale;
mod style;
mod svg;

pub(super) use scale::Scale;
pub(super) use style::{Style, Styles};

/// One measured value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Dot {
    pub x: f64,
    pub y: f64,
    /// Its confidence interval.
    pub band: Option<(f64, f64)>,
    /// What it would be if every `unknown` counted towards it.
    pub up_to: Option<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Series {
    pub label: String,
    pub style: Style,
    pub dots: Vec<Dot>,
}

impl Series {
    fn coincides_with(&self, other: &Self) -> bool {
        let values = |dot: &Dot| (dot.x, dot.y, dot.up_to);
        self.style.exact == other.style.exact && self.dots.iter().map(values).eq(other.dots.iter().map(values))
    }

    /// Takes on the label of a series that coincides with it, and the wider of their bands.
    fn absorb(&mut self, other: &Self) {
        self.label += &format!(" = {}", other.label);
        for (dot, other) in self.dots.iter_mut().zip(&other.dots) {
            dot.band = dot.band.zip(other.band).map(|(own, other)| (own.0.min(other.0), own.1.max(other.1)));
        }
    }

    /// Every how many dots there is a marker, so that a dense curve stays readable.
    fn marker_spacing(&self) -> usize {
        self.dots.len().div_ceil(24).max(1)
    }

    /// The outline of the confidence band, within the scale.
    fn band(&self, y: &Scale) -> Vec<(f64, f64)> {
        let bands = self.dots.iter().filter_map(|dot| Some((dot.x, dot.band?)));
        let outline = bands.clone().map(|(x, band)| (x, band.0)).chain(bands.rev().map(|(x, band)| (x, band.1)));
        outline.map(|(x, value)| (x, value.clamp(y.range.start, y.range.end))).collect()
    }
}

#[derive(Debug, Clone)]
pub(super) struct Figure {
    /// The name of its files.
    pub stem: String,
    titles: Vec<String>,
    x: Scale,
    y: Scale,
    pub series: Vec<Series>,
    /// What the marks mean, in small print below the legend.
    notes: Vec<String>,
}

impl Figure {
    /// Series of one family with the same values become one line with one label.
    pub fn new(stem: String, titles: Vec<String>, x: Scale, y: Scale, all: Vec<Series>) -> Self {
        let mut series: Vec<Series> = Vec::new();
        for next in all.into_iter().filter(|next| !next.dots.is_empty()) {
            match series.iter_mut().find(|twin| twin.coincides_with(&next)) {
                Some(twin) => twin.absorb(&next),
                None => series.push(next),
            }
        }
        let unknown = series.iter().flat_map(|series| &series.dots).any(|dot| dot.up_to.is_some());
        let notes = [
            (series.iter().any(|series| !series.style.exact), "Dashed, hollow: sufficient test."),
            (unknown, "Capped bars: range of the unknown sets."),
        ];
        let notes = notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect();
        Self { stem, titles, x, y, series, notes }
    }

    pub fn with_note(mut self, note: &str) -> Self {
        self.notes.push(note.to_owned());
        self
    }
}
