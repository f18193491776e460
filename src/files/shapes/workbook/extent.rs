//! Where a cell of a workbook lies, and how large a workbook may be.

/// The most bytes of a workbook, once it is unpacked.
pub(super) const MOST_BYTES: u64 = 200_000_000;
/// The most cells of all its sheets.
pub(super) const MOST_CELLS: usize = 5_000_000;
pub(super) const TOO_LARGE: &str =
    "it is beyond the limit of 5 million cells or 200 MB; save the sheet as CSV";

/// A row and a column, from 0.
pub(super) type Position = (u32, u32);
