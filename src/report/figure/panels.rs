//! The axes and curves of a figure, drawn on its page for SVG and PDF.

use super::layout::{marker, Figure, Frame, TICK};
use super::plot::Marks;
use super::scale::Values;
use super::style::Style;
use crate::report::drawing::{Anchor, Page, Pen, BLACK};

const GRID: Pen = Pen::solid([225; 3], 0.4);
const AXIS: Pen = Pen::solid(BLACK, 0.5);

type Place = (f64, f64);

impl Frame {
    /// For each edge, how far inside it a place lies.
    fn depths(&self, (x, y): Place) -> [f64; 4] {
        [
            x - self.x.start,
            self.x.end - x,
            y - self.y.start,
            self.y.end - y,
        ]
        .map(|depth| depth + 1e-6)
    }

    /// The part of a line that is inside one edge, if any.
    fn cut(&self, [from, to]: [Place; 2], edge: usize) -> Option<[Place; 2]> {
        let (a, b) = (self.depths(from)[edge], self.depths(to)[edge]);
        let crossing = || {
            (
                from.0 + (to.0 - from.0) * a / (a - b),
                from.1 + (to.1 - from.1) * a / (a - b),
            )
        };
        (a >= 0.0 || b >= 0.0).then(|| {
            [
                if a < 0.0 { crossing() } else { from },
                if b < 0.0 { crossing() } else { to },
            ]
        })
    }

    /// The parts of a path that are inside.
    fn clip_line(&self, points: &[Place]) -> Vec<Vec<Place>> {
        let mut parts: Vec<Vec<Place>> = Vec::new();
        for [from, to] in points.windows(2).filter_map(|pair| {
            (0..4).try_fold([pair[0], pair[1]], |line, edge| self.cut(line, edge))
        }) {
            match parts.last_mut().filter(|part| part.last() == Some(&from)) {
                Some(part) => part.push(to),
                None => parts.push(vec![from, to]),
            }
        }
        parts
    }

    fn clip_area(&self, corners: Vec<Place>) -> Vec<Place> {
        (0..4).fold(corners, |corners, edge| {
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let mut inside: Vec<Place> = sides
                .filter_map(|(&from, &to)| self.cut([from, to], edge))
                .flatten()
                .collect();
            inside.dedup();
            inside
        })
    }
}

impl Figure<'_> {
    /// The whole figure.
    pub fn drawn(&self) -> Page {
        let mut page = self.page.clone();
        for (panel, frame) in self.frames.iter().enumerate() {
            self.draw_axes(&mut page, frame);
            self.draw_curves(&mut page, frame, panel);
        }
        page
    }

    fn place(&self, frame: &Frame, (x, y): Place) -> Place {
        (
            frame.x.start + (frame.x.end - frame.x.start) * frame.scale.share(x),
            frame.y.end - (frame.y.end - frame.y.start) * self.y.share(y),
        )
    }

    fn draw_axes(&self, page: &mut Page, frame: &Frame) {
        let (font, left, bottom) = (self.plot.spec.font_size, frame.x.start, frame.y.end);
        for (value, label) in &frame.scale.ticks {
            let x = self.place(frame, (*value, 0.0)).0;
            page.line([(x, frame.y.start), (x, bottom)], GRID);
            page.line([(x, bottom), (x, bottom + TICK)], AXIS);
            for (line, label) in label.iter().enumerate().filter(|_| frame.labels_x) {
                page.text(
                    (x, bottom + TICK + font * (0.7 + 1.2 * line as f64)),
                    label,
                    font,
                    Anchor::Middle,
                );
            }
        }
        for (value, label) in &self.y.ticks {
            let y = self.place(frame, (0.0, *value)).1;
            page.line([(left, y), (frame.x.end, y)], GRID);
            page.line([(left - TICK, y), (left, y)], AXIS);
            label.iter().filter(|_| frame.labels_y).for_each(|label| {
                page.text((left - TICK - 0.25 * font, y), label, font, Anchor::End)
            });
        }
        page.line(
            [(left, frame.y.start), (left, bottom), (frame.x.end, bottom)],
            AXIS,
        );
    }

    fn draw_curves(&self, page: &mut Page, frame: &Frame, panel: usize) {
        let ordered = !matches!(self.plot.panels[panel].x, Values::Categories(_));
        let all: Vec<(Style, Marks)> = self
            .plot
            .series
            .iter()
            .map(|series| (series.style, series.marks(panel, ordered)))
            .collect();
        let places = |points: &[Place]| -> Vec<Place> {
            points
                .iter()
                .map(|&point| self.place(frame, point))
                .collect()
        };
        let line = |page: &mut Page, points: &[Place], pen: Pen| {
            frame
                .clip_line(&places(points))
                .into_iter()
                .for_each(|part| page.line(part, pen))
        };
        let is_inside = |place: &Place| frame.depths(*place).iter().all(|&depth| depth >= 0.0);
        for (style, marks) in &all {
            marks.areas.iter().for_each(|(area, opacity)| {
                page.polygon(
                    frame.clip_area(places(area)),
                    (style.colour, *opacity),
                    None,
                )
            });
            marks
                .intervals
                .iter()
                .for_each(|interval| line(page, interval, Pen::solid(style.colour, 0.4)));
        }
        for (style, marks) in &all {
            line(page, &marks.upper, style.edge());
            style
                .pen()
                .filter(|_| marks.joined)
                .into_iter()
                .for_each(|pen| line(page, &marks.points, pen));
            for bar in &marks.bars {
                let pen = Pen::solid(style.colour, 0.6);
                line(page, bar, pen);
                Some(self.place(frame, bar[1]))
                    .filter(is_inside)
                    .into_iter()
                    .for_each(|(x, y)| page.line([(x - 2.0, y), (x + 2.0, y)], pen));
            }
            places(&marks.points)
                .into_iter()
                .step_by(marks.marker_spacing())
                .filter(is_inside)
                .for_each(|place| marker(page, *style, place));
        }
    }
}
