//! Whether an unclear cell of a workbook matters. That depends on its column: a formula for the
//! utilization need not be computed, but one for the deadline must.

use super::columns::Header;
use super::names::Column;
use super::records::Body;
use super::unclear::Unclear;
use crate::error::{Error, Result};

const RECALCULATE: &str = "Open the workbook in a spreadsheet, recalculate it, and save it or \
                           export it as CSV";

/// Refuses the first such cell that could change a verdict. Otherwise it may return a warning, with
/// its line.
pub(super) fn check(header: &Header, body: Body<'_>) -> Result<Option<(String, usize)>> {
    let text = body.text;
    let first_line = text.source_line(text.line_at(body.offset));
    let mut warning = None;
    for cell in text.unclear.iter().filter(|cell| cell.line >= first_line) {
        let Some(name) = header.names.get(cell.position) else {
            continue;
        };
        let matters = match name.column {
            _ if header.labels.contains(&Some(cell.position)) => true,
            Column::Remark | Column::Skipped => false,
            Column::Name => header.has("frame"),
            _ => true,
        };
        let title = header.cells[cell.position].escape_debug();
        let cause = match cell.why {
            Unclear::NotComputed if matters => {
                format!("`{title}` is a formula without a value. {RECALCULATE}")
            }
            Unclear::Format if name.holds_times() => format!(
                "the number format of `{title}` scales its number, or adds something that is no \
                 unit from s to ps. Give the cell the format General and put the unit in the \
                 header, or save the sheet as CSV"
            ),
            Unclear::MayBeStale if matters && warning.is_none() => {
                let doubt = format!(
                    "`{title}` is a formula, and is read by a stored value that no spreadsheet has \
                     computed. {RECALCULATE} if that may be out of date"
                );
                warning = Some((doubt, cell.line));
                continue;
            }
            Unclear::NotComputed | Unclear::Format | Unclear::MayBeStale => continue,
        };
        return Err(Error::at(&text.name, cell.line, cause));
    }
    Ok(warning)
}
