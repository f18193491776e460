//! Leaves a complete folder with one row for each set, and the same columns in every file.

use ganglab_model::error::Result;
use ganglab_system::parallel::Workers;

use crate::contents::{Contents, PointLabel};
use crate::folder::Folder;
use crate::inventory::{Inventory, Listed};
use crate::piece::OPTIONAL_KEYS;
use crate::removal::remove_file;

/// Whether a piece overlaps an earlier one, or lacks a column that a new piece of its point has.
fn is_untidy(piece: &Listed, point: &PointLabel) -> bool {
    let overlaps = piece.range.start > piece.summary.range.start;
    let is_of_first_format = piece.summary.bases.is_none();
    let is_lacking =
        |key: &str| OPTIONAL_KEYS.contains(&key) && !piece.summary.optional_keys.contains(&key);
    overlaps || is_of_first_format || point.keys.iter().any(|key| is_lacking(&key.0))
}

impl Folder {
    /// Call it only with an inventory that covers the contents. Each step keeps every set stored,
    /// so it is safe to stop at any time, and to run in two processes at once.
    pub fn tidy(
        &self,
        contents: &Contents,
        inventory: &Inventory,
        workers: &Workers,
    ) -> Result<()> {
        inventory
            .redundant
            .iter()
            .try_for_each(|path| remove_file(path))?;
        let pieces = contents
            .points
            .iter()
            .zip(&inventory.pieces)
            .flat_map(|(point, pieces)| pieces.iter().map(move |piece| (point, piece)));
        let untidy: Vec<_> = pieces
            .filter(|(point, piece)| is_untidy(piece, point))
            .collect();
        // A file takes the name of its first set, which a later one may still have. So the last
        // goes first.
        let by_point: Vec<_> = untidy.chunk_by(|a, b| a.0.id == b.0.id).collect();
        workers
            .map(&by_point, |pieces| {
                pieces.iter().rev().try_for_each(|&(point, listed)| {
                    let path =
                        self.store(&listed.read_counted(&contents.measures)?, point, None)?;
                    if path == listed.path {
                        Ok(())
                    } else {
                        remove_file(&listed.path)
                    }
                })
            })
            .map(drop)
    }
}
