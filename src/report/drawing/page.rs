//! A drawing in points, with y downwards, and its SVG.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use ganglab_campaign::Label;

use super::formula::{self, Level, Span};
use super::text;
use crate::markup::xml;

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
    /// The lengths of dashes and gaps in turn. A solid line has none.
    pub dash: &'static [f64],
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self {
            colour,
            width,
            dash: &[],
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
        label: Label,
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
        self.label(at, &text.into(), size, anchor);
    }

    pub fn label(&mut self, at: (f64, f64), label: &Label, size: f64, anchor: Anchor) {
        if *label != Label::default() {
            self.shapes.push(Shape::Text {
                at,
                label: label.clone(),
                size,
                anchor,
            });
        }
    }

    /// The characters of its text that the font of PDFs lacks.
    pub fn missing_characters(&self) -> BTreeSet<char> {
        let mut missing = BTreeSet::new();
        for shape in &self.shapes {
            if let Shape::Text { label, .. } = shape {
                for span in formula::spans(label) {
                    missing.extend(span.text.chars().filter(|&c| text::is_missing(c)));
                }
            }
        }
        missing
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
                    let stroke = pen.map(svg_stroke).unwrap_or_default();
                    writeln!(svg, "<path d=\"M{}{paint}{stroke}/>", corners.join("L"))
                }
                Shape::Text {
                    at: (x, y),
                    label,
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
                        svg_content(label, *size)
                    )
                }
            };
        }
        svg + "</svg>\n"
    }
}

fn svg_stroke(pen: Pen) -> String {
    let mut stroke = format!(
        " stroke=\"{}\" stroke-width=\"{:.2}\"",
        hex(pen.colour),
        pen.width
    );
    if !pen.dash.is_empty() {
        let lengths = Vec::from_iter(pen.dash.iter().map(f64::to_string));
        stroke += &format!(" stroke-dasharray=\"{}\"", lengths.join(" "));
    }
    stroke
}

/// What a `<text>` of this font size holds.
fn svg_content(label: &Label, size: f64) -> String {
    let mut content = String::new();
    let mut before = Level::BASE;
    for Span { text, level } in formula::spans(label) {
        content += &if level == Level::BASE && before == Level::BASE {
            xml(&text)
        } else {
            let down = size * (before.rise - level.rise);
            let own_size = size * level.size;
            format!(
                "<tspan dy=\"{down:.2}\" font-size=\"{own_size:.2}\">{}</tspan>",
                xml(&text)
            )
        };
        before = level;
    }
    content
}
