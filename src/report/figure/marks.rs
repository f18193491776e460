//! What both renderings draw of the series in one panel, in the units of its axes and cut to them.

use std::ops::Range;

use super::layout::Figure;
use super::plot::{Dot, Series};
use super::scale::Values;
use super::style::{upper_pen, Role, Style};
use super::viewport::{Point, Viewport};
use crate::drawing::Pen;

/// The most markers of a curve, so that a dense one stays readable.
const MOST_MARKERS: usize = 24;
/// The opacity of a confidence band, and that of the shade above a ceiling or a curve.
const BAND: f64 = 0.18;
const SHADE: f64 = 0.12;
/// The width of the line of a confidence interval, and that of a bar for `unknown` sets.
const INTERVAL: f64 = 0.35;
pub(super) const BAR: f64 = 0.6;
/// As shares of the axis: how far apart the vertical lines of two series are at one value, and the
/// most room that those of all series take.
const GAP_BETWEEN_LINES: f64 = 0.006;
const ROOM_FOR_LINES: f64 = 0.03;

/// Those of one series. The areas and the intervals of all series lie below the rest.
pub(super) struct Marks {
    pub style: Style,
    /// Each with its opacity.
    pub areas: Vec<(Vec<Point>, f64)>,
    pub intervals: Vec<(Vec<Point>, Pen)>,
    pub lines: Vec<(Vec<Point>, Pen)>,
    /// The tops of the bars.
    pub caps: Vec<Point>,
    pub markers: Vec<Point>,
}

impl Figure<'_> {
    pub(super) fn marks(&self, panel: usize) -> Vec<Marks> {
        let viewport = Viewport {
            x: self.frames[panel].scale.range.clone(),
            y: self.y.range.clone(),
        };
        // Nothing joins values that have no order.
        let is_ordered = !matches!(self.plot.panels[panel].x, Values::Categories(_));
        let mut all = Vec::new();
        for (place, series) in self.plot.series.iter().enumerate() {
            let dots = &series.dots[panel];
            let is_joined = is_ordered && dots.len() > 1;
            let mut marks = Marks::new(series.style);
            // Series over categories stand side by side already.
            let beside = match is_ordered {
                true => self.moved_aside(place, panel, &viewport),
                false => dots.clone(),
            };
            if series.has_upper_curve && is_joined {
                marks.add_upper_curve(dots, &viewport);
            } else {
                marks.add_bars(&beside, &viewport);
            }
            if is_joined && self.plot.has_bands {
                marks.add_confidence_band(dots, &viewport);
            } else {
                marks.add_confidence_lines(&beside, &viewport);
            }
            marks.add_curve(dots, is_joined, &viewport);
            marks.areas.retain(|area| !area.0.is_empty());
            all.push(marks);
        }
        all
    }

    /// The dots of one series, moved a little along the axis. So its vertical lines do not print
    /// over those of other series.
    fn moved_aside(&self, place: usize, panel: usize, viewport: &Viewport) -> Vec<Dot> {
        let has_lines = |series: &&Series| {
            let has_interval = |dot: &Dot| dot.band.is_some() && !self.plot.has_bands;
            let has_bar = |dot: &Dot| dot.up_to.is_some() && !series.has_upper_curve;
            series.dots[panel]
                .iter()
                .any(|dot| has_interval(dot) || has_bar(dot))
        };
        let all = &self.plot.series;
        let count = all.iter().filter(has_lines).count().max(1) as f64;
        let before = all[..place].iter().filter(has_lines).count() as f64;
        let gap = GAP_BETWEEN_LINES.min(ROOM_FOR_LINES / count);
        let Range { start, end } = viewport.x;
        let shift = (before - (count - 1.0) / 2.0) * gap * (end - start);
        let moved = |dot: &Dot| match (start..=end).contains(&dot.x) {
            true => (dot.x + shift).clamp(start, end),
            false => dot.x,
        };
        let dots = all[place].dots[panel].iter();
        dots.map(|dot| Dot {
            x: moved(dot),
            ..*dot
        })
        .collect()
    }
}

impl Marks {
    fn new(style: Style) -> Self {
        Self {
            style,
            areas: Vec::new(),
            intervals: Vec::new(),
            lines: Vec::new(),
            caps: Vec::new(),
            markers: Vec::new(),
        }
    }

    /// The curve on which the `unknown` sets count, and the shade below it. It has the markers of
    /// the lower curve, which tell in grey whose it is.
    fn add_upper_curve(&mut self, dots: &[Dot], viewport: &Viewport) {
        if dots.iter().all(|dot| dot.up_to.is_none()) {
            return;
        }
        let top = |dot: &Dot| dot.up_to.unwrap_or(dot.y);
        let band = between(dots, |dot| Some((dot.y, top(dot))));
        self.areas.push((viewport.clip_area(band), SHADE));
        let curve = Vec::from_iter(dots.iter().map(|dot| (dot.x, top(dot))));
        self.lines
            .extend(stroke(&curve, upper_pen(self.style.colour), viewport));
        let apart = dots.iter().filter_map(|dot| Some((dot.x, dot.up_to?)));
        self.add_markers(apart.collect(), MOST_MARKERS, viewport);
    }

    /// A capped bar from each point to where its `unknown` sets would take it.
    fn add_bars(&mut self, dots: &[Dot], viewport: &Viewport) {
        let pen = Pen::solid(self.style.colour, BAR);
        for dot in dots {
            let Some(top) = dot.up_to else { continue };
            let cap = (dot.x, top);
            self.lines
                .extend(stroke(&[(dot.x, dot.y), cap], pen, viewport));
            self.caps.extend(viewport.contains(cap).then_some(cap));
        }
    }

    fn add_confidence_band(&mut self, dots: &[Dot], viewport: &Viewport) {
        let band = between(dots, |dot| dot.band);
        self.areas.push((viewport.clip_area(band), BAND));
    }

    fn add_confidence_lines(&mut self, dots: &[Dot], viewport: &Viewport) {
        let pen = Pen::solid(self.style.colour, INTERVAL);
        for dot in dots {
            if let Some((low, high)) = dot.band {
                self.intervals
                    .extend(stroke(&[(dot.x, low), (dot.x, high)], pen, viewport));
            }
        }
    }

    fn add_curve(&mut self, dots: &[Dot], is_joined: bool, viewport: &Viewport) {
        let points = Vec::from_iter(dots.iter().map(|dot| (dot.x, dot.y)));
        if let Some(pen) = self.style.pen().filter(|_| is_joined) {
            self.lines.extend(stroke(&points, pen, viewport));
        }
        if is_joined && self.style.role == Role::Ceiling {
            let beyond = between(dots, |dot| Some((dot.y, 1.0)));
            self.areas.push((viewport.clip_area(beyond), SHADE));
        }
        let most = if is_joined { MOST_MARKERS } else { usize::MAX };
        self.add_markers(points, most, viewport);
    }

    /// Marks evenly spaced points among those that can be seen.
    fn add_markers(&mut self, mut points: Vec<Point>, most: usize, viewport: &Viewport) {
        points.retain(|&point| viewport.contains(point));
        let spacing = points.len().div_ceil(most).max(1);
        self.markers.extend(points.into_iter().step_by(spacing));
    }
}

/// The area between the lower and the upper ends that some dots have.
fn between(dots: &[Dot], ends: impl Fn(&Dot) -> Option<(f64, f64)>) -> Vec<Point> {
    let spans = Vec::from_iter(dots.iter().filter_map(|dot| Some((dot.x, ends(dot)?))));
    let lower = spans.iter().map(|&(x, (low, _))| (x, low));
    let upper = spans.iter().rev().map(|&(x, (_, high))| (x, high));
    lower.chain(upper).collect()
}

fn stroke(
    points: &[Point],
    pen: Pen,
    viewport: &Viewport,
) -> impl Iterator<Item = (Vec<Point>, Pen)> {
    viewport
        .clip_line(points)
        .into_iter()
        .map(move |part| (part, pen))
}
