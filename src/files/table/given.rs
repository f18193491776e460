//! `--columns`: the user names the columns, and the file is read as strictly as under a header.
//!
//! The rows start at the first line that holds an amount where one belongs. Each line above it is a
//! header, which still says how the numbers are meant, or else a title or a comment.

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use super::heading::{cells_of, Heading};
use super::records::{looks_like_a_row, Body, Separator, ROW_AS_COMMENT};
use crate::headers::columns::Header;
use crate::headers::names::{Column, Name};
use crate::headers::preamble::Preamble;
use crate::headers::width_in_words::WidthInWords;
use crate::headers::wording::{may_be_a_unit, words, Direction};
use crate::hints::Hints;
use crate::text::Text;
use crate::values::units::Scale;

/// How many lines are searched for a row that has all the columns, before one with more or fewer
/// shows the separator.
const SEARCHED_LINES: usize = 1000;

/// Refuses a name that is no column.
pub(crate) fn check(hints: &Hints) -> Result<()> {
    for cell in hints.columns.iter().filter(|cell| *cell != "_") {
        let name = Name::of(cell);
        if name.column == Column::Unknown {
            let hint = name
                .nearest()
                .map_or(String::new(), |name| format!(" did you mean `{name}`?"));
            return Err(Error::Input(format!(
                "--columns: `{cell}` is no known column;{hint} `_` skips one"
            )));
        }
    }
    Ok(())
}

fn is_number(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) && has_digit(cell)
}

fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

/// Whether a cell is meant as an amount, however badly: `~3` and `ca. 3` are, and `C1` and `WCET
/// (10 us)` are not.
fn holds_an_amount(cell: &str) -> bool {
    let name = cell.split(['(', '[']).next().unwrap_or("");
    if name.trim().is_empty() {
        return has_digit(cell) && !words(cell).iter().any(|word| Scale::named(word).is_some());
    }
    let Some((before, _)) = name.split_once(|c: char| c.is_ascii_digit()) else {
        return false;
    };
    let is_subscript = before.ends_with(|c: char| c.is_alphabetic() || "_{".contains(c));
    let is_described = before.ends_with(' ')
        && !before.contains(['=', ':'])
        && before.trim().len() > 1
        && Name::of(before).is_read();
    !is_subscript && !is_described
}

struct Given<'a> {
    text: &'a Text,
    titles: &'a [String],
    names: Vec<Name>,
    warnings: &'a mut Vec<String>,
}

pub(crate) fn heading<'a>(
    text: &'a Text,
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<Heading<'a>> {
    let names = hints.columns.iter().map(|name| Name::of(name)).collect();
    let mut given = Given {
        text,
        titles: &hints.columns,
        names,
        warnings,
    };
    let no_row = || {
        Error::Input(format!(
            "{} has no row with the {} columns that --columns names",
            text.name,
            hints.columns.len()
        ))
    };
    let separator = given.separator().ok_or_else(no_row)?;
    let mut preamble = Preamble::default();
    let mut header_line = None;
    let mut offset = 0;
    for (index, content) in text.content.split_inclusive('\n').enumerate() {
        let line = text.source_line(index + 1);
        let body = Body {
            text,
            offset,
            separator,
        };
        offset += content.len();
        let is_row = if text.is_verbatim {
            index > 0
        } else {
            given.is_row(content, separator, &text.content[offset..])
        };
        if is_row {
            let line = header_line.unwrap_or(line);
            let header = Header::of_names(hints.columns.clone(), given.names, hints)
                .map_err(|cause| Error::at(&text.name, line, cause))?;
            return Ok(Heading {
                line,
                header,
                body,
                preamble,
            });
        }
        if given.read_header(line, content, separator) {
            header_line = Some(line);
        } else {
            preamble.read(line, content);
            given.pass_over(line, content, separator);
        }
    }
    Err(no_row())
}

impl Given<'_> {
    /// The cells of a line, without empty ones beyond the named columns.
    fn cells(&self, line: &str, separator: Separator) -> Vec<String> {
        let mut cells = separator.split(line.trim_end_matches('\n'));
        while cells.len() > self.names.len() && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    fn times<'c>(&'c self, cells: &'c [String]) -> impl Iterator<Item = &'c str> {
        let times = cells
            .iter()
            .zip(&self.names)
            .filter(|entry| matches!(entry.1.column, Column::Time(_)));
        // The digits of a title such as `wcet@4` or `WCET on 4 cores` are no time.
        times
            .map(|entry| entry.0.as_str())
            .filter(|cell| !cell.contains('@') || Name::of(cell).at_width.is_none())
            .filter(|cell| !WidthInWords::of(cell).is_some_and(|said| said.counts_processors))
    }

    /// That of the first line with a number where a time belongs. A line with the right count of
    /// cells is preferred.
    fn separator(&self) -> Option<Separator> {
        if self.text.is_verbatim {
            return Some(Separator::Byte(b','));
        }
        let mut uneven = None;
        for (index, line, bodies) in Body::candidates(self.text) {
            for Body { separator, .. } in bodies {
                let cells = self.cells(line, separator);
                if cells.len() == self.names.len() && self.times(&cells).any(is_number) {
                    return Some(separator);
                }
                if cells.len() > 1 && self.times(&cells).any(holds_an_amount) {
                    uneven.get_or_insert(separator);
                }
            }
            if index > SEARCHED_LINES && uneven.is_some() {
                break;
            }
        }
        uneven
    }

    /// `rest` is all that follows the line.
    fn is_row(&self, line: &str, separator: Separator, rest: &str) -> bool {
        let cells = self.cells(line, separator);
        let filled: Vec<&String> = cells.iter().filter(|cell| !cell.is_empty()).collect();
        let unnumbered = |cell: &String| cell.replace(|c: char| c.is_ascii_digit(), "");
        // Such as `Column 1, Column 2`.
        let is_numbering = filled.len() > 1
            && filled.len() == cells.len()
            && !is_number(filled[0])
            && unnumbered(filled[0]).contains(char::is_alphabetic)
            && filled
                .iter()
                .all(|cell| unnumbered(cell) == unnumbered(filled[0]));
        if line.trim_start().starts_with('#') || is_numbering {
            return false;
        }
        if cells.len() == self.names.len() {
            return self.times(&cells).any(holds_an_amount);
        }
        // Some formats open with the count of rows, alone or beside that of processors.
        let is_count = cells.len() <= 2
            && cells.len() < self.names.len()
            && cells.iter().all(|cell| is_number(cell))
            && {
                let rows = rest
                    .lines()
                    .filter(|line| has_digit(line) && !line.starts_with('#'))
                    .count();
                cells.len() == 1 || cells.contains(&rows.to_string())
            };
        let times: Vec<&str> = self.times(&cells).filter(|cell| !cell.is_empty()).collect();
        let is_title =
            separator == Separator::Spaces && !times.iter().copied().all(holds_an_amount);
        cells.len() > 1 && times.iter().copied().any(holds_an_amount) && !is_title && !is_count
    }

    /// Takes over what a line says of the columns, if it is a header.
    fn read_header(&mut self, line: usize, content: &str, separator: Separator) -> bool {
        let mut cells = cells_of(content, separator);
        while cells.len() > self.names.len() && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if cells.len() != self.names.len() {
            return false;
        }
        // A row of units has them bare.
        let name = |cell: &String| {
            Name::of(&if Scale::named(cell).is_some() {
                format!("({cell})")
            } else {
                cell.clone()
            })
        };
        let replaced: Vec<Name> = cells.iter().map(name).collect();
        let telling = |(own, given): (&Name, &Name)| {
            matches!(given.column, Column::Time(_))
                && (own.is_read()
                    || own.scale.is_some()
                    || own.is_share
                    || may_be_a_unit(&own.aside))
        };
        let is_plain_header = !content.trim_start().starts_with('#')
            && cells.iter().filter(|cell| !cell.is_empty()).count() > 1;
        let is_understood = replaced.iter().zip(&self.names).any(telling);
        if !is_understood && !is_plain_header {
            return false;
        }
        if !is_understood {
            self.warn(line, "this is taken for a header, and is skipped".into());
        }
        for (position, (cell, mut own)) in cells.iter().zip(replaced).enumerate() {
            if let Some(warning) = self.overruled(position, cell, &own) {
                self.warn(line, warning);
            }
            if self.names[position].column == Column::Priority {
                own.direction =
                    Direction::of(cell.split_once(['(', '[']).map_or("", |parts| parts.1));
            }
            self.names[position].inherit(&own);
        }
        true
    }

    /// What the user should know, if their name for a column goes against its own.
    fn overruled(&self, position: usize, cell: &str, own: &Name) -> Option<String> {
        let (given, title, cell) = (
            &self.names[position],
            &self.titles[position],
            cell.escape_debug(),
        );
        let matters = matches!(
            own.column,
            Column::Time(_) | Column::Width | Column::Priority | Column::Lacking(_)
        );
        let is_clear = !["r", "p"].contains(&own.word.as_str());
        let is_time = given.holds_times();
        if title == "_" {
            matters.then(|| format!("--columns skips `{cell}`, so the set is decided without it"))
        } else if is_time && matters && is_clear && own.column != given.column {
            Some(format!("--columns reads `{cell}` as `{title}`"))
        } else if is_time && (given.scale.is_some() || !given.aside.is_empty()) {
            let other_scale = own.scale.is_some_and(|scale| Some(scale) != given.scale);
            let other_aside = !own.aside.is_empty() && own.aside != given.aside;
            (own.is_share || other_scale || other_aside).then(|| {
                format!("--columns reads `{cell}` as `{title}`, whatever unit the header gives")
            })
        } else {
            let is_dropped =
                is_time && !own.aside.is_empty() && !may_be_a_unit(&own.aside) && !own.is_share;
            is_dropped.then(|| format!("the remark in `{cell}` is taken to be no unit"))
        }
    }

    /// Warns of a title that holds a number, and of a comment that looks like a row.
    fn pass_over(&mut self, line: usize, content: &str, separator: Separator) {
        if looks_like_a_row(content, separator, self.names.len()) {
            self.warn(line, ROW_AS_COMMENT.into());
        } else if has_digit(content) && !content.trim_start().starts_with('#') {
            self.warn(
                line,
                "this holds a number, but is no row of the columns that --columns names, and is \
                 skipped"
                    .into(),
            );
        }
    }

    fn warn(&mut self, line: usize, warning: String) {
        self.warnings
            .push(format!("{}, line {line}: {warning}", self.text.name));
    }
}
