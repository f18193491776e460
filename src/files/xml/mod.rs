//! The XML files of SimSo and SchedCAT. Their tasks are sequential unless an attribute gives a
//! width.
//!
//! Each format lists what it understands, and `reader` refuses or reports all the rest.

mod reader;
mod schedcat;
mod simso;

use roxmltree::Document;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use crate::hints::Hints;
use crate::sets::raw::RawFile;
use crate::text::Text;
use reader::Reader;

/// Far deeper than either format nests. The parser recurses, so the depth is checked before it
/// runs.
const DEPTH: usize = 64;
const OTHER_FORMAT: &str = "is not a format that ganglab reads. Of XML, it reads SimSo's \
    <simulation> and SchedCAT's <taskset> or <testpoint>. Write any other tasks as CSV, with the columns wcet and period";

fn check_depth(text: &Text) -> Result<()> {
    let mut depth = 0usize;
    for (offset, _) in text.content.match_indices('<') {
        let rest = &text.content[offset + 1..];
        let tag = &rest[..rest.find('<').unwrap_or(rest.len())];
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['?', '!']) && !tag.trim_end().ends_with("/>") {
            depth += 1;
        }
        if depth > DEPTH {
            return Err(text.error_at(offset, "the XML is nested too deeply to be a task set"));
        }
    }
    Ok(())
}

pub(crate) fn read(text: &Text, hints: &Hints, warnings: &mut Vec<String>) -> Result<RawFile> {
    check_depth(text)?;
    if !hints.columns.is_empty() {
        return Err(Error::Input(format!(
            "{} is XML, and --columns is for tables",
            text.name
        )));
    }
    let content = text.content.trim_start();
    let skipped = text.content.len() - content.len();
    let document = Document::parse(content).map_err(|error| {
        let line = text.line_at(skipped) - 1 + error.pos().row as usize;
        let cause = match error {
            roxmltree::Error::DtdDetected => format!("XML with a DOCTYPE {OTHER_FORMAT}"),
            _ => format!("the XML is not well formed: {error}"),
        };
        Error::at(&text.name, line, cause)
    })?;
    let (mut reader, root) = (Reader::new(text, skipped, hints), document.root_element());
    match root.tag_name().name() {
        "simulation" => simso::read(&mut reader, root)?,
        "taskset" | "testpoint" => schedcat::read(&mut reader, root)?,
        other => return Err(reader.refuse(root, format!("<{other}> {OTHER_FORMAT}"))),
    }
    reader.finish(warnings)
}
