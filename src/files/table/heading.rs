//! Finds the header of a table among titles and comments, and with it the separator.

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use super::records::{without_comment, Body, Separator};
use crate::headers::columns::Header;
use crate::headers::features::{is_blank, Feature};
use crate::headers::names::Name;
use crate::headers::preamble::Preamble;
use crate::hints::Hints;
use crate::text::{squeeze, Text};
use crate::values::units::Scale;

/// How many lines that are neither blank nor comments may stand above the header.
const TITLE_LINES: usize = 20;

/// The most columns of a table.
pub(crate) const MOST_COLUMNS: usize = 1000;

/// In bytes. Reading the names of a longer line would take seconds.
pub(crate) const LONGEST_HEADER: usize = 250 * MOST_COLUMNS;

/// The columns of a table, and the rows below them.
pub(crate) struct Heading<'a> {
    /// The line that names the columns, or else the first row.
    pub line: usize,
    pub header: Header,
    pub body: Body<'a>,
    pub preamble: Preamble,
}

/// A line that may be the header.
struct Candidate<'a> {
    index: usize,
    cells: Vec<String>,
    body: Body<'a>,
}

pub(crate) fn find<'a>(text: &'a Text, hints: &Hints) -> Result<Heading<'a>> {
    if let Some(line) = precedence_header(text) {
        let cause = Feature::Precedence.complaint("this lists edges between jobs");
        return Err(Error::at(&text.name, line, cause));
    }
    let Candidate {
        index,
        cells,
        mut body,
    } = best_candidate(text, hints)?;
    let line = text.source_line(index + 1);
    let mut names: Vec<Name> = cells.iter().map(|cell| Name::of(cell)).collect();
    let above = index
        .checked_sub(1)
        .and_then(|above| text.content.lines().nth(above));
    let below = text.content[body.offset..].split_inclusive('\n').next();
    let units_below = below.and_then(|line| row_of_units(line, body.separator, cells.len()));
    body.offset += below.filter(|_| units_below.is_some()).map_or(0, str::len);
    if let Some(units) = units_below.or_else(|| row_of_units(above?, body.separator, cells.len())) {
        names
            .iter_mut()
            .zip(&units)
            .for_each(|(name, unit)| name.inherit(unit));
    }
    let header = Header::of_names(cells, names, hints)
        .map_err(|cause| Error::at(&text.name, line, cause))?;
    let mut preamble = Preamble::default();
    for (above, content) in text.content.lines().take(index).enumerate() {
        preamble.read(text.source_line(above + 1), content);
    }
    Ok(Heading {
        line,
        header,
        body,
        preamble,
    })
}

/// The first line, if it is the header of the edges that nptest reads beside a job set.
fn precedence_header(text: &Text) -> Option<usize> {
    let first = squeeze(text.content.lines().next()?);
    let starts = [
        "predecessortid",
        "predecessortask",
        "predtid",
        "fromtid",
        "fromtask",
    ];
    starts
        .iter()
        .any(|start| first.starts_with(start))
        .then(|| text.source_line(1))
}

/// What a line such as `,ms,[us]` says of each column, if it has nothing but units.
fn row_of_units(line: &str, separator: Separator, columns: usize) -> Option<Vec<Name>> {
    let cells = separator.split(line.trim_end_matches('\n'));
    let bare: Vec<&str> = cells
        .iter()
        .map(|cell| cell.trim_matches(['(', ')', '[', ']']))
        .collect();
    let is_unit = |cell: &&str| *cell == "%" || Scale::named(cell).is_some();
    let is_of_units =
        bare.iter().any(is_unit) && bare.iter().all(|cell| is_blank(cell) || is_unit(cell));
    (is_of_units && cells.len() == columns).then(|| {
        bare.iter()
            .map(|cell| Name::of(&format!("({cell})")))
            .collect()
    })
}

/// The first line that reads as a whole header, or else the one that comes closest.
fn best_candidate<'a>(text: &'a Text, hints: &Hints) -> Result<Candidate<'a>> {
    let mut titles = 0;
    let mut best: Option<(usize, Candidate)> = None;
    let mut too_wide = None;
    let mut too_long = None;
    for (index, line, bodies) in Body::candidates(text) {
        let number = text.source_line(index + 1);
        if line.len() > LONGEST_HEADER {
            too_long.get_or_insert(number);
            continue;
        }
        if !line.contains(char::is_alphanumeric) {
            continue;
        }
        // numpy writes its header as a comment, so a comment may be one if nothing better follows.
        let comment = line.trim_start().strip_prefix('#');
        for body @ Body { separator, .. } in bodies {
            let cells = cells_of(line, separator);
            if cells.len() > MOST_COLUMNS {
                too_wide.get_or_insert(number);
                continue;
            }
            let known = cells.iter().filter(|cell| Name::of(cell).is_read()).count();
            let is_parted = cells.iter().any(|cell| {
                cell.split(['(', '['])
                    .next()
                    .is_some_and(|name| name.contains([',', ';']))
            });
            let whole = Header::new(cells.clone(), hints).is_ok()
                && (separator != Separator::Spaces || (2 * known > cells.len() && !is_parted));
            let score = match (whole, comment) {
                (true, None) if separator != Separator::Spaces => {
                    return Ok(Candidate { index, cells, body })
                }
                (true, None) => 3000 + known,
                (false, None) if known >= 2 && separator != Separator::Spaces => 2000 + known,
                (true, Some(_)) => 1000 + known,
                (false, None) => known,
                (false, Some(_)) => 0,
            };
            if score > best.as_ref().map_or(0, |best| best.0) {
                best = Some((score, Candidate { index, cells, body }));
            }
        }
        titles += usize::from(comment.is_none());
        if titles > TITLE_LINES {
            break;
        }
    }
    let has_no_clear_header = best.as_ref().is_none_or(|best| best.0 < 1000);
    if let Some(line) = too_long.filter(|_| has_no_clear_header) {
        let cause = format!("a header may have at most {LONGEST_HEADER} bytes");
        return Err(Error::at(&text.name, line, cause));
    }
    if let Some(line) = too_wide.filter(|_| has_no_clear_header) {
        return Err(Error::at(
            &text.name,
            line,
            format!("the table has more than the limit of {MOST_COLUMNS} columns"),
        ));
    }
    best.map(|best| best.1).ok_or_else(|| {
        let cause = if text.content.trim().is_empty() {
            "the file is empty"
        } else {
            "there is no header"
        };
        Error::at(
            &text.name,
            1,
            format!(
                "{cause}; tasks need the columns wcet and period, and jobs need release, wcet and \
                 deadline. Name them with --columns"
            ),
        )
    })
}

/// The cells of a line that may be a header, also as a comment. Among spaces, a bracket goes with
/// the name before it.
pub(crate) fn cells_of(line: &str, separator: Separator) -> Vec<String> {
    let comment = line.trim_start().strip_prefix('#');
    let mut cells: Vec<String> = Vec::new();
    for cell in separator.split(comment.unwrap_or(line).trim_end_matches('\n')) {
        let is_open =
            |name: &str| name.matches(['(', '[']).count() > name.matches([')', ']']).count();
        match cells.last_mut().filter(|last| {
            separator == Separator::Spaces && (cell.starts_with(['(', '[']) || is_open(last))
        }) {
            Some(last) => *last = format!("{last} {cell}"),
            None => cells.push(cell),
        }
    }
    if comment.is_some() && cells.first().is_some_and(|cell| cell.is_empty()) {
        cells[0] = "#".into();
    }
    if let Some(last) = cells.last_mut() {
        *last = without_comment(last).to_owned();
    }
    cells
}
