//! The sheets of an `.xlsx` file.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Data, DataRef, Reader, SheetType, Style, Xlsx};
use quick_xml::events::BytesStart;
use rustc_hash::FxHashSet;

use super::extent::{MOST_CELLS, TOO_LARGE};
use super::number_format::NumberFormat;
use super::sheet::{Origin, Sheet};
use super::zipped_xml::{attribute, number, Archive, Outcome};

pub(super) const WORKBOOK: &str = "xl/workbook.xml";
const RELATIONS: &str = "xl/_rels/workbook.xml.rels";

pub(super) fn sheets(bytes: &[u8], archive: &mut Archive<'_>) -> Outcome<Vec<Sheet>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let Outline { files, formulas } = Outline::read(archive)?;
    let mut sheets = Vec::new();
    let mut allowed = MOST_CELLS;
    for listed in workbook.sheets_metadata().to_vec() {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let mut sheet = Sheet::named(&listed.name);
        sheet.merged = workbook.merge_cells_by_sheet_name(&listed.name)?;
        read_cells(&mut sheet, &mut workbook, formulas, allowed)?;
        allowed -= sheet.cell_count();
        if let Some(file) = files.get(&listed.name) {
            find_hidden(&mut sheet, archive, file)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// What the workbook says of all its sheets.
struct Outline {
    /// The file of each sheet, by the name of the sheet.
    files: HashMap<String, String>,
    /// That of the values which are stored with formulas.
    formulas: Origin,
}

impl Outline {
    fn read(archive: &mut Archive<'_>) -> Outcome<Self> {
        let mut targets = HashMap::new();
        archive.elements(RELATIONS, |_, element| {
            targets.extend(attribute(element, "Id").zip(attribute(element, "Target")));
            Ok(())
        })?;
        let file_of = |sheet: &BytesStart<'_>| {
            let target = targets.get(&attribute(sheet, "id")?)?;
            let absolute = target.strip_prefix('/').map(str::to_owned);
            Some(absolute.unwrap_or(format!("xl/{target}")))
        };
        let mut files = HashMap::new();
        // A spreadsheet that has computed the formulas says so in `calcPr`.
        let mut formulas = Origin::Provisional;
        archive.elements(WORKBOOK, |name, element| {
            match name {
                "sheet" => files.extend(attribute(element, "name").zip(file_of(element))),
                "calcPr" if !leaves_formulas_to_compute(element) => formulas = Origin::Final,
                _ => {}
            }
            Ok(())
        })?;
        Ok(Self { files, formulas })
    }
}

fn leaves_formulas_to_compute(settings: &BytesStart<'_>) -> bool {
    flag(settings, "fullCalcOnLoad") == Some(true) || flag(settings, "calcOnSave") == Some(false)
}

fn flag(element: &BytesStart<'_>, name: &str) -> Option<bool> {
    attribute(element, name).map(|value| value == "1" || value == "true")
}

/// It goes cell by cell, since a range would hold all that lies between two distant ones.
fn read_cells(
    sheet: &mut Sheet,
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    formulas: Origin,
    most_cells: usize,
) -> Outcome<()> {
    let mut provisional = FxHashSet::default();
    let mut reader = workbook.worksheet_cells_reader(&sheet.name)?;
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        let may_be_uncomputed = formulas == Origin::Provisional || cell.value == DataRef::Empty;
        if cell.formula.is_some() && may_be_uncomputed {
            provisional.insert(cell.pos);
        }
    }
    drop(reader);

    let mut reader = workbook.worksheet_cells_reader(&sheet.name)?;
    let format_of = |style: &Style| match &style.number_format {
        Some(format) => NumberFormat::of_code(&format.format_code),
        None => NumberFormat::Plain,
    };
    let formats: Vec<NumberFormat> = reader.styles().iter().map(format_of).collect();
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let position = cell.get_position();
        let value = Data::from(cell.get_value().clone());
        let format = formats.get(style).unwrap_or(&NumberFormat::Plain);
        let origin = Origin::provisional_if(provisional.remove(&position));
        sheet.set(position, &value, format, origin);
        if sheet.cell_count() > most_cells {
            return Err(TOO_LARGE.into());
        }
    }
    Ok(())
}

fn find_hidden(sheet: &mut Sheet, archive: &mut Archive<'_>, file: &str) -> Outcome<()> {
    // The file counts rows and columns from 1.
    let mut row = 0u32;
    archive.elements(file, |name, element| {
        let is_hidden = || flag(element, "hidden") == Some(true);
        if name == "row" {
            row = number(element, "r").unwrap_or(row.saturating_add(1));
            if is_hidden() {
                sheet.hidden_rows.push(row.saturating_sub(1)..row);
            }
        } else if name == "col" && is_hidden() {
            let [first, last] = ["min", "max"].map(|end| number(element, end).unwrap_or(0));
            sheet.hidden_columns.push(first.saturating_sub(1)..last);
        }
        Ok(())
    })
}
