//! What a figure shows, apart from where.

use super::scale::Values;
use super::style::{Role, Style};
use crate::campaign::FigureSpec;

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
    pub label: String,
    pub style: Style,
    /// For each panel.
    pub dots: Vec<Vec<Dot>>,
}

impl Series {
    fn coincides_with(&self, other: &Self) -> bool {
        let values = |series: &Self| {
            Vec::from_iter(
                series
                    .dots
                    .iter()
                    .map(|dots| Vec::from_iter(dots.iter().map(|dot| (dot.x, dot.y, dot.up_to)))),
            )
        };
        self.style.role == other.style.role && values(self) == values(other)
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
            twin.label += &format!(" = {}", next.label);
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

    /// The shapes of one panel, in the units of the axes. Nothing joins values that have no order.
    pub(super) fn marks(&self, panel: usize, ordered: bool) -> Marks {
        let (dots, mut marks) = (&self.dots[panel], Marks::default());
        let between = |ends: &dyn Fn(&Dot) -> Option<(f64, f64)>| {
            let spans = dots.iter().filter_map(|dot| Some((dot.x, ends(dot)?)));
            Vec::from_iter(
                spans
                    .clone()
                    .map(|(x, ends)| (x, ends.0))
                    .chain(spans.rev().map(|(x, ends)| (x, ends.1))),
            )
        };
        marks.points = dots.iter().map(|dot| (dot.x, dot.y)).collect();
        marks.joined = ordered && dots.len() > 1;
        if marks.joined
            && self.style.role == Role::Range
            && dots.iter().any(|dot| dot.up_to.is_some())
        {
            marks.areas.push((
                between(&|dot| Some((dot.y, dot.up_to.unwrap_or(dot.y)))),
                0.12,
            ));
            marks.upper = dots
                .iter()
                .map(|dot| (dot.x, dot.up_to.unwrap_or(dot.y)))
                .collect();
        } else {
            marks.bars = dots
                .iter()
                .filter_map(|dot| Some([(dot.x, dot.y), (dot.x, dot.up_to?)]))
                .collect();
        }
        match (marks.joined, self.style.role) {
            (true, Role::Ceiling) => marks.areas.push((between(&|dot| Some((dot.y, 1.0))), 0.12)),
            (true, _) => marks.areas.push((between(&|dot| dot.band), 0.18)),
            (false, _) => {
                marks.intervals = dots
                    .iter()
                    .filter_map(|dot| dot.band.map(|band| [(dot.x, band.0), (dot.x, band.1)]))
                    .collect()
            }
        }
        marks.areas.retain(|area| !area.0.is_empty());
        marks
    }
}

/// What both renderings draw of one series in one panel.
#[derive(Debug, Default)]
pub(super) struct Marks {
    pub points: Vec<(f64, f64)>,
    pub joined: bool,
    /// Each with its opacity.
    pub areas: Vec<(Vec<(f64, f64)>, f64)>,
    /// The upper edge of the range of `unknown` sets.
    pub upper: Vec<(f64, f64)>,
    /// From a point to where its `unknown` sets would take it.
    pub bars: Vec<[(f64, f64); 2]>,
    /// Confidence intervals that are not joined into a band.
    pub intervals: Vec<[(f64, f64); 2]>,
}

impl Marks {
    /// Every how many points there is a marker, so that a dense curve stays readable.
    pub fn marker_spacing(&self) -> usize {
        if self.joined {
            self.points.len().div_ceil(24)
        } else {
            1
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Panel {
    pub title: String,
    pub x: Values,
}

#[derive(Debug, Clone)]
pub(crate) struct Plot {
    /// Its name, size, ranges and other choices.
    pub spec: FigureSpec,
    pub titles: Vec<String>,
    pub axis_titles: [String; 2],
    pub panels: Vec<Panel>,
    pub columns: usize,
    pub y: Values,
    pub series: Vec<Series>,
    /// What is shown, and what the marks mean.
    pub caption: Vec<String>,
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
