//! One sheet of any workbook, as its user sees it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use calamine::{Data, Dimensions};

use ganglab_model::error::Result;

use super::extent::{Position, MOST_CELLS, TOO_LARGE};
use super::number_format::NumberFormat;
use crate::shapes::grid::{unambiguous, Grid};
use crate::table::heading::MOST_COLUMNS;
use crate::unclear::Unclear;

/// The most characters of a cell. A workbook can use one long text in any number of them.
const LONGEST_TEXT: usize = 200;
/// The significant digits of a number in a spreadsheet.
const KEPT_DIGITS: usize = 15;
/// The most hidden rows or columns that a warning lists.
const LISTED: usize = 10;

#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    /// Only those that show something.
    cells: BTreeMap<Position, Cell>,
    pub merged: Vec<Dimensions>,
    pub hidden_rows: Vec<Range<u32>>,
    pub hidden_columns: Vec<Range<u32>>,
}

#[derive(Clone)]
struct Cell {
    text: String,
    unclear: Option<Unclear>,
}

/// Where the value of a cell comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// It was typed, or a spreadsheet computed it.
    Final,
    /// It belongs to a formula, but was stored by a program that leaves the computing to the
    /// spreadsheet. Such a program stores 0 or nothing, unless it is told the value.
    Provisional,
}

impl Origin {
    pub fn provisional_if(is_provisional: bool) -> Self {
        if is_provisional {
            Self::Provisional
        } else {
            Self::Final
        }
    }
}

impl Sheet {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// Sets the cells as if none had a format or a formula.
    pub fn set_all(&mut self, values: &calamine::Range<Data>) {
        let (top, left) = values.start().unwrap_or_default();
        for (row, column, value) in values.used_cells() {
            let position = (top + row as u32, left + column as u32);
            self.set(position, value, &NumberFormat::Plain, Origin::Final);
        }
    }

    pub fn set(&mut self, position: Position, value: &Data, format: &NumberFormat, origin: Origin) {
        let mut text = match value {
            Data::Float(number) => unambiguous(&as_a_spreadsheet_keeps_it(*number).to_string()),
            Data::DateTime(time) => format!("{time} (a date or a time of day)"),
            Data::String(text) => text.chars().take(LONGEST_TEXT).collect(),
            other => other.to_string(),
        };
        let is_nothing = ["", "0", "false"].contains(&text.trim());
        let mut unclear = match origin {
            Origin::Final => None,
            Origin::Provisional if is_nothing => Some(Unclear::NotComputed),
            Origin::Provisional => Some(Unclear::MayBeStale),
        };
        let is_number = matches!(value, Data::Float(_) | Data::Int(_));
        let digits = text
            .trim_start_matches(['0', '.'])
            .matches(char::is_numeric)
            .count();
        if is_number && text.contains('.') && digits >= KEPT_DIGITS {
            unclear = Some(Unclear::CutShort);
        }
        if unclear == Some(Unclear::NotComputed) {
            // The row must not pass for an empty one.
            text = "0".into();
        } else if *format == NumberFormat::AroundText && !is_nothing {
            unclear = Some(Unclear::Format);
        } else if is_number {
            match format {
                NumberFormat::Unit(unit) => text = format!("{text} {unit}"),
                NumberFormat::Percentage => text += " (a percentage)",
                NumberFormat::Unclear if !is_nothing => unclear = Some(Unclear::Format),
                NumberFormat::Unclear | NumberFormat::AroundText | NumberFormat::Plain => {}
            }
        }
        if !text.trim().is_empty() {
            self.cells.insert(position, Cell { text, unclear });
        }
    }

    pub fn grid(mut self, file: &str, warnings: &mut Vec<String>) -> Result<Grid> {
        let name = format!("{file}, sheet `{}`", self.name.escape_debug());
        let mut grid = Grid::new(&name);
        self.fill_merged_cells(&grid)?;
        let about_hidden = self.about_hidden_cells();
        warnings.extend(about_hidden.map(|warning| format!("{name}: {warning}")));

        let columns = self.cells.keys().map(|&(_, column)| column);
        let left = columns.clone().min().unwrap_or(0);
        let width = (columns.max().unwrap_or(0) - left) as usize + 1;
        let cells: Vec<(Position, Cell)> = self.cells.into_iter().collect();
        let mut next_line = None;
        for own in cells.chunk_by(|a, b| a.0 .0 == b.0 .0) {
            let line = line_of(own[0].0 .0);
            if width > MOST_COLUMNS {
                return Err(grid.too_wide(line));
            }
            if next_line.is_some_and(|next| next < line) {
                grid.gap(line - 1);
            }
            let mut texts = vec![""; width];
            for ((_, column), cell) in own {
                let position = (column - left) as usize;
                texts[position] = &cell.text;
                if let Some(unclear) = cell.unclear {
                    grid.note_unclear(line, position, unclear);
                }
            }
            grid.row(line, texts)?;
            next_line = Some(line + 1);
        }
        Ok(grid)
    }

    /// A merged cell has its value in all of its places.
    fn fill_merged_cells(&mut self, grid: &Grid) -> Result<()> {
        let mut allowed = MOST_CELLS as u64;
        for &Dimensions { start, end } in &self.merged {
            let Some(cell) = self.cells.get(&start).cloned() else {
                continue;
            };
            let size = |from: u32, to: u32| u64::from(to.saturating_sub(from)) + 1;
            let area = size(start.0, end.0).saturating_mul(size(start.1, end.1));
            allowed = allowed
                .checked_sub(area)
                .ok_or_else(|| grid.refuse(line_of(start.0), TOO_LARGE))?;
            let places = (start.0..=end.0)
                .flat_map(|row| (start.1..=end.1).map(move |column| (row, column)));
            self.cells
                .extend(places.map(|position| (position, cell.clone())));
        }
        Ok(())
    }

    fn about_hidden_cells(&self) -> impl Iterator<Item = String> {
        let (rows, columns) = self.cells.keys().copied().unzip();
        let rows = hidden(&rows, &self.hidden_rows).map(|row| line_of(row).to_string());
        let columns = hidden(&columns, &self.hidden_columns).map(column_letters);
        let warnings = [
            about_hidden("row", rows.collect()),
            about_hidden("column", columns.collect()),
        ];
        warnings.into_iter().flatten()
    }
}

/// Rounds away the noise of floating point, so that 0.1 × 3 is 0.3. A whole number is exact.
fn as_a_spreadsheet_keeps_it(number: f64) -> f64 {
    if number.fract() == 0.0 {
        return number;
    }
    format!("{number:.*e}", KEPT_DIGITS - 1)
        .parse()
        .unwrap_or(number)
}

fn line_of(row: u32) -> usize {
    row as usize + 1
}

/// `A` for column 0, and `AA` for column 26.
fn column_letters(column: u32) -> String {
    let before = (column / 26).checked_sub(1).map(column_letters);
    let last = char::from(b'A' + (column % 26) as u8);
    format!("{}{last}", before.unwrap_or_default())
}

/// Those of the `used` rows or columns that lie in the `ranges`, up to one more than are listed.
fn hidden<'a>(used: &'a BTreeSet<u32>, ranges: &'a [Range<u32>]) -> impl Iterator<Item = u32> + 'a {
    let ranges = ranges.iter().filter(|range| !range.is_empty());
    let hidden = ranges.flat_map(|range| used.range(range.clone()));
    hidden.copied().take(LISTED + 1)
}

fn about_hidden(noun: &str, mut names: Vec<String>) -> Option<String> {
    if let Some(last) = names.get_mut(LISTED) {
        *last = "and more".into();
    }
    match &names[..] {
        [] => None,
        [name] => Some(format!(
            "{noun} {name} is hidden, and is read like any other; delete it if it should not count"
        )),
        _ => Some(format!(
            "{noun}s {} are hidden, and are read like any other; delete those that should not count",
            names.join(", ")
        )),
    }
}
