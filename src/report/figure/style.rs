//! The colour, line and marker of each test.

use std::collections::HashMap;

use ganglab_campaign::{LineStyle, Look};

use crate::drawing::{Colour, Page, Pen, WHITE};

/// From the palettes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
const COLOURS: [[u8; 3]; 9] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [0, 0, 0],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [136, 34, 85],
    [119, 119, 119],
];

const CEILING: Colour = [90; 3];

/// The shapes that tell curves apart in greyscale, in the order of their names: corners, the angle
/// of the first in degrees, and the radius of every second corner as a share of the others'.
const SHAPES: [(usize, f64, f64); 8] = [
    (16, 0.0, 1.0),
    (4, 45.0, 1.0),
    (3, 90.0, 1.0),
    (4, 90.0, 1.0),
    (3, 270.0, 1.0),
    (10, 90.0, 0.48),
    (3, 0.0, 1.0),
    (3, 180.0, 1.0),
];

/// The patterns of dashes and gaps that tell sufficient tests apart in greyscale.
const DASHES: [&[f64]; 8] = [
    &[3.2, 2.0],
    &[1.0, 1.4],
    &[5.0, 1.4, 1.0, 1.4],
    &[7.5, 1.8],
    &[3.6, 1.2, 0.9, 1.2, 0.9, 1.2],
    &[1.8, 3.4],
    &[2.2, 1.0, 2.2, 3.2],
    &[0.9, 1.1, 0.9, 3.6],
];
/// Those that `dashed` and `dotted` stand for.
const DASHED: usize = 0;
const DOTTED: usize = 1;

/// These tests look the same in every campaign. Others take the places that are left.
const USUAL: [&str; 9] = [
    "idling/dm",
    "gang/pm",
    "limited/dm",
    "gang/dm",
    "reclaiming/dm",
    "rta/dm",
    "partitioned/dm",
    "partitioned/edf",
    "one-gang/dm",
];

/// The pen for the upper curve of a test with many `unknown` sets.
pub(super) fn upper_pen(colour: Colour) -> Pen {
    Pen {
        colour,
        width: 0.7,
        dash: &[0.8, 1.2],
    }
}

/// What kind of curve a test has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Solid, with filled markers.
    Exact,
    /// Dashed, with hollow markers.
    Sufficient,
    /// A line with no markers, and shade above it.
    Ceiling,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Line {
    None,
    Solid,
    /// With this one of the [`DASHES`].
    Broken(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Style {
    pub role: Role,
    pub colour: Colour,
    line: Line,
    /// A position in [`SHAPES`], or beyond them for none.
    shape: usize,
}

impl Style {
    pub fn pen(self) -> Option<Pen> {
        let dash = match self.line {
            Line::None => return None,
            Line::Solid => &[],
            Line::Broken(pattern) => DASHES[pattern],
        };
        Some(Pen {
            colour: self.colour,
            width: if self.role == Role::Ceiling { 1.3 } else { 0.9 },
            dash,
        })
    }

    pub fn marker_fill(self) -> Colour {
        if self.role == Role::Sufficient {
            WHITE
        } else {
            self.colour
        }
    }

    /// Draws the marker at a place on the page.
    pub fn draw_marker(self, page: &mut Page, (x, y): (f64, f64)) {
        let corners = self.marker().into_iter();
        page.polygon(
            Vec::from_iter(corners.map(|corner| (x + corner.0, y - corner.1))),
            (self.marker_fill(), 1.0),
            Some(Pen::solid(self.colour, 0.5)),
        );
    }

    /// The corners of the marker, in points from its centre, with y upwards.
    pub fn marker(self) -> Vec<(f64, f64)> {
        let Some(&(corners, first, inner)) = SHAPES.get(self.shape) else {
            return Vec::new();
        };
        let size = if corners == 16 {
            1.8
        } else if corners == 4 {
            2.2
        } else {
            2.5
        };
        let corner = |index: usize| {
            let angle = (first + 360.0 * index as f64 / corners as f64).to_radians();
            let radius = size * if index % 2 == 1 { inner } else { 1.0 };
            (radius * angle.cos(), radius * angle.sin())
        };
        (0..corners).map(corner).collect()
    }
}

/// The places of the tests of one campaign. The first 72 all differ in colour or marker.
pub(crate) struct Styles {
    places: HashMap<String, usize>,
    /// In the order in which they get their dashes.
    sufficient: Vec<String>,
}

impl Styles {
    pub fn new(tests: &[String], sufficient: Vec<String>) -> Self {
        let mut spare = (0..).filter(|&place| {
            USUAL
                .get(place)
                .is_none_or(|usual| !tests.iter().any(|test| test == usual))
        });
        let mut place = |test: &String| {
            USUAL
                .iter()
                .position(|usual| usual == test)
                .or_else(|| spare.next())
                .unwrap_or(0)
        };
        let places = tests
            .iter()
            .map(|test| (test.clone(), place(test)))
            .collect();
        Self { places, sufficient }
    }

    /// `ordered` is whether the values have an order. If not, there is no line, so every test needs
    /// a marker. Where one of the `others` in its figure has its usual marker or dashes, it takes
    /// some that none of those has.
    pub fn of(
        &self,
        test: &str,
        role: Role,
        look: &Look,
        ordered: bool,
        others: &[Style],
    ) -> Style {
        let place = self.places.get(test).copied().unwrap_or(0);
        let is_ceiling = role == Role::Ceiling;
        let line = match look.line {
            _ if !ordered => Line::None,
            Some(LineStyle::None) => Line::None,
            Some(LineStyle::Solid) => Line::Solid,
            Some(LineStyle::Dashed) => Line::Broken(DASHED),
            Some(LineStyle::Dotted) => Line::Broken(DOTTED),
            None if role == Role::Sufficient => {
                let usual = self
                    .sufficient
                    .iter()
                    .position(|other| other == test)
                    .unwrap_or(0);
                let is_taken = |pattern| {
                    others
                        .iter()
                        .any(|other| other.line == Line::Broken(pattern))
                };
                Line::Broken(first_free(usual, DASHES.len(), is_taken))
            }
            None => Line::Solid,
        };
        let shape = if is_ceiling && ordered {
            SHAPES.len()
        } else {
            first_free(place, SHAPES.len(), |shape| {
                others.iter().any(|other| other.shape == shape)
            })
        };
        let colour = if is_ceiling {
            CEILING
        } else {
            COLOURS[place % COLOURS.len()]
        };
        Style {
            role,
            colour: look.colour.unwrap_or(colour),
            line,
            shape: look.marker.unwrap_or(shape),
        }
    }
}

/// The first of `count` choices from the `usual` one on that is not taken, or else the usual one.
fn first_free(usual: usize, count: usize, is_taken: impl Fn(usize) -> bool) -> usize {
    let mut choices = (usual..usual + count).map(|choice| choice % count);
    choices
        .find(|&choice| !is_taken(choice))
        .unwrap_or(usual % count)
}
