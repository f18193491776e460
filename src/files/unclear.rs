//! Cells of a workbook that may not mean what they store.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unclear {
    /// It is a formula that has no value yet.
    NotComputed,
    /// It is a formula with a value that no spreadsheet has confirmed.
    MayBeStale,
    /// Its number format may show another amount than it stores.
    Format,
    /// Its number needs more digits than a spreadsheet keeps.
    CutShort,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct UnclearCell {
    pub line: usize,
    /// The position of its column in the table.
    pub position: usize,
    pub why: Unclear,
}
