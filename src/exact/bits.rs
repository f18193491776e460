//! Small sets as the bits of a number.

/// Every subset of the bits of `all`, the whole first.
pub(super) fn subsets(all: u16) -> impl Iterator<Item = u16> {
    std::iter::successors(Some(all), move |&subset| {
        subset.checked_sub(1).map(|less| less & all)
    })
}

/// The positions of the bits that are set.
pub(super) fn positions(bits: u64) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)))
        .take_while(|&bits| bits != 0)
        .map(|bits| bits.trailing_zeros() as usize)
}
