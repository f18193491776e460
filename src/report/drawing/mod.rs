//! Lines, shapes and text on a page, which figures and charts both draw with.
//!
//! A `page` is written as SVG or `tikz`, and a `pdf` is made from the SVG. `text` measures labels,
//! and `formula` sets their TeX.

mod formula;
mod page;
mod pdf;
pub(crate) mod text;
mod tikz;

pub(crate) use page::{Anchor, Colour, Page, Pen, BLACK, COLUMN_WIDTH, WHITE};
pub(crate) use pdf::pdf;
pub(crate) use tikz::{tikz_colour, tikz_font, tikz_pen};
