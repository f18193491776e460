//! Splits a table into records, whatever separates its cells.

use csv::StringRecord;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use crate::text::Text;
use crate::write::csv::unguard;

/// A row that starts with one of these must not pass for a comment.
const SHEET_ERRORS: [&str; 8] = [
    "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#SPILL!", "#VALUE!",
];

const COMMENT: u8 = b'#';

/// What separates cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Separator {
    Byte(u8),
    /// Any run of spaces or tabs.
    Spaces,
}

impl Separator {
    pub const ALL: [Self; 5] = [
        Self::Byte(b','),
        Self::Byte(b';'),
        Self::Byte(b'\t'),
        Self::Byte(b'|'),
        Self::Spaces,
    ];

    /// The cells of one line.
    pub fn split(self, line: &str) -> Vec<String> {
        let mut record = StringRecord::new();
        match self {
            Self::Byte(byte) => drop(reader(line, byte, Some(COMMENT)).read_record(&mut record)),
            Self::Spaces => split_at_spaces(line, &mut record),
        }
        record.iter().map(|cell| clean(cell).to_owned()).collect()
    }
}

fn reader(content: &str, delimiter: u8, comment: Option<u8>) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .comment(comment)
        .from_reader(content.as_bytes())
}

fn split_at_spaces(line: &str, record: &mut StringRecord) {
    record.clear();
    let mut rest = line.trim();
    while !rest.is_empty() && !rest.starts_with('#') {
        let quoted = rest
            .strip_prefix('"')
            .and_then(|inside| inside.split_once('"'));
        let (cell, after) = quoted
            .or(rest.split_once(char::is_whitespace))
            .unwrap_or((rest, ""));
        record.push_field(cell);
        rest = after.trim_start();
    }
}

/// A cell without stray spaces, or the quotes that those spaces hid from the CSV reader.
pub(crate) fn clean(cell: &str) -> &str {
    let trimmed = cell.trim();
    let quoted = trimmed
        .strip_prefix('"')
        .and_then(|inside| inside.strip_suffix('"'));
    quoted
        .filter(|_| !cell.starts_with('"'))
        .map_or(trimmed, str::trim)
}

/// A cell without a comment at its end.
pub(crate) fn without_comment(cell: &str) -> &str {
    cell.split_once(" #")
        .or(cell.split_once("\t#"))
        .map_or(cell, |parts| parts.0.trim_end())
}

pub(crate) const ROW_AS_COMMENT: &str =
    "this looks like a row, but is skipped as a comment; put a name that starts with # in quotes";

/// Whether a line is a comment that would be a row of this many columns, with a name such as `#2`.
pub(crate) fn looks_like_a_row(line: &str, separator: Separator, columns: usize) -> bool {
    let comment = line
        .strip_prefix('#')
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    comment.is_some_and(|rest| separator.split(rest.trim_end_matches('\n')).len() == columns)
}

/// The part of a file that holds records. Its lines are numbered as in the user's file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Body<'a> {
    pub text: &'a Text,
    /// The byte at which it starts, which begins a line.
    pub offset: usize,
    pub separator: Separator,
}

impl<'a> Body<'a> {
    /// Each way to read a line as the header: the line's index and text, and the body below it
    /// under each separator.
    pub fn candidates(text: &'a Text) -> impl Iterator<Item = (usize, &'a str, Vec<Self>)> {
        let separators = if text.is_converted() || text.is_verbatim {
            &Separator::ALL[..1]
        } else {
            &Separator::ALL[..]
        };
        let mut offset = 0;
        text.content
            .split_inclusive('\n')
            .take(if text.is_verbatim { 1 } else { usize::MAX })
            .enumerate()
            .map(move |(index, line)| {
                offset += line.len();
                (
                    index,
                    line,
                    separators
                        .iter()
                        .map(|&separator| Self {
                            text,
                            offset,
                            separator,
                        })
                        .collect(),
                )
            })
    }

    fn numbered(self, content: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
        (self.text.line_at(self.offset)..)
            .map(|line| self.text.source_line(line))
            .zip(content.lines())
    }

    /// The lines that start with `#`, each with its number.
    pub fn comments(self) -> impl Iterator<Item = (usize, &'a str)> {
        let content = Some(&self.text.content[self.offset..])
            .filter(|content| !self.text.is_verbatim && content.contains('#'));
        self.numbered(content.unwrap_or(""))
            .filter(|line| line.1.starts_with('#'))
    }

    /// The lines that have nothing in any cell, by number.
    pub fn blank_lines(self) -> Vec<usize> {
        if self.text.is_verbatim {
            let blank = self
                .verbatim_records()
                .filter(|(_, record)| record.as_slice().is_empty());
            return blank.map(|(line, _)| self.text.source_line(line)).collect();
        }
        let is_blank = |line: &str| {
            line.chars()
                .all(|c| c.is_whitespace() || ",;|\"".contains(c))
        };
        self.numbered(&self.text.content[self.offset..])
            .filter(|line| is_blank(line.1))
            .map(|line| line.0)
            .collect()
    }

    /// Each record with its line of the text. Reading text from memory cannot fail.
    fn verbatim_records(self) -> impl Iterator<Item = (usize, StringRecord)> + 'a {
        let first_line = self.text.line_at(self.offset);
        let records = reader(&self.text.content[self.offset..], b',', None).into_records();
        records.flatten().map(move |record| {
            let line = record.position().map_or(1, csv::Position::line);
            (first_line + line as usize - 1, record)
        })
    }

    /// The text of a name or a label, without what a person or a spreadsheet has put around it.
    pub fn text_of(self, cell: &str) -> &str {
        if self.text.is_verbatim {
            return cell;
        }
        unguard(clean(cell))
    }

    /// Gives `visit` each record that is no comment, no rule of dashes and not empty, with its
    /// line. An error that it returns is reported at that line.
    pub fn for_each(
        self,
        mut visit: impl FnMut(usize, &StringRecord) -> std::result::Result<(), String>,
    ) -> Result<()> {
        let content = &self.text.content[self.offset..];
        let first_line = self.text.line_at(self.offset);
        let is_error = |line: &str| SHEET_ERRORS.iter().any(|error| line.starts_with(error));
        if let Some((line, _)) = self.comments().find(|comment| is_error(comment.1)) {
            return Err(Error::at(
                &self.text.name,
                line,
                "the row starts with a spreadsheet error; mend that cell",
            ));
        }
        let mut visit = |line: usize, record: &StringRecord| {
            let is_rule = |cell: &str| {
                cell.trim().len() >= 3 && cell.trim().chars().all(|c| "-=".contains(c))
            };
            if record
                .iter()
                .all(|cell| cell.trim().is_empty() || is_rule(cell))
            {
                return Ok(());
            }
            let line = self.text.source_line(line);
            visit(line, record).map_err(|cause| Error::at(&self.text.name, line, cause))
        };
        if self.text.is_verbatim {
            return self
                .verbatim_records()
                .try_for_each(|(line, record)| visit(line, &record));
        }
        let mut record = StringRecord::new();
        let Separator::Byte(delimiter) = self.separator else {
            return content.lines().enumerate().try_for_each(|(index, line)| {
                split_at_spaces(line, &mut record);
                visit(first_line + index, &record)
            });
        };
        let mut reader = reader(content, delimiter, Some(COMMENT));
        while reader
            .read_record(&mut record)
            .map_err(|error| Error::Input(format!("{}: {error}", self.text.name)))?
        {
            // The reader's position lies before any blank lines and comments that it went on to
            // skip.
            let (byte, line) = record.position().map_or((0, 1), |position| {
                (position.byte() as usize, position.line() as usize)
            });
            let mut rest = content.get(byte..).unwrap_or("");
            let mut line = first_line + line - 1;
            while rest.starts_with(['\n', '#']) {
                (rest, line) = (rest.split_once('\n').map_or("", |parts| parts.1), line + 1);
            }
            if reader.position().line() as usize + first_line > line + 2
                && record
                    .iter()
                    .any(|cell| cell.contains('\n') && cell.contains(char::from(delimiter)))
            {
                return Err(Error::at(
                    &self.text.name,
                    line,
                    "a quote opens here and takes in the next row; close it",
                ));
            }
            if !rest.is_empty() && !rest.trim_start_matches([' ', '\t']).starts_with('#') {
                visit(line, &record)?;
            }
        }
        Ok(())
    }
}

/// Whether the first cell of a row says that it sums up the others.
pub(crate) fn names_totals(cell: &str) -> bool {
    let words = ["total", "totals", "sum", "average", "mean"];
    words
        .iter()
        .any(|word| cell.trim_ascii().eq_ignore_ascii_case(word))
}
