//! The quick way through a table that has nothing but whole numbers, as programs write them.

use super::records::{Body, Separator};
use crate::headers::columns::Header;
use crate::headers::names::Column;
use crate::sets::raw::{RawFile, RawRow, RawSizes};
use crate::values::number::Number;

/// `None` at anything unusual or wrong, which leaves the whole table to the general reader.
pub(crate) fn read(header: &Header, body: Body<'_>) -> Option<RawFile> {
    let Separator::Byte(separator) = body.separator else {
        return None;
    };
    let content = body.text.content[body.offset..].trim_end_matches('\n');
    let (bytes, mut position) = (content.as_bytes(), 0);
    let (mut file, mut line) = (RawFile::new(header.jobs), body.text.line_at(body.offset));
    if header
        .names
        .iter()
        .any(|name| name.scale.is_some() || !name.aside.is_empty() || name.is_called_a_rate)
    {
        return None;
    }
    if header.labels.iter().any(Option::is_some) {
        return None;
    }
    let mut sizes = RawSizes::default();
    while position < bytes.len() {
        let (mut row, mut set, mut processors) =
            (RawRow::on_line(body.text.source_line(line)), "0", None);
        for (column, name) in header.names.iter().enumerate() {
            let (start, mut digits) = (position, 0u64);
            while let Some(digit @ 0..=9) = bytes.get(position).map(|byte| byte.wrapping_sub(b'0'))
            {
                // A number that wraps has too many digits, and is turned down below.
                (digits, position) = (
                    digits.wrapping_mul(10).wrapping_add(digit.into()),
                    position + 1,
                );
            }
            let end = if column + 1 == header.names.len() {
                b'\n'
            } else {
                separator
            };
            // A task may lack a width.
            let fewest_digits = usize::from(name.at_width.is_none());
            if !(fewest_digits..=18).contains(&(position - start))
                || *bytes.get(position).unwrap_or(&b'\n') != end
            {
                return None;
            }
            match name.column {
                Column::Time(_) if position == start => {}
                Column::Time(field) => sizes.set(
                    &mut row,
                    name.at_width,
                    field,
                    Number {
                        digits,
                        decimals: 0,
                    },
                ),
                Column::Width => row.width = Some(digits.try_into().ok()?),
                Column::Processors => processors = Some(digits.try_into().ok()?),
                Column::Set => set = &content[start..position],
                _ => return None,
            }
            position += 1;
        }
        let set = file.set(set);
        if !set.rows.is_empty() && set.processors != processors {
            return None;
        }
        set.processors = processors;
        set.add_sizes(&mut sizes);
        set.rows.push(row);
        line += 1;
    }
    Some(file)
}
