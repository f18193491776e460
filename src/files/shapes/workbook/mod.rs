//! Workbooks: `.xlsx`, `.xls` and `.ods`. A line of a message is a row of the sheet.
//!
//! The library calamine gives the value of each cell. What the user sees can differ from that: a
//! number format may add a unit, a formula may not have been computed, and a row may be hidden. The
//! file of each format looks those things up, and [`Sheet`] applies the same rules to all three.

mod extent;
mod number_format;
mod ods;
mod ods_styles;
mod sheet;
mod xls;
mod xlsx;
mod zipped_xml;

use ganglab_model::error::{unknown, Error, Result};

use crate::hints::Hints;
use crate::sets::raw::RawFile;
use extent::{MOST_BYTES, TOO_LARGE};
use sheet::Sheet;
use zipped_xml::{Archive, Outcome};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(crate) fn read(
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
    sheets.retain(|sheet| !sheet.is_empty());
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
        .grid(file, warnings)?
        .read(hints, warnings)
}

fn sheets(bytes: &[u8]) -> Outcome<Vec<Sheet>> {
    if bytes.len() as u64 > MOST_BYTES {
        return Err(TOO_LARGE.into());
    }
    if bytes.starts_with(COMPOUND_FILE) {
        return xls::sheets(bytes);
    }
    let mut archive = Archive::open(bytes)?;
    if archive.has(xlsx::WORKBOOK) {
        xlsx::sheets(bytes, &mut archive)
    } else if archive.has(ods::CONTENT) {
        ods::sheets(bytes, &mut archive)
    } else {
        Err("it is an archive, and neither .xlsx nor .ods".into())
    }
}
