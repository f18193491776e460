//! Tables that are no CSV: Markdown, LaTeX, JSON, lists of tuples, and workbooks.
//!
//! Each is copied cell by cell into a `grid`, which the reader of CSV then takes. So all shapes have the same names,
//! units and refusals. `literal` parses JSON and tuples, and `lists` finds the sets in them.

mod fences;
mod grid;
mod latex;
mod markdown;

use super::hints::Hints;
use super::raw::RawFile;
use super::text::Text;
use super::{table, xml};
use crate::error::Result;

pub(crate) use fences::without_fence;

/// Finds the shape of a text from its content, and reads it.
pub(super) fn read(text: &Text, hints: &Hints, warnings: &mut Vec<String>) -> Result<RawFile> {
    if is_xml(text) {
        return xml::read(text, hints, warnings);
    }
    if let Some(grid) = markdown::grid(text)? {
        return grid.read(hints, warnings);
    }
    if let Some(grid) = latex::grid(text)? {
        return grid.read(hints, warnings);
    }
    let unfenced = fences::inside_fences(text, warnings);
    let text = unfenced.as_ref().unwrap_or(text);
    if is_xml(text) {
        return xml::read(text, hints, warnings);
    }
    table::read(text, hints, warnings)
}

/// A Markdown file may open with a comment of XML too.
fn is_xml(text: &Text) -> bool {
    let content = text.content.trim();
    content.starts_with('<') && (!content.starts_with("<!--") || content.ends_with('>'))
}
