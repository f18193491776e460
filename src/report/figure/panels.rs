//! The axes and curves of a figure, drawn on its page for SVG and PDF.

use super::layout::{Figure, Frame, TICK};
use super::marks::BAR;
use super::viewport::Point;
use crate::drawing::{Anchor, Page, Pen, BLACK};

const GRID: Pen = Pen::solid([225; 3], 0.4);
/// Half the width of the cap of a bar.
const CAP: f64 = 2.0;
const AXIS: Pen = Pen::solid(BLACK, 0.5);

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

    fn place(&self, frame: &Frame, (x, y): Point) -> (f64, f64) {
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
        let all = self.marks(panel);
        let places =
            |points: &[Point]| Vec::from_iter(points.iter().map(|&point| self.place(frame, point)));
        for marks in &all {
            for (area, opacity) in &marks.areas {
                page.polygon(places(area), (marks.style.colour, *opacity), None);
            }
            for (interval, pen) in &marks.intervals {
                page.line(places(interval), *pen);
            }
        }
        for marks in &all {
            for (line, pen) in &marks.lines {
                page.line(places(line), *pen);
            }
            for (x, y) in places(&marks.caps) {
                page.line(
                    [(x - CAP, y), (x + CAP, y)],
                    Pen::solid(marks.style.colour, BAR),
                );
            }
            for place in places(&marks.markers) {
                marks.style.draw_marker(page, place);
            }
        }
    }
}
