//! Columns that label a set, such as its board or its nominal load. A campaign groups by them.

use csv::StringRecord;

use ganglab_generate::Decimal;

use super::records::{Body, Separator};
use crate::sets::raw::RawSet;
use crate::text::squeeze;
use crate::values::number::{DecimalMark, Number};

/// A float from this size on stands for the nearest number of nine decimal places.
const LEAST_ROUNDED: f64 = 1e-3;

/// The position of each of the columns that are `asked` for among the `titles`, if it is there. An
/// exact spelling wins.
pub(crate) fn positions(asked: &[String], titles: &[String]) -> Vec<Option<usize>> {
    let position = |asked: &String| {
        let exact = titles.iter().position(|title| title == asked);
        exact.or_else(|| {
            titles
                .iter()
                .position(|title| squeeze(title) == squeeze(asked))
        })
    };
    asked.iter().map(position).collect()
}

/// Gives a set the labels of its first row, and checks those of a later one. The first `skipped`
/// cells of the row have no title.
pub(crate) fn note(
    set: &mut RawSet,
    (positions, titles): (&[Option<usize>], &[String]),
    record: &StringRecord,
    skipped: usize,
    body: Body<'_>,
) -> Result<(), String> {
    set.labels.resize(positions.len(), None);
    for (label, &position) in set.labels.iter_mut().zip(positions) {
        let Some(position) = position else { continue };
        let title = titles[position].escape_debug();
        let cell = body.text_of(record.get(skipped + position).unwrap_or(""));
        // Semicolons are what spreadsheets write where the decimal mark is a comma.
        let pointed = (body.separator == Separator::Byte(b';')).then(|| cell.replace(',', "."));
        let pointed = pointed.filter(|pointed| label_value(pointed).is_some());
        let cell = pointed.as_deref().unwrap_or(cell);
        match label {
            _ if cell.is_empty() => {
                return Err(format!(
                    "`{title}` is empty, and must name the point of the set"
                ))
            }
            None => *label = Some(cell.to_owned()),
            Some(first) if first == cell || plain_label(first) == plain_label(cell) => {}
            Some(first) => {
                return Err(format!(
                    "`{title}` is {} here but {} earlier in the same set; a column of `group_by` \
                     must be the same in all rows of a set, so sets at different points need different ids",
                    cell.escape_debug(),
                    first.escape_debug()
                ))
            }
        }
    }
    Ok(())
}

/// The value of a label that is a number, however large or small.
pub fn label_value(label: &str) -> Option<f64> {
    let is_plain = label.bytes().all(|byte| b"0123456789.eE+-".contains(&byte));
    label
        .parse()
        .ok()
        .filter(|value: &f64| is_plain && value.is_finite())
}

/// The number that a label is, if a [`Decimal`] can hold it.
pub fn label_number(label: &str) -> Option<Decimal> {
    let value = label_value(label)?;
    let number = Number::parse(label, DecimalMark::Point).ok();
    let exact = number.and_then(|number| number.scaled(Decimal::PLACES));
    let billionths = (value * Decimal::ONE.billionths as f64).round();
    let rounded = (LEAST_ROUNDED..1e6)
        .contains(&value)
        .then_some(billionths as u64);
    exact.or(rounded).map(|billionths| Decimal { billionths })
}

/// The one spelling of a label: `0.50`, `5e-1` and `0.5000000000000001` are all `0.5`.
pub fn plain_label(label: &str) -> String {
    let (sign, size) = label.split_at(usize::from(label.starts_with('-')));
    label_number(size).map_or_else(|| label.to_owned(), |number| format!("{sign}{number}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_have_one_spelling_and_text_stays() {
        for (label, plain) in [
            ("0.50", "0.5"),
            ("5e-1", "0.5"),
            ("8.0", "8"),
            ("0.30000000000000004", "0.3"),
            ("0.7999999999999999", "0.8"),
            ("1e-12", "1e-12"),
            ("0.3333333333333333", "0.333333333"),
            ("123456789012345", "123456789012345"),
            ("-1.0", "-1"),
            ("1,000", "1,000"),
            ("orin nano", "orin nano"),
        ] {
            assert_eq!(plain_label(label), plain);
        }
    }
}
