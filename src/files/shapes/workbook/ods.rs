//! What the library does not tell of an OpenDocument sheet, and must be known before it is asked:
//! how many cells the repeats stand for, which are merged, and which are percentages.

use std::io::BufRead;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::extent::{Position, MOST_CELLS, TOO_LARGE};

#[derive(Default)]
pub(super) struct Outline {
    pub merged: Vec<Dimensions>,
    pub percentages: Vec<Position>,
    /// The rows and the columns up to the last value.
    extent: (u64, u64),
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}

fn count(element: &BytesStart<'_>, name: &str) -> u32 {
    attribute(element, name)
        .and_then(|count| count.parse().ok())
        .unwrap_or(1)
        .max(1)
}

/// One for each sheet of a `content.xml`.
pub(super) fn outlines(content: impl BufRead) -> Result<Vec<Outline>, String> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut buffer = Vec::new();
    let mut outlines: Vec<Outline> = Vec::new();
    let mut earlier_cells = 0u64;
    let mut rows = 0..0u32;
    let mut columns = 0..0u32;
    loop {
        buffer.clear();
        let element = match reader
            .read_event_into(&mut buffer)
            .map_err(|error| error.to_string())?
        {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(outlines),
            _ => continue,
        };
        match (element.name().as_ref(), outlines.last_mut()) {
            ("table:table", last) => {
                earlier_cells += last.map_or(0, |last| last.extent.0 * last.extent.1);
                outlines.push(Outline::default());
                rows = 0..0;
            }
            ("table:table-row", _) => {
                rows = rows.end
                    ..rows
                        .end
                        .saturating_add(count(&element, "table:number-rows-repeated"));
                columns = 0..0;
            }
            ("table:table-cell" | "table:covered-table-cell", Some(outline)) => {
                columns = columns.end
                    ..columns
                        .end
                        .saturating_add(count(&element, "table:number-columns-repeated"));
                let is_value = |name: quick_xml::name::QName<'_>| {
                    name.as_ref().starts_with("office:") || name.as_ref() == "table:formula"
                };
                if !element
                    .attributes()
                    .flatten()
                    .any(|attribute| is_value(attribute.key))
                {
                    continue;
                }
                outline.extent = (rows.end.into(), outline.extent.1.max(columns.end.into()));
                if earlier_cells.saturating_add(outline.extent.0 * outline.extent.1)
                    > MOST_CELLS as u64
                {
                    return Err(TOO_LARGE.into());
                }
                let places = rows
                    .clone()
                    .flat_map(|row| columns.clone().map(move |column| (row, column)));
                if attribute(&element, "office:value-type").as_deref() == Some("percentage") {
                    outline.percentages.extend(places);
                }
                let down = count(&element, "table:number-rows-spanned") - 1;
                let across = count(&element, "table:number-columns-spanned") - 1;
                if down > 0 || across > 0 {
                    let end = (
                        rows.start.saturating_add(down),
                        columns.start.saturating_add(across),
                    );
                    outline.merged.push(Dimensions {
                        start: (rows.start, columns.start),
                        end,
                    });
                }
            }
            _ => {}
        }
    }
}
