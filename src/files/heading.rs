//! Finds the header of a table among titles and comments, and with it the separator.

use super::columns::Header;
use super::hints::Hints;
use super::names::{Column, Name};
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
pub(super) fn find<'a>(text: &'a Text, hints: &Hints) -> Result<Heading<'a>> {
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
            let known = cells.iter().filter(|cell| Name::of(cell).is_read()).count();
            let whole = Header::new(cells.clone(), hints).is_ok()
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
            format!(
                "{cause}; tasks need the columns wcet and period, and jobs need release, wcet and deadline. Name them \
                 with --columns"
            ),
        )
    })
}

/// The heading that `--columns` gives: its body starts at the first line with a number where a time should be.
pub(super) fn given<'a>(text: &'a Text, hints: &Hints, warnings: &mut Vec<String>) -> Result<Heading<'a>> {
    let names: Vec<Name> = hints.columns.iter().map(|name| Name::of(name)).collect();
    if let Some((cell, name)) =
        hints.columns.iter().zip(&names).find(|(cell, name)| name.column == Column::Unknown && *cell != "_")
    {
        let hint = name.nearest().map_or(String::new(), |name| format!(" did you mean `{name}`?"));
        return Err(Error::Input(format!("--columns: `{cell}` is no known column;{hint} `_` skips one")));
    }
    let numeric = |cell: &str| {
        cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
            && cell.contains(|c: char| c.is_ascii_digit())
    };
    let (mut cells, mut passed) = (hints.columns.clone(), None);
    for (index, line, bodies) in Body::candidates(text) {
        for body in bodies {
            let mut own = body.separator.split(line.trim_end_matches('\n'));
            while own.len() > cells.len() && own.pop_if(|cell| cell.is_empty()).is_some() {}
            if own.len() != cells.len() {
                continue;
            }
            let times =
                || own.iter().zip(&names).enumerate().filter(|entry| matches!(entry.1 .1.column, Column::Time(_)));
            if times().any(|(_, (cell, _))| numeric(cell)) {
                warnings.extend(passed.map(|line| {
                    format!(
                        "{}, line {line}: it has another number of cells than --columns names, and is skipped",
                        text.name
                    )
                }));
                return Ok(Heading { line: index + 1, cells, body: Body { offset: body.offset - line.len(), ..body } });
            }
            // A header that is replaced still tells the units.
            for (position, (cell, _)) in times().filter(|entry| entry.1 .1.unit.is_none()) {
                if let Some(unit) = Name::of(cell).unit {
                    cells[position] = format!("{} ({})", hints.columns[position], unit.name());
                }
            }
        }
        passed = passed.or(line
            .split([',', ';', '|', ' ', '\t'])
            .any(numeric)
            .then_some(index + 1)
            .filter(|_| !line.starts_with('#')));
    }
    Err(Error::Input(format!("{} has no row with the {} columns that --columns names", text.name, cells.len())))
}
