//! Columns that label a set, such as its board or its nominal load. A campaign groups by them.

use csv::StringRecord;

use super::number::{DecimalMark, Number};
use super::raw::RawSet;
use super::records::clean;
use super::text::squeeze;
use super::write::unguard;
use crate::generate::Decimal;

/// A float this near to a number of nine decimal places, in proportion, stands for that number.
const FLOAT_NOISE: f64 = 1e-13;

/// The position of each of the columns that are `asked` for among the `titles`, if it is there. An
/// exact spelling wins.
pub(super) fn positions(asked: &[String], titles: &[String]) -> Vec<Option<usize>> {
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
pub(super) fn note(
    set: &mut RawSet,
    (positions, titles): (&[Option<usize>], &[String]),
    record: &StringRecord,
    skipped: usize,
) -> Result<(), String> {
    set.labels.resize(positions.len(), None);
    for (label, &position) in set.labels.iter_mut().zip(positions) {
        let Some(position) = position else { continue };
        let title = titles[position].escape_debug();
        let cell = unguard(clean(record.get(skipped + position).unwrap_or("")));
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
                     must be the same in all rows of a set",
                    cell.escape_debug(),
                    first.escape_debug()
                ))
            }
        }
    }
    Ok(())
}

/// The number that a label is, if a [`Decimal`] can hold it.
pub(crate) fn label_number(label: &str) -> Option<Decimal> {
    if !label.bytes().all(|byte| b"0123456789.eE+-".contains(&byte)) {
        return None;
    }
    let number = Number::parse(label, DecimalMark::Point).ok();
    let exact = number.and_then(|number| number.scaled(Decimal::PLACES));
    let nearly = || {
        let billionths = label.parse::<f64>().ok()? * Decimal::ONE.billionths as f64;
        let is_near = (billionths - billionths.round()).abs() < FLOAT_NOISE * billionths;
        (is_near && billionths < 1e12).then_some(billionths.round() as u64)
    };
    exact
        .or_else(nearly)
        .map(|billionths| Decimal { billionths })
}

/// The one spelling of a label: `0.50`, `5e-1` and `0.5000000000000001` are all `0.5`.
pub(crate) fn plain_label(label: &str) -> String {
    label_number(label).map_or_else(|| label.to_owned(), |number| number.to_string())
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
            ("0.1234567891", "0.1234567891"),
            ("123456789012345", "123456789012345"),
            ("-1", "-1"),
            ("1,000", "1,000"),
            ("orin nano", "orin nano"),
        ] {
            assert_eq!(plain_label(label), plain);
        }
    }
}
