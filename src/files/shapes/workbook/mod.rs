//! Workbooks: `.xlsx`, `.xls` and `.ods`. A line of a message is a row of the sheet.
//!
//! A cell is read as its user sees it, wherever that differs from its value: a merged one in all of
//! its places, and a percentage with its sign.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{Cursor, Read};

use calamine::{Data, Dimensions, Ods, Range, Reader, SheetType, Xls, XlsOptions, Xlsx};

mod extent;
mod ods;

use super::grid::{unambiguous, Grid};
use crate::error::{unknown, Error, Result};
use crate::files::heading::MOST_COLUMNS;
use crate::files::hints::Hints;
use crate::files::raw::RawFile;
use crate::files::units::Scale;
use extent::{Position, MOST_BYTES, MOST_CELLS, TOO_LARGE};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    /// Only those that show something.
    pub cells: BTreeMap<Position, String>,
    pub merged: Vec<Dimensions>,
}

type Outcome<T> = std::result::Result<T, String>;

fn cause(error: impl Display) -> String {
    error.to_string()
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(in crate::files) fn read(
    file: &str,
    bytes: &[u8],
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<RawFile> {
    // The library takes some damage for a fault of its own.
    let sheets =
        std::panic::catch_unwind(|| sheets(bytes)).unwrap_or_else(|_| Err("it is damaged".into()));
    let mut sheets = sheets
        .map_err(|cause| Error::Input(format!("cannot read {file} as a workbook: {cause}")))?;
    sheets.retain(|sheet| !sheet.cells.is_empty());
    let names: Vec<&str> = sheets.iter().map(|sheet| sheet.name.as_str()).collect();
    let position = match (&hints.sheet, &names[..]) {
        (_, []) => return Err(Error::Input(format!("{file} holds no tasks or jobs"))),
        (Some(asked), _) => names
            .iter()
            .position(|name| name == asked)
            .ok_or_else(|| Error::Input(format!("{file}: {}", unknown("sheet", asked, &names))))?,
        (None, [_]) => 0,
        (None, _) => {
            let names = names.join(", ").escape_debug().to_string();
            return Err(Error::Input(format!(
                "{file} has several sheets ({names}); choose one with --sheet NAME"
            )));
        }
    };
    sheets
        .swap_remove(position)
        .grid(file)?
        .read(hints, warnings)
}

fn sheets(bytes: &[u8]) -> Outcome<Vec<Sheet>> {
    if bytes.len() as u64 > MOST_BYTES {
        return Err(TOO_LARGE.into());
    }
    if bytes.starts_with(COMPOUND_FILE) {
        return xls(bytes);
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(cause)?;
    // An archive may state any sizes, so they are counted.
    let mut allowed = MOST_BYTES;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(cause)?;
        let size =
            std::io::copy(&mut entry.take(allowed + 1), &mut std::io::sink()).map_err(cause)?;
        allowed = allowed.checked_sub(size).ok_or(TOO_LARGE)?;
    }
    if archive.index_for_name("xl/workbook.xml").is_some() {
        return xlsx(bytes);
    }
    let content = archive
        .by_name("content.xml")
        .map_err(|_| "it is an archive, and neither .xlsx nor .ods")?;
    let outlines = ods::outlines(std::io::BufReader::new(content))?;
    let mut workbook = Ods::new(Cursor::new(bytes)).map_err(cause)?;
    let mut sheets = Vec::new();
    for (name, outline) in workbook.sheet_names().into_iter().zip(outlines) {
        let mut sheet = Sheet::of_range(&name, &workbook.worksheet_range(&name).map_err(cause)?);
        sheet.merged = outline.merged;
        for position in outline.percentages {
            sheet
                .cells
                .entry(position)
                .and_modify(|cell| cell.push_str(" (a percentage)"));
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn xls(bytes: &[u8]) -> Outcome<Vec<Sheet>> {
    let mut options = XlsOptions::default();
    options.max_cells = MOST_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options).map_err(cause)?;
    let mut sheets = Vec::new();
    for name in workbook.sheet_names() {
        let mut sheet = Sheet::of_range(&name, &workbook.worksheet_range(&name).map_err(cause)?);
        sheet.merged = workbook.merge_cells_by_sheet_name(&name).map_err(cause)?;
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// Cell by cell, since a range would hold all that lies between two distant ones.
fn xlsx(bytes: &[u8]) -> Outcome<Vec<Sheet>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(cause)?;
    let listed = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = listed.map(|sheet| sheet.name.clone()).collect();
    let mut allowed = MOST_CELLS;
    let mut sheets = Vec::new();
    for name in names {
        let merged = workbook.merge_cells_by_sheet_name(&name).map_err(cause)?;
        let mut sheet = Sheet {
            name,
            merged,
            ..Sheet::default()
        };
        let mut reader = workbook
            .worksheet_cells_reader(&sheet.name)
            .map_err(cause)?;
        let format = |style: &calamine::Style| {
            style
                .number_format
                .as_ref()
                .map_or(String::new(), |format| suffix(&format.format_code))
        };
        let suffixes: Vec<String> = reader.styles().iter().map(format).collect();
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(cause)? {
            let value = Data::from(cell.get_value().clone());
            let is_number = matches!(value, Data::Float(_) | Data::Int(_));
            let suffix = suffixes
                .get(style)
                .filter(|_| is_number)
                .map_or("", String::as_str);
            if sheet.set(cell.get_position(), &value, suffix) {
                allowed = allowed.checked_sub(1).ok_or(TOO_LARGE)?;
            }
        }
        drop(reader);
        let mut reader = workbook
            .worksheet_cells_reader(&sheet.name)
            .map_err(cause)?;
        // A program that writes a formula leaves its value to the spreadsheet. Such a cell must not
        // pass for empty.
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(cause)? {
            if cell.formula.is_some() && cell.value == calamine::DataRef::Empty {
                allowed = allowed.checked_sub(1).ok_or(TOO_LARGE)?;
                sheet.cells.insert(
                    cell.pos,
                    "(a formula without a value; open and save the workbook once)".into(),
                );
            }
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// What a number format such as `0.0%` or `0 "ms"` shows after the number, if that bears on its
/// meaning.
fn suffix(format: &str) -> String {
    let letters: String = format
        .split(';')
        .next()
        .unwrap_or("")
        .replace("General", "")
        .chars()
        .filter(|c| c.is_alphabetic())
        .collect();
    match Scale::named(&letters) {
        _ if format.contains('%') => " (a percentage)".into(),
        Some(_) => format!(" {letters}"),
        None => String::new(),
    }
}

impl Sheet {
    fn of_range(name: &str, range: &Range<Data>) -> Self {
        let mut sheet = Self {
            name: name.to_owned(),
            ..Self::default()
        };
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            sheet.set((top + row as u32, left + column as u32), value, "");
        }
        sheet
    }

    /// Whether the cell shows anything.
    fn set(&mut self, position: Position, value: &Data, suffix: &str) -> bool {
        /// The most characters of a cell. A workbook can use one long text in any number of them.
        const LONGEST: usize = 200;
        let text = match value {
            Data::Float(number) => unambiguous(&number.to_string()),
            Data::DateTime(time) => format!("{time} (a date or a time of day)"),
            Data::String(text) => text.chars().take(LONGEST).collect(),
            other => other.to_string(),
        };
        let shows = !text.trim().is_empty();
        if shows {
            self.cells.insert(position, text + suffix);
        }
        shows
    }

    fn grid(mut self, file: &str) -> Result<Grid> {
        let mut grid = Grid::new(&format!("{file}, sheet `{}`", self.name.escape_debug()));
        let line = |row: u32| row as usize + 1;
        let mut allowed = MOST_CELLS as u64;
        for Dimensions { start, end } in std::mem::take(&mut self.merged) {
            let Some(text) = self.cells.get(&start).cloned() else {
                continue;
            };
            let size = |from: u32, to: u32| u64::from(to.saturating_sub(from)) + 1;
            let area = size(start.0, end.0).saturating_mul(size(start.1, end.1));
            allowed = allowed
                .checked_sub(area)
                .ok_or_else(|| grid.refuse(line(start.0), TOO_LARGE))?;
            let places = (start.0..=end.0)
                .flat_map(|row| (start.1..=end.1).map(move |column| (row, column)));
            self.cells
                .extend(places.map(|position| (position, text.clone())));
        }
        let columns = self.cells.keys().map(|position| position.1);
        let left = columns.clone().min().unwrap_or(0);
        let width = (columns.max().unwrap_or(0) - left) as usize + 1;
        let cells: Vec<(Position, String)> = self.cells.into_iter().collect();
        let mut next_row = None;
        for own in cells.chunk_by(|a, b| a.0 .0 == b.0 .0) {
            let row = own[0].0 .0;
            if width > MOST_COLUMNS {
                return Err(grid.too_wide(line(row)));
            }
            if next_row.is_some_and(|next| next < line(row)) {
                grid.gap(line(row) - 1);
            }
            let mut texts = vec![""; width];
            own.iter()
                .for_each(|((_, column), text)| texts[(column - left) as usize] = text);
            grid.row(line(row), texts)?;
            next_row = Some(line(row) + 1);
        }
        Ok(grid)
    }
}
