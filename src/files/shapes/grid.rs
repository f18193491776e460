//! The cells of a table of any shape, gathered as CSV that remembers the lines of the user's file.

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use crate::hints::Hints;
use crate::sets::raw::RawFile;
use crate::table::heading::MOST_COLUMNS;
use crate::table::reader;
use crate::text::Text;
use crate::unclear::{Unclear, UnclearCell};

/// The most cells of a table, the empty ones included.
pub(super) const MOST_CELLS: usize = 20_000_000;
/// The most bytes of all its cells. One cell of a file can stand for many.
const MOST_BYTES: usize = 500_000_000;

pub(super) struct Grid {
    text: Text,
    cells: usize,
    /// The first columns, which the shape itself names. `--columns` names those after them.
    pub implied_columns: Vec<String>,
    /// The lines outside the table that hold a number.
    skipped: Vec<usize>,
    first_row: Option<usize>,
}

impl Grid {
    pub fn new(name: &str) -> Self {
        Self {
            text: Text::new(name.to_owned(), String::new()),
            cells: 0,
            implied_columns: Vec::new(),
            skipped: Vec::new(),
            first_row: None,
        }
    }

    pub fn refuse(&self, line: usize, cause: impl std::fmt::Display) -> Error {
        Error::at(&self.text.name, line, cause)
    }

    pub fn too_wide(&self, line: usize) -> Error {
        self.refuse(
            line,
            format!("the table has more than the limit of {MOST_COLUMNS} columns"),
        )
    }

    pub fn too_large(&self, line: usize) -> Error {
        self.refuse(
            line,
            "the table is beyond the limit of 20 million cells or 500 MB; save it as CSV",
        )
    }

    pub fn row(
        &mut self,
        line: usize,
        cells: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<()> {
        for (position, cell) in cells.into_iter().enumerate() {
            self.cells += 1;
            if position == MOST_COLUMNS {
                return Err(self.too_wide(line));
            }
            if self.cells > MOST_CELLS || self.text.content.len() > MOST_BYTES {
                return Err(self.too_large(line));
            }
            let cell = cell.as_ref().trim();
            let content = &mut self.text.content;
            content.extend((position > 0).then_some(','));
            if cell.contains(|c: char| ",\"#".contains(c) || c.is_control()) {
                content.push('"');
                content.push_str(&cell.replace('"', "\"\"").replace(char::is_control, " "));
                content.push('"');
            } else {
                content.push_str(cell);
            }
        }
        self.first_row.get_or_insert(line);
        self.gap(line);
        Ok(())
    }

    pub fn note_unclear(&mut self, line: usize, position: usize, why: Unclear) {
        self.text.unclear.push(UnclearCell {
            line,
            position,
            why,
        });
    }

    /// Ends a line. On its own that is a blank one, which may part two sets.
    pub fn gap(&mut self, line: usize) {
        self.text.content.push('\n');
        self.text.source_lines.push(line);
    }

    /// A title or a caption, which may still say how the rows are meant.
    pub fn remark(&mut self, line: usize, remark: &str) {
        // The two marks keep it from being taken for a header or a row.
        self.text.content.push_str("## ");
        self.text
            .content
            .push_str(&remark.replace(|c: char| c == ',' || c.is_control(), " "));
        self.gap(line);
    }

    /// A line that is no part of the table, and no comment either.
    pub fn outside(&mut self, line: usize, content: &str) {
        if content.contains(|c: char| c.is_ascii_digit()) {
            self.skipped.push(line);
        }
        self.remark(line, content);
        self.gap(line);
    }

    /// A comment that may name the columns, as `# (C, T)` does.
    pub fn comment(&mut self, line: usize, comment: &str) {
        let names = comment.trim_start_matches(['#', '/', ' ']).trim_end();
        let bare = names
            .strip_prefix(['(', '['])
            .and_then(|names| names.strip_suffix([')', ']']));
        self.text.content.push_str("# ");
        self.text.content.push_str(
            &bare
                .unwrap_or(names)
                .replace(|c: char| c == '"' || c.is_control(), " "),
        );
        self.gap(line);
    }

    pub fn read(self, hints: &Hints, warnings: &mut Vec<String>) -> Result<RawFile> {
        // As in CSV, a title above a header needs no word.
        let may_be_a_row =
            |&&line: &&usize| !hints.columns.is_empty() || Some(line) > self.first_row;
        let skipped: Vec<&usize> = self.skipped.iter().filter(may_be_a_row).collect();
        if let Some(line) = skipped.first() {
            let others = if skipped.len() > 1 {
                format!(", as are {} more", skipped.len() - 1)
            } else {
                String::new()
            };
            let name = &self.text.name;
            warnings.push(format!(
                "{name}, line {line}: this holds a number, but is outside the table and is \
                 skipped{others}"
            ));
        }
        let mut hints = hints.clone();
        if !hints.columns.is_empty() {
            hints.columns.splice(..0, self.implied_columns);
        }
        reader::read(&self.text, &hints, warnings)
    }
}

/// A number that a program wrote, so that `1.125` cannot be taken for a thousand where other cells
/// have a decimal comma.
pub(super) fn unambiguous(number: &str) -> String {
    let has_three_places = number.split_once('.').is_some_and(|(_, places)| {
        places.len() == 3 && places.bytes().all(|byte| byte.is_ascii_digit())
    });
    format!("{number}{}", if has_three_places { "0" } else { "" })
}
