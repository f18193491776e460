//! Takes results out of the files of a folder.

use std::collections::{HashMap, HashSet};
use std::io::ErrorKind;
use std::path::Path;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_system::atomic::read_shared;
use ganglab_system::parallel::Workers;

use crate::contents::{Contents, PointLabel};
use crate::folder::{is_named_as_piece, write_piece, Folder};
use crate::parquet_io::Checksummed;

/// A file that another process has removed first is gone too.
pub(crate) fn remove_file(path: &Path) -> Result<()> {
    match std::fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(Error::io("remove", path, error)),
        _ => Ok(()),
    }
}

impl Folder {
    /// Deletes the pieces of some `points`, by id, and some `columns` from those of the others.
    ///
    /// Each file is deleted or replaced at once. So a kill leaves a folder that only lacks some
    /// results, and the same call finishes the work.
    pub fn remove_results(
        &self,
        contents: &Contents,
        points: &HashSet<&str>,
        columns: &[String],
        workers: &Workers,
    ) -> Result<()> {
        let labels: HashMap<&str, &PointLabel> = (contents.points.iter())
            .map(|point| (point.id.as_str(), point))
            .collect();
        let mut paths = self.parquet_files()?;
        paths.retain(|path| is_named_as_piece(path));
        let strip = |path: &Path| {
            let bytes = read_shared(path).map_err(|error| Error::io("read", path, error))?;
            // A damaged file counts for nothing, and the next run sets it aside.
            let Ok((summary, file)) =
                Checksummed::open(bytes).and_then(|file| Ok((file.summary()?, file)))
            else {
                return Ok(());
            };
            if points.contains(summary.point.as_str()) {
                return remove_file(path);
            }
            let Some(point) = labels.get(summary.point.as_str()) else {
                return Ok(());
            };
            let piece = file.piece(contents.first_format);
            let mut piece = piece.map_err(|cause| Error::io("read", path, cause))?;
            let before = piece.columns.len();
            piece.columns.retain(|name, _| !columns.contains(name));
            if piece.columns.len() == before {
                return Ok(());
            }
            write_piece(path, &piece, point)
        };
        workers.map(&paths, |path| strip(path)).map(drop)
    }
}
