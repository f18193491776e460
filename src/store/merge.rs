//! Brings the pieces of several result folders together in one.

use std::ops::Range;

use ganglab_model::error::Result;

use crate::basis::Basis;
use crate::cell::Cell;
use crate::contents::Contents;
use crate::folder::Folder;
use crate::inventory::{Inventory, Listed};
use crate::measure::Measure;
use crate::retraction::Retraction;

/// Adds to `target`, which holds `held`, whatever it lacks of a piece of another folder.
pub fn absorb(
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
        let shared: Range<u64> =
            listed.range.start.max(offered.range.start)..listed.range.end.min(offered.range.end);
        if shared.is_empty() || listed.is_current(measures) {
            continue;
        }
        let mut own = listed.read(measures)?;
        let (rows, theirs) = (own.rows(&shared), piece.slice(&shared));
        for (name, column) in &mut own.columns {
            let (Some(other), Some(measure)) =
                (theirs.columns.get(name), Measure::from_column(name))
            else {
                continue;
            };
            let retractions: Vec<&Retraction> = Retraction::of(&measure).collect();
            let is_withdrawn = |result| {
                retractions
                    .iter()
                    .any(|retraction| retraction.withdraws(result))
            };
            for (position, row) in rows.clone().enumerate() {
                let Some(offered) = other.get(position) else {
                    continue;
                };
                let improves = |held: (Cell, Basis)| {
                    held.1.is_behind(&offered.1) && (is_withdrawn(held) || !is_withdrawn(offered))
                };
                if column.get(row).is_none_or(improves) {
                    column.set(row, offered);
                }
            }
        }
        target.store(&own, &contents.points[point], Some(listed))?;
    }
    Ok(())
}
