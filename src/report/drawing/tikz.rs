//! A page as TikZ source. It compiles on its own, and can be `\input` into a paper as it is.

use std::fmt::Write;

use ganglab_model::error::{Error, Result};

use super::page::{Anchor, Colour, Page, Pen, Shape};
use crate::markup::{latex_label, self_contained};

/// TeX has no longer lengths, in points.
const LONGEST: f64 = 16_000.0;

pub(crate) fn tikz_colour([red, green, blue]: Colour) -> String {
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

pub(crate) fn tikz_pen(pen: Pen) -> String {
    let step = |pair: &[f64]| format!("on {}bp off {}bp", pair[0], pair[1]);
    let dash = match Vec::from_iter(pen.dash.chunks_exact(2).map(step)).join(" ") {
        steps if steps.is_empty() => "solid".to_owned(),
        steps => format!("dash pattern={steps}"),
    };
    format!(
        "draw={}, line width={:.2}bp, {dash}",
        tikz_colour(pen.colour),
        pen.width
    )
}

pub(crate) fn tikz_font(size: f64) -> String {
    format!(
        "font=\\fontsize{{{size:.1}}}{{{:.1}}}\\selectfont",
        1.2 * size
    )
}

impl Page {
    /// `more` is drawn first, in a picture whose origin is the top left corner. `package` is what a
    /// document must load.
    pub fn tikz(&self, package: &str, more: &str) -> Result<String> {
        if self.width.max(self.height) > LONGEST {
            return Err(Error::Input(
                "the drawing is too large for TeX; choose fewer sets or jobs, or write SVG or PDF"
                    .into(),
            ));
        }
        let mut source = format!(
            "\\begin{{tikzpicture}}[line join=round]\n\\useasboundingbox (0bp,0bp) rectangle ({:.2}bp,-{:.2}bp);\n{more}",
            self.width, self.height
        );
        let place = |&(x, y): &(f64, f64)| format!("({x:.2}bp,{:.2}bp)", -y);
        // Writing to a string cannot fail.
        for shape in &self.shapes {
            let _ = match shape {
                Shape::Path { points, .. } if points.is_empty() => Ok(()),
                Shape::Path { points, pen, fill } => {
                    let paint = fill.map(|(colour, opacity)| {
                        format!("fill={}, fill opacity={opacity}", tikz_colour(colour))
                    });
                    let options: Vec<String> = paint.into_iter().chain(pen.map(tikz_pen)).collect();
                    let corners: Vec<String> = points
                        .iter()
                        .map(place)
                        .chain(fill.map(|_| "cycle".into()))
                        .collect();
                    writeln!(
                        source,
                        "\\path[{}] {};",
                        options.join(", "),
                        corners.join(" -- ")
                    )
                }
                Shape::Text {
                    at,
                    label,
                    size,
                    anchor,
                } => {
                    let anchor = match anchor {
                        Anchor::Start => "mid west",
                        Anchor::Middle => "mid",
                        Anchor::End => "mid east",
                        Anchor::Upwards => "mid, rotate=90",
                    };
                    writeln!(
                        source,
                        "\\node[inner sep=0pt, {}, anchor={anchor}] at {} {{{}}};",
                        tikz_font(*size),
                        place(at),
                        latex_label(label)
                    )
                }
            };
        }
        Ok(self_contained(package, &(source + "\\end{tikzpicture}")))
    }
}
