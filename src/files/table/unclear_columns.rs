//! Whether an unclear cell of a workbook matters. That depends on its column: a formula for the
//! utilization need not be computed, but one for the deadline must.

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use crate::headers::columns::Header;
use crate::headers::names::Column;
use crate::text::Text;
use crate::unclear::Unclear;

const RECALCULATE: &str = "Open the workbook in a spreadsheet, recalculate all of it, and save it \
    or export it as CSV. In LibreOffice that takes Recalculate Hard (Ctrl+Shift+F9), since saving alone keeps the stored values";

/// Refuses the first such cell that could change a verdict. Otherwise it may return a warning, with
/// its line.
pub(crate) fn check(
    header: &Header,
    header_line: usize,
    text: &Text,
) -> Result<Option<(String, usize)>> {
    let mut warning = None;
    for cell in text.unclear.iter().filter(|cell| cell.line >= header_line) {
        let Some(name) = header.names.get(cell.position) else {
            continue;
        };
        let matters = match name.column {
            _ if header.labels.contains(&Some(cell.position)) => true,
            Column::Remark | Column::Skipped => false,
            Column::Name => header.has("frame"),
            _ => true,
        };
        let title = match header.cells[cell.position].as_str() {
            "0" => format!("the title of column {}", cell.position + 1),
            title => format!("`{}`", title.escape_debug()),
        };
        let cause = match cell.why {
            Unclear::NotComputed if matters => {
                format!("{title} is a formula without a value. {RECALCULATE}")
            }
            Unclear::Format if name.holds_times() => format!(
                "the number format of {title} scales its number, or adds text that is not read. \
                 Give the cell the format General, and put the unit of the number that it then shows in the header"
            ),
            Unclear::MayBeStale if matters => {
                warning.get_or_insert_with(|| {
                    let doubt = format!(
                        "{title} is a formula, and is read by a stored value that no spreadsheet has \
                         computed, which may be out of date. {RECALCULATE}"
                    );
                    (doubt, cell.line)
                });
                continue;
            }
            Unclear::CutShort if name.holds_times() => {
                warning.get_or_insert_with(|| {
                    let doubt = format!(
                        "{title} is cut short at 15 digits. If it is a fraction such as 100/3, write \
                         it as that text, or give a period as its rate in Hz"
                    );
                    (doubt, cell.line)
                });
                continue;
            }
            _ => continue,
        };
        return Err(Error::at(&text.name, cell.line, cause));
    }
    Ok(warning)
}
