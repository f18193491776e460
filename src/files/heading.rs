//! Finds the header of a table among titles and comments, and with it the separator.

use super::columns::{recognise, Header};
use super::records::{without_comment, Body, Separator};
use super::text::Text;
use crate::error::{Error, Result};

/// How many lines that are neither blank nor comments may stand above the header.
const TITLE_LINES: usize = 20;

/// The line that names the columns, and the rows below it.
pub(super) struct Heading<'a> {
    pub line: usize,
    pub cells: Vec<String>,
    pub body: Body<'a>,
}

/// The first line that reads as a whole header, or else the one that comes closest.
pub(super) fn find(text: &Text) -> Result<Heading<'_>> {
    let mut titles = 0;
    let mut best: Option<(usize, Heading)> = None;
    for (index, line, bodies) in Body::candidates(text) {
        // numpy writes its header as a comment, so a comment may be one if nothing better follows.
        let comment = line.trim_start().strip_prefix('#');
        for body @ Body { separator, .. } in bodies {
            let mut cells = separator.split(comment.unwrap_or(line).trim_end_matches('\n'));
            if comment.is_some() && cells.first().is_some_and(|cell| cell.is_empty()) {
                cells[0] = "#".into();
            }
            if let Some(last) = cells.last_mut() {
                *last = without_comment(last).to_owned();
            }
            let known = cells.iter().filter(|cell| recognise(cell).is_some()).count();
            let whole = Header::new(cells.clone(), &mut drop).is_ok()
                && (separator != Separator::Spaces || 2 * known > cells.len());
            let score = match (whole, comment) {
                (true, None) if separator != Separator::Spaces => return Ok(Heading { line: index + 1, cells, body }),
                (true, None) => 3000 + known,
                (false, None) if known >= 2 && separator != Separator::Spaces => 2000 + known,
                (true, Some(_)) => 1000 + known,
                (false, None) => known,
                (false, Some(_)) => 0,
            };
            if score > best.as_ref().map_or(0, |best| best.0) {
                best = Some((score, Heading { line: index + 1, cells, body }));
            }
        }
        titles += usize::from(comment.is_none() && line.contains(char::is_alphanumeric));
        if titles > TITLE_LINES {
            break;
        }
    }
    best.map(|best| best.1).ok_or_else(|| {
        let cause = if text.content.trim().is_empty() { "the file is empty" } else { "there is no header" };
        Error::at(
            &text.name,
            1,
            format!("{cause}; tasks need the columns wcet and period, and jobs need release, wcet and deadline"),
        )
    })
}
