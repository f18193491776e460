//! Brings the pieces of several result folders together in one.

use std::ops::Range;

use super::contents::Contents;
use super::folder::{Folder, Inventory, Listed};
use crate::error::Result;

/// Adds to `target`, which holds `held`, whatever it lacks of a piece of another folder.
pub(crate) fn absorb(
    offered: &Listed,
    point: usize,
    contents: &Contents,
    target: &Folder,
    held: &Inventory,
) -> Result<()> {
    let measures = contents.measures.clone();
    let piece = offered.read_counted(&measures)?;
    for gap in held.gaps(point, offered.range.clone()) {
        target.store(&piece.slice(&gap), &contents.points[point], None)?;
    }
    for listed in &held.pieces[point] {
        let shared: Range<u64> = listed.range.start.max(offered.range.start)..listed.range.end.min(offered.range.end);
        if shared.is_empty() || listed.has_all(&measures) {
            continue;
        }
        let mut own = listed.read()?;
        own.widen(&measures);
        let (rows, theirs) = (own.rows(&shared), piece.slice(&shared));
        for (name, cells) in &mut own.cells {
            cells[rows.clone()]
                .iter_mut()
                .zip(theirs.cells.get(name).into_iter().flatten())
                .for_each(|(cell, other)| *cell = cell.or(*other));
        }
        target.store(&own, &contents.points[point], Some(listed))?;
    }
    Ok(())
}
