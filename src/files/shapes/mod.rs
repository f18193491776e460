//! Tables that are no CSV: Markdown, LaTeX, JSON, lists of tuples, workbooks, and the task files of
//! nptest.
//!
//! Each is copied cell by cell into a `grid`, which the reader of CSV then takes. So all shapes
//! have the same names, units and refusals. `literal` parses JSON and tuples, and `lists` finds the
//! sets in them.

mod fences;
mod grid;
mod latex;
mod lists;
mod literal;
mod markdown;
mod nptest_tasks;
pub(crate) mod workbook;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use crate::hints::Hints;
use crate::sets::raw::RawFile;
use crate::table::reader;
use crate::text::Text;
use crate::xml;

pub use fences::without_fence;

/// Finds the shape of a text from its content, and reads it.
pub(crate) fn read(text: &Text, hints: &Hints, warnings: &mut Vec<String>) -> Result<RawFile> {
    if text.is_verbatim {
        let file = nptest_tasks::read(text, hints, warnings)?;
        return file.map_or_else(|| reader::read(text, hints, warnings), Ok);
    }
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
    if let Some(file) = nptest_tasks::read(text, hints, warnings)? {
        return Ok(file);
    }
    let fault = match literal::parse(text) {
        Ok(document) => {
            let grid = lists::grid(text, &document, hints, warnings)?;
            drop(document);
            return grid.read(hints, warnings);
        }
        Err(fault) => fault,
    };
    let broken = match fault {
        literal::Fault::NoList => None,
        literal::Fault::Broken { line, cause } => Some(Error::at(&text.name, line, cause)),
        literal::Fault::TooDeep { line } => {
            let limit = literal::DEPTH;
            let cause = format!("the brackets are nested deeper than the limit of {limit}");
            return Err(Error::at(&text.name, line, cause));
        }
    };
    // A title may start as a list does, so a table gets its chance before that is held against the
    // file.
    let as_table = reader::read(text, hints, warnings);
    match broken {
        _ if as_table.as_ref().is_ok_and(|file| !file.sets.is_empty()) => as_table,
        _ if is_yaml(text) => Err(lists::other_shape(text, 1, "YAML", "which is not read")),
        None => as_table,
        Some(error) => Err(error),
    }
}

/// A Markdown file may open with a comment of XML too.
fn is_xml(text: &Text) -> bool {
    let content = text.content.trim();
    content.starts_with('<') && (!content.starts_with("<!--") || content.ends_with('>'))
}

/// Whether the first lines are all keys and items of YAML.
fn is_yaml(text: &Text) -> bool {
    const LOOKED_AT: usize = 50;
    let is_key = |line: &str| {
        let key = line
            .split_once(": ")
            .map(|parts| parts.0)
            .or(line.strip_suffix(':'));
        key.is_some_and(|key| {
            !key.is_empty()
                && key
                    .chars()
                    .all(|c| c.is_alphanumeric() || "_- \"'.".contains(c))
        })
    };
    let lines = text
        .content
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(['#', '%']));
    let mut lines = lines
        .filter(|line| !["---", "..."].contains(line))
        .take(LOOKED_AT)
        .peekable();
    lines.peek().is_some()
        && lines.clone().any(|line| line.contains(':'))
        && lines.all(|line| line == "-" || line.starts_with("- ") || is_key(line))
}

#[cfg(test)]
mod tests;
