//! A drawing in points, with y downwards, and its SVG.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use super::text;
use crate::report::markup::xml;

/// A figure of this width, in inches, fits a column of both IEEEtran and acmart.
pub(crate) const COLUMN_WIDTH: f64 = 3.33;

pub(crate) type Colour = [u8; 3];
pub(crate) const BLACK: Colour = [0; 3];
pub(crate) const WHITE: Colour = [255; 3];

pub(crate) fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of a dash and of a gap.
    pub dash: Option<(f64, f64)>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self {
            colour,
            width,
            dash: None,
        }
    }
}

/// Which part of a text stands at its position. It is always centred in height.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, of a text that reads upwards.
    Upwards,
}

#[derive(Debug, Clone)]
pub(super) enum Shape {
    /// With a `fill` and its opacity, it is closed.
    Path {
        points: Vec<(f64, f64)>,
        pen: Option<Pen>,
        fill: Option<(Colour, f64)>,
    },
    Text {
        at: (f64, f64),
        text: String,
        size: f64,
        anchor: Anchor,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Page {
    pub width: f64,
    pub height: f64,
    pub(super) shapes: Vec<Shape>,
}

impl Page {
    pub fn new(width: f64, height: f64) -> Self {
        Self {
            width,
            height,
            shapes: Vec::new(),
        }
    }

    pub fn line(&mut self, points: impl Into<Vec<(f64, f64)>>, pen: Pen) {
        self.shapes.push(Shape::Path {
            points: points.into(),
            pen: Some(pen),
            fill: None,
        });
    }

    pub fn polygon(
        &mut self,
        points: impl Into<Vec<(f64, f64)>>,
        fill: (Colour, f64),
        pen: Option<Pen>,
    ) {
        self.shapes.push(Shape::Path {
            points: points.into(),
            pen,
            fill: Some(fill),
        });
    }

    pub fn rectangle(&mut self, x: &Range<f64>, y: &Range<f64>, fill: Colour, pen: Option<Pen>) {
        self.polygon(
            [
                (x.start, y.start),
                (x.end, y.start),
                (x.end, y.end),
                (x.start, y.end),
            ],
            (fill, 1.0),
            pen,
        );
    }

    pub fn text(&mut self, at: (f64, f64), text: &str, size: f64, anchor: Anchor) {
        self.shapes.extend((!text.is_empty()).then(|| Shape::Text {
            at,
            text: text.to_owned(),
            size,
            anchor,
        }));
    }

    /// The characters of its text that the font of PDFs lacks.
    pub fn missing_characters(&self) -> BTreeSet<char> {
        let texts = self.shapes.iter().filter_map(|shape| {
            if let Shape::Text { text, .. } = shape {
                Some(text)
            } else {
                None
            }
        });
        texts
            .flat_map(|text| text.chars())
            .filter(|&c| text::is_missing(c))
            .collect()
    }

    // Writing to a string cannot fail.
    pub fn svg(&self) -> String {
        let (width, height) = (self.width, (self.height * 100.0).round() / 100.0);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.4}in\" height=\"{:.4}in\" \
             viewBox=\"0 0 {width:.2} {height}\" font-family=\"{}\" \
             stroke-linejoin=\"round\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
            width / 72.0,
            height / 72.0,
            text::FAMILY
        );
        for shape in &self.shapes {
            let _ = match shape {
                Shape::Path { points, .. } if points.is_empty() => Ok(()),
                Shape::Path { points, pen, fill } => {
                    let corners: Vec<String> = points
                        .iter()
                        .map(|(x, y)| format!("{x:.2} {y:.2}"))
                        .collect();
                    let paint =
                        fill.map_or(
                            "\" fill=\"none\"".into(),
                            |(colour, opacity)| match opacity {
                                1.0 => format!("Z\" fill=\"{}\"", hex(colour)),
                                _ => format!(
                                    "Z\" fill=\"{}\" fill-opacity=\"{opacity}\"",
                                    hex(colour)
                                ),
                            },
                        );
                    let stroke = pen.map_or(
                        String::new(),
                        |Pen {
                             colour,
                             width,
                             dash,
                         }| {
                            let dash = dash.map_or(String::new(), |(on, off)| {
                                format!(" stroke-dasharray=\"{on} {off}\"")
                            });
                            format!(
                                " stroke=\"{}\" stroke-width=\"{width:.2}\"{dash}",
                                hex(colour)
                            )
                        },
                    );
                    writeln!(svg, "<path d=\"M{}{paint}{stroke}/>", corners.join("L"))
                }
                Shape::Text {
                    at: (x, y),
                    text,
                    size,
                    anchor,
                } => {
                    let place = match anchor {
                        Anchor::Start => String::new(),
                        Anchor::Middle => " text-anchor=\"middle\"".into(),
                        Anchor::End => " text-anchor=\"end\"".into(),
                        Anchor::Upwards => format!(
                            " text-anchor=\"middle\" transform=\"rotate(-90 {x:.2} {y:.2})\""
                        ),
                    };
                    writeln!(
                        svg,
                        "<text x=\"{x:.2}\" y=\"{:.2}\" font-size=\"{size:.2}\"{place}>{}</text>",
                        y + 0.35 * size,
                        xml(text)
                    )
                }
            };
        }
        svg + "</svg>\n"
    }
}
