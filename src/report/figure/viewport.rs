//! Cuts lines and areas to the ranges of a panel's axes.

use std::ops::Range;

/// A place in the units of the axes.
pub(super) type Point = (f64, f64);

/// A point counts as inside if it is outside by no more than this share of an axis.
const TOLERANCE: f64 = 1e-9;
const EDGES: usize = 4;

pub(super) struct Viewport {
    pub x: Range<f64>,
    pub y: Range<f64>,
}

impl Viewport {
    /// For each edge, how far inside it a point lies, as a share of the axis.
    fn depths(&self, (x, y): Point) -> [f64; EDGES] {
        let across = (x - self.x.start) / (self.x.end - self.x.start);
        let up = (y - self.y.start) / (self.y.end - self.y.start);
        [across, 1.0 - across, up, 1.0 - up].map(|depth| depth + TOLERANCE)
    }

    pub fn contains(&self, point: Point) -> bool {
        self.depths(point).iter().all(|&depth| depth >= 0.0)
    }

    /// The part of a line that is inside one edge, if any.
    fn cut(&self, [from, to]: [Point; 2], edge: usize) -> Option<[Point; 2]> {
        let start = self.depths(from)[edge];
        let end = self.depths(to)[edge];
        let share = start / (start - end);
        let crossing = (
            from.0 + (to.0 - from.0) * share,
            from.1 + (to.1 - from.1) * share,
        );
        match (start >= 0.0, end >= 0.0) {
            (true, true) => Some([from, to]),
            (true, false) => Some([from, crossing]),
            (false, true) => Some([crossing, to]),
            (false, false) => None,
        }
    }

    /// The parts of a path that are inside.
    pub fn clip_line(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let inside = |pair: &[Point]| {
            (0..EDGES).try_fold([pair[0], pair[1]], |line, edge| self.cut(line, edge))
        };
        let mut parts: Vec<Vec<Point>> = Vec::new();
        for [from, to] in points.windows(2).filter_map(inside) {
            match parts.last_mut().filter(|part| part.last() == Some(&from)) {
                Some(part) => part.push(to),
                None => parts.push(vec![from, to]),
            }
        }
        parts
    }

    /// The corners of the part of a polygon that is inside.
    pub fn clip_area(&self, mut corners: Vec<Point>) -> Vec<Point> {
        for edge in 0..EDGES {
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let inside = sides.filter_map(|(&from, &to)| self.cut([from, to], edge));
            corners = inside.flatten().collect();
            corners.dedup();
        }
        corners
    }
}
