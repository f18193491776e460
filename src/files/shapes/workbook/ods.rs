//! The sheets of an `.ods` file.
//!
//! One element can stand for millions of repeated cells. So the cells are listed and counted here,
//! before the library is asked for their values.

use std::io::Cursor;
use std::ops::Range;

use calamine::{Data, Dimensions, Ods, Reader};
use quick_xml::events::{BytesStart, Event};

use super::extent::{MOST_CELLS, TOO_LARGE};
use super::number_format::NumberFormat;
use super::ods_styles::Styles;
use super::sheet::{Origin, Sheet};
use super::zipped_xml::{attribute, number, Archive, Outcome};

pub(super) const CONTENT: &str = "content.xml";

pub(super) fn sheets(bytes: &[u8], archive: &mut Archive<'_>) -> Outcome<Vec<Sheet>> {
    let mut listing = Listing {
        styles: Styles::read(archive, ["styles.xml", CONTENT])?,
        is_computed: is_from_a_spreadsheet(archive)?,
        ..Listing::default()
    };
    archive.elements(CONTENT, |name, element| listing.add(name, element))?;

    let mut workbook = Ods::new(Cursor::new(bytes))?;
    let mut sheets = Vec::new();
    for (name, outline) in workbook.sheet_names().into_iter().zip(listing.outlines) {
        let values = workbook.worksheet_range(&name)?;
        let mut sheet = outline.sheet;
        sheet.name = name;
        sheet.set_all(&values);
        for block in outline.blocks {
            for position in block.rows.map(|row| (row, block.column)) {
                let value = values.get_value(position).unwrap_or(&Data::Empty);
                sheet.set(position, value, &block.format, block.origin);
            }
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// Whether LibreOffice, OpenOffice or Microsoft Office has saved it, and so computed its formulas.
fn is_from_a_spreadsheet(archive: &mut Archive<'_>) -> Outcome<bool> {
    let mut is_in_generator = false;
    let mut names_an_office = false;
    archive.events("meta.xml", |event| {
        match event {
            Event::Start(element) => is_in_generator = element.local_name().as_ref() == "generator",
            Event::Text(text) if is_in_generator => names_an_office |= text.contains("Office"),
            _ => {}
        }
        Ok(())
    })?;
    Ok(names_an_office)
}

/// Equal cells of one column that have a format or a formula.
struct Block {
    rows: Range<u32>,
    column: u32,
    format: NumberFormat,
    origin: Origin,
}

/// One sheet without its values.
#[derive(Default)]
struct Outline {
    sheet: Sheet,
    blocks: Vec<Block>,
    /// Where each run of columns ends, and the style of the cells in it that have none.
    column_styles: Vec<(u32, Option<String>)>,
    /// The rows and the columns up to the last value.
    extent: (u64, u64),
}

/// The state of the walk through the content.
#[derive(Default)]
struct Listing {
    styles: Styles,
    is_computed: bool,
    outlines: Vec<Outline>,
    cells_of_earlier_sheets: u64,
    rows: Range<u32>,
    row_style: Option<String>,
    columns: Range<u32>,
}

/// The rows or columns that an element stands for, from `start` on.
fn repeated(element: &BytesStart<'_>, what: &str, start: u32) -> Range<u32> {
    let count = number(element, what).unwrap_or(1).max(1);
    start..start.saturating_add(count)
}

impl Listing {
    fn add(&mut self, name: &str, element: &BytesStart<'_>) -> Outcome<()> {
        let is_hidden = || attribute(element, "visibility").is_some_and(|state| state != "visible");
        match (name, self.outlines.last_mut()) {
            ("table", last) => {
                self.cells_of_earlier_sheets +=
                    last.map_or(0, |last| last.extent.0 * last.extent.1);
                self.outlines.push(Outline::default());
                self.rows = 0..0;
            }
            ("table-column", Some(outline)) => {
                let start = outline.column_styles.last().map_or(0, |&(end, _)| end);
                let columns = repeated(element, "number-columns-repeated", start);
                let style = attribute(element, "default-cell-style-name");
                outline.column_styles.push((columns.end, style));
                let hidden = is_hidden().then_some(columns);
                outline.sheet.hidden_columns.extend(hidden);
            }
            ("table-row", Some(outline)) => {
                self.rows = repeated(element, "number-rows-repeated", self.rows.end);
                self.row_style = attribute(element, "default-cell-style-name");
                self.columns = 0..0;
                let hidden = is_hidden().then(|| self.rows.clone());
                outline.sheet.hidden_rows.extend(hidden);
            }
            ("table-cell" | "covered-table-cell", _) => self.add_cells(element)?,
            _ => {}
        }
        Ok(())
    }

    fn add_cells(&mut self, element: &BytesStart<'_>) -> Outcome<()> {
        self.columns = repeated(element, "number-columns-repeated", self.columns.end);
        let (rows, columns) = (&self.rows, &self.columns);
        let is_formula = attribute(element, "formula").is_some();
        let mut attributes = element.attributes().flatten();
        let has_value = attributes.any(|own| own.key.as_ref().starts_with("office:"));
        let Some(outline) = self.outlines.last_mut().filter(|_| is_formula || has_value) else {
            return Ok(());
        };

        outline.extent = (rows.end.into(), outline.extent.1.max(columns.end.into()));
        let cells = outline.extent.0 * outline.extent.1;
        if self.cells_of_earlier_sheets.saturating_add(cells) > MOST_CELLS as u64 {
            return Err(TOO_LARGE.into());
        }

        let down = repeated(element, "number-rows-spanned", rows.start);
        let across = repeated(element, "number-columns-spanned", columns.start);
        if down.len() > 1 || across.len() > 1 {
            let start = (down.start, across.start);
            let end = (down.end - 1, across.end - 1);
            outline.sheet.merged.push(Dimensions { start, end });
        }

        let is_percentage = attribute(element, "value-type").as_deref() == Some("percentage");
        let own_style = attribute(element, "style-name").or(self.row_style.clone());
        let origin = Origin::provisional_if(is_formula && !self.is_computed);
        for column in columns.clone() {
            let runs = &outline.column_styles;
            let run = runs.get(runs.partition_point(|&(end, _)| end <= column));
            let format = match own_style.as_ref().or(run.and_then(|run| run.1.as_ref())) {
                _ if is_percentage => NumberFormat::Percentage,
                Some(style) => self.styles.format_of(style),
                None => NumberFormat::Plain,
            };
            if format != NumberFormat::Plain || origin != Origin::Final {
                outline.blocks.push(Block {
                    rows: rows.clone(),
                    column,
                    format,
                    origin,
                });
            }
        }
        Ok(())
    }
}
