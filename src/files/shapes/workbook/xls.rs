//! The sheets of an `.xls` file.
//!
//! The file is a list of records, each with a type. The types and their fields are those of
//! Microsoft's specification MS-XLS, section 2.4.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Data, Reader, Xls, XlsOptions};
use encoding_rs::{UTF_16LE, WINDOWS_1252};

use super::extent::{Position, MOST_CELLS};
use super::number_format::NumberFormat;
use super::sheet::{Origin, Sheet};
use super::zipped_xml::Outcome;

const FORMULA: u16 = 0x0006;
const END_OF_FILE: u16 = 0x000A;
const COLUMN_INFO: u16 = 0x007D;
const BOUND_SHEET: u16 = 0x0085;
const SEVERAL_NUMBERS: u16 = 0x00BD;
const CELL_STYLE: u16 = 0x00E0;
const TEXT: u16 = 0x00FD;
/// Only a spreadsheet that has computed the formulas writes this.
const RECALCULATION_ID: u16 = 0x01C1;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const SHORT_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BEGINNING_OF_FILE: u16 = 0x0809;

const BUILT_IN_PERCENTAGES: [u16; 2] = [9, 10];
/// The version of Excel 97 and later, whose texts may be in UTF-16.
const BIFF8: u16 = 0x0600;

pub(super) fn sheets(bytes: &[u8]) -> Outcome<Vec<Sheet>> {
    let mut options = XlsOptions::default();
    options.max_cells = MOST_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options)?;
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let mut stream = Vec::new();
    file.open_stream("Workbook")
        .or_else(|_| file.open_stream("Book"))?
        .read_to_end(&mut stream)?;
    let outline = Outline::read(&stream);

    let mut sheets = Vec::new();
    for (name, &start) in workbook.sheet_names().iter().zip(&outline.sheet_starts) {
        let values = workbook.worksheet_range(name)?;
        let mut sheet = Sheet::named(name);
        sheet.merged = workbook.merge_cells_by_sheet_name(name)?;
        sheet.set_all(&values);
        for record in records(stream.get(start..).unwrap_or(&[])) {
            for (position, style) in record.cells() {
                let value = values.get_value(position).unwrap_or(&Data::Empty);
                let origin = Origin::provisional_if(record.kind == FORMULA && !outline.is_computed);
                sheet.set(position, value, outline.format_of(style), origin);
            }
            record.note_hidden(&mut sheet);
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// What the workbook says of all its sheets.
#[derive(Default)]
struct Outline {
    /// The byte at which the records of each sheet begin.
    sheet_starts: Vec<usize>,
    formats: HashMap<u16, NumberFormat>,
    /// The id of the format of each style.
    styles: Vec<u16>,
    is_computed: bool,
}

impl Outline {
    fn read(stream: &[u8]) -> Self {
        let mut outline = Self::default();
        let percentages = BUILT_IN_PERCENTAGES.map(|id| (id, NumberFormat::Percentage));
        outline.formats.extend(percentages);
        let mut version = BIFF8;
        for record in records(stream) {
            match record.kind {
                BEGINNING_OF_FILE => version = record.field(0),
                BOUND_SHEET => {
                    let [low, high] = [0, 2].map(|offset| usize::from(record.field(offset)));
                    outline.sheet_starts.push(high << 16 | low);
                }
                FORMAT => {
                    let format = NumberFormat::of_code(&record.format_code(version));
                    outline.formats.insert(record.field(0), format);
                }
                CELL_STYLE => outline.styles.push(record.field(2)),
                RECALCULATION_ID => outline.is_computed = true,
                _ => {}
            }
        }
        outline
    }

    fn format_of(&self, style: u16) -> &NumberFormat {
        let id = self.styles.get(usize::from(style));
        id.and_then(|id| self.formats.get(id))
            .unwrap_or(&NumberFormat::Plain)
    }
}

struct Record<'a> {
    kind: u16,
    data: &'a [u8],
}

/// The records of the workbook itself or of one sheet, without those of the charts in it.
fn records(mut rest: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let mut depth = 0;
    std::iter::from_fn(move || loop {
        let (&[a, b, c, d], body) = rest.split_first_chunk()?;
        let kind = u16::from_le_bytes([a, b]);
        let data;
        (data, rest) = body.split_at_checked(u16::from_le_bytes([c, d]).into())?;
        match kind {
            BEGINNING_OF_FILE => depth += 1,
            END_OF_FILE if depth <= 1 => return None,
            END_OF_FILE => depth -= 1,
            _ => {}
        }
        if depth <= 1 {
            return Some(Record { kind, data });
        }
    })
}

impl Record<'_> {
    /// The 16 bits at this byte, or 0 beyond the end.
    fn field(&self, offset: usize) -> u16 {
        let bytes = self.data.get(offset..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |&bytes| u16::from_le_bytes(bytes))
    }

    /// The position and the style of each cell in it.
    fn cells(&self) -> impl Iterator<Item = (Position, u16)> + '_ {
        // After the row and the first column, each cell has 2 bytes of style and 4 of value.
        const CELL_BYTES: usize = 6;
        let count = match self.kind {
            NUMBER | SHORT_NUMBER | FORMULA | TEXT => 1,
            SEVERAL_NUMBERS => (self.data.len() / CELL_BYTES).saturating_sub(1),
            _ => 0,
        };
        let (row, first) = (u32::from(self.field(0)), u32::from(self.field(2)));
        let styles = (0..count).map(|cell| self.field(4 + CELL_BYTES * cell));
        (first..).map(move |column| (row, column)).zip(styles)
    }

    fn note_hidden(&self, sheet: &mut Sheet) {
        let (first, last) = (u32::from(self.field(0)), u32::from(self.field(2)));
        match self.kind {
            ROW if self.field(12) & 0x20 != 0 => sheet.hidden_rows.push(first..first + 1),
            COLUMN_INFO if self.field(8) & 0x01 != 0 => sheet.hidden_columns.push(first..last + 1),
            _ => {}
        }
    }

    fn format_code(&self, version: u16) -> String {
        let (encoding, text) = match self.data {
            [_, _, _, _, 1, text @ ..] if version == BIFF8 => (UTF_16LE, text),
            [_, _, _, _, _, text @ ..] if version == BIFF8 => (WINDOWS_1252, text),
            data => (WINDOWS_1252, data.get(3..).unwrap_or(&[])),
        };
        encoding.decode_without_bom_handling(text).0.into_owned()
    }
}
