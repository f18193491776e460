//! This folder draws lines, shapes and text on a page, and writes the page in several formats. Both
//! the figures and the Gantt charts use it.
//!
//! - `page` holds a drawing, and writes it as SVG.
//! - `pdf` turns that SVG into a PDF, and `tikz` writes the drawing as TikZ source for LaTeX.
//! - `text` measures labels, and `formula` typesets the simple TeX in them.

mod formula;
mod page;
mod pdf;
pub(crate) mod text;
mod tikz;

pub(crate) use page::{Anchor, Colour, Page, Pen, BLACK, COLUMN_WIDTH, WHITE};
pub(crate) use pdf::pdf;
pub(crate) use tikz::{tikz_colour, tikz_font, tikz_pen};
