//! The colour and marker of each test.

use std::collections::HashMap;

/// From the palettes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
pub(in crate::report) const COLOURS: [[u8; 3]; 9] = [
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

/// The shapes that tell curves apart in greyscale: corners, the angle of the first in degrees, and
/// the radius of every second corner as a share of the others'.
const MARKERS: [(usize, f64, f64); 8] = [
    (16, 0.0, 1.0),
    (4, 45.0, 1.0),
    (3, 90.0, 1.0),
    (4, 90.0, 1.0),
    (3, 270.0, 1.0),
    (10, 90.0, 0.48),
    (3, 0.0, 1.0),
    (3, 180.0, 1.0),
];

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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::report) struct Style {
    place: usize,
    /// An exact test is solid with filled markers, and a sufficient one dashed with hollow ones.
    pub exact: bool,
}

impl Style {
    pub fn colour(self) -> [u8; 3] {
        COLOURS[self.place % COLOURS.len()]
    }

    /// The corners of the marker, in points from its centre, with y upwards.
    pub fn marker(self) -> Vec<(f64, f64)> {
        let (corners, first, inner) = MARKERS[self.place % MARKERS.len()];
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
pub(in crate::report) struct Styles(HashMap<String, usize>);

impl Styles {
    pub fn new(tests: &[String]) -> Self {
        let mut spare =
            (0..).filter(|&place| USUAL.get(place).is_none_or(|usual| !tests.iter().any(|test| test == usual)));
        let mut place =
            |test: &String| USUAL.iter().position(|usual| usual == test).or_else(|| spare.next()).unwrap_or(0);
        Self(tests.iter().map(|test| (test.clone(), place(test))).collect())
    }

    pub fn of(&self, test: &str, exact: bool) -> Style {
        Style { place: self.0.get(test).copied().unwrap_or(0), exact }
    }
}
