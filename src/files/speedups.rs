//! Tables of measured times by width, from which the generator draws speed-ups.
//!
//! Only the ratios within a row matter, so only the columns `wcet@W` are read.

use ganglab_generate::{Decimal, Measured};
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::MAX_PROCESSORS;

use crate::headers::features::is_blank;
use crate::headers::names::{Column, Field, Name};
use crate::table::records::{clean, names_totals, Body};
use crate::text::Text;
use crate::values::number::{DecimalMark, Number};

/// How many lines are searched for the header.
const SEARCHED_LINES: usize = 40;

/// The rows of such a file.
pub fn read_speedups(text: &Text) -> Result<Vec<Measured>> {
    let no_header = || {
        Error::at(
            &text.name,
            1,
            "a table of speed-ups needs columns such as wcet@1 and wcet@2",
        )
    };
    let (line, body, names) = find_body(text).ok_or_else(no_header)?;
    let columns: Vec<(usize, u32)> = (0..names.len())
        .filter_map(|position| Some((position, width_of(&names[position])?)))
        .collect();
    let unit = |position: usize| (names[position].scale, &names[position].aside);
    for (place, &(position, width)) in columns.iter().enumerate() {
        let cause = if !(1..=MAX_PROCESSORS).contains(&width) {
            format!("width {width} is outside the limits, 1 to {MAX_PROCESSORS}")
        } else if columns[..place].iter().any(|earlier| earlier.1 == width) {
            format!("width {width} has two columns")
        } else if unit(position) != unit(columns[0].0) {
            "the times must all be in one unit".into()
        } else {
            continue;
        };
        return Err(Error::at(&text.name, line, cause));
    }
    let mut rows = Vec::new();
    body.for_each(|_, record| {
        if record.len() != names.len() {
            return Err(format!(
                "the row has {} cells and the header {}",
                record.len(),
                names.len()
            ));
        }
        if names_totals(&record[0]) {
            return Err(
                "this looks like a row of totals; delete it, or give it another name".into(),
            );
        }
        let mut times = Vec::new();
        for &(position, width) in &columns {
            let cell = clean(&record[position]);
            if !is_blank(cell) {
                times.push((
                    width,
                    time(cell).ok_or_else(|| {
                        format!(
                            "wcet@{width} `{}` must be above 0 and below 10^10, with a point \
                         before at most 9 decimal places",
                            cell.escape_debug()
                        )
                    })?,
                ));
            }
        }
        rows.push(Measured::new(times).ok_or("the row has no time at any width")?);
        Ok(())
    })?;
    if rows.is_empty() {
        return Err(Error::at(&text.name, line, "the table has no rows"));
    }
    Ok(rows)
}

fn width_of(name: &Name) -> Option<u32> {
    name.at_width
        .filter(|_| name.column == Column::Time(Field::Wcet))
}

fn time(cell: &str) -> Option<Decimal> {
    let number = Number::parse(cell, DecimalMark::Point)
        .ok()
        .filter(|_| !cell.contains(','))?;
    let billionths = number
        .scaled(Decimal::PLACES)
        .filter(|&billionths| billionths > 0)?;
    Some(Decimal { billionths })
}

/// The line of the header, the rows below it, and its names. Its separator is the one that gives
/// the most widths.
fn find_body(text: &Text) -> Option<(usize, Body<'_>, Vec<Name>)> {
    let mut lines = Body::candidates(text)
        .take(SEARCHED_LINES)
        .filter(|(_, line, _)| !line.starts_with('#'));
    lines.find_map(|(index, line, bodies)| {
        let widths = |names: &[Name]| names.iter().filter_map(width_of).count();
        let read = bodies.into_iter().map(|body| {
            let cells = body.separator.split(line.trim_end_matches('\n'));
            (
                text.source_line(index + 1),
                body,
                Vec::from_iter(cells.iter().map(|cell| Name::of(cell))),
            )
        });
        read.filter(|(.., names)| widths(names) > 0)
            .min_by_key(|(.., names)| std::cmp::Reverse(widths(names)))
    })
}
