//! Small sets as the bits of a number.

use std::iter::successors;

/// Every subset of the bits of `all`, in falling order as numbers. So the whole comes first, and
/// each set comes before its own subsets.
pub(crate) fn subsets(all: u16) -> impl Iterator<Item = u16> {
    successors(Some(all), move |&subset| {
        let below = subset.checked_sub(1)?;
        Some(below & all)
    })
}
