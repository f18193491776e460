//! Brings the pieces of several result folders together in one.

use std::ops::Range;

use super::contents::Contents;
use super::folder::Folder;
use super::inventory::{Inventory, Listed};
use crate::error::Result;

/// Adds to `target`, which holds `held`, whatever it lacks of a piece of another folder.
pub(crate) fn absorb(
    offered: &Listed,
    point: usize,
    contents: &Contents,
    target: &Folder,
    held: &Inventory,
) -> Result<()> {
    let measures = &contents.measures;
    let piece = offered.read_counted(measures)?;
    for gap in held.gaps(point, offered.range.clone()) {
        target.store(&piece.slice(&gap), &contents.points[point], None)?;
    }
    for listed in &held.pieces[point] {
        let shared: Range<u64> = listed.range.start.max(offered.range.start)..listed.range.end.min(offered.range.end);
        if shared.is_empty() || listed.is_current(measures) {
            continue;
        }
        let mut own = listed.read(measures)?;
        let (rows, theirs) = (own.rows(&shared), piece.slice(&shared));
        for (column, other) in
            own.columns.iter_mut().filter_map(|(name, column)| Some((column, theirs.columns.get(name)?)))
        {
            for (row, offered) in
                rows.clone().enumerate().filter_map(|(position, row)| Some((row, other.get(position)?)))
            {
                if column.get(row).is_none_or(|(_, basis)| basis.is_behind(&offered.1)) {
                    column.set(row, offered);
                }
            }
        }
        target.store(&own, &contents.points[point], Some(listed))?;
    }
    Ok(())
}
