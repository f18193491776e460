//! One file with a complete row for each stored set.

use std::fmt::Display;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use parquet::file::metadata::KeyValue as FooterEntry;

use ganglab_files::Csv;
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_system::atomic::write_atomically_with;

use crate::columns::{columns, Data, CLOSEST_CALL};
use crate::contents::Contents;
use crate::inventory::Inventory;
use crate::parquet_io::{make_portable, start, tail_length, write_rows};
use crate::piece::Piece;

/// The least rows of a row group.
const GROUP: usize = 1 << 16;
/// The footer of an export has this key.
const MARK: &str = "ganglab-export";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TableFormat {
    Csv,
    Parquet,
}

impl TableFormat {
    /// Whether a file is empty or looks like an earlier export, so that it may be replaced.
    pub fn may_replace(self, path: &Path) -> bool {
        let read = || {
            let (mut file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
            let size = file.metadata()?.len();
            file.seek(SeekFrom::Start(if self == Self::Csv {
                0
            } else {
                size.saturating_sub(4096)
            }))?;
            file.take(4096)
                .read_to_end(&mut bytes)
                .map(|_| String::from_utf8_lossy(&bytes).into_owned())
        };
        !path.exists()
            || read().is_ok_and(|text| {
                let header = text.lines().next().unwrap_or("");
                let is_csv =
                    header.starts_with("point,") && header.contains(",index,realised_load,redraws");
                text.is_empty() || is_csv || text.contains(MARK)
            })
    }
}

/// Gives what their own file calls these sets of the point at a position.
pub type SetIds<'a> = dyn Fn(usize, Range<u64>) -> Result<Vec<String>> + 'a;

/// Writes the table, and returns its rows. With `ids` it has a column `set` too. Every row has a
/// column for each measure, which is null where that is missing.
pub fn export(
    contents: &Contents,
    inventory: &Inventory,
    ids: Option<&SetIds<'_>>,
    format: TableFormat,
    path: &Path,
) -> Result<u64> {
    let wanted: Vec<String> = contents
        .measures
        .iter()
        .map(|measure| measure.0.column())
        .collect();
    let table = |mut piece: Piece, point: usize, sets: Option<Vec<String>>| {
        piece.fit(&contents.measures);
        piece.columns.retain(|name, _| wanted.contains(name));
        let rows = piece.loads.len();
        let mut columns = columns(&piece, &contents.points[point]);
        let in_order = || (0..rows).map(Some).collect();
        // Scripts rely on the place that this column had before there were closest calls.
        let place = columns.partition_point(|(name, _)| !name.ends_with(CLOSEST_CALL));
        let sets = sets.map(|sets| ("set".into(), Data::Text(sets, in_order())));
        columns.splice(place..place, sets);
        (rows, columns)
    };
    let empty = || table(Piece::new(0), 0, ids.map(|_| Vec::new())).1;
    let pieces = inventory.pieces.iter().enumerate();
    let pieces = pieces.flat_map(|(point, pieces)| pieces.iter().map(move |piece| (point, piece)));
    let mut tables = pieces.map(|(point, listed)| {
        let sets = ids
            .map(|ids| ids(point, listed.range.clone()))
            .transpose()?;
        Ok(table(listed.read_counted(&contents.measures)?, point, sets))
    });
    let failed = |cause: &dyn Display| Error::io("write", path, cause);
    write_atomically_with(path, false, |file| match format {
        TableFormat::Csv => {
            file.write_all(&Csv::with_header(empty().iter().map(|column| &column.0)).finish())
                .map_err(|error| failed(&error))?;
            tables.try_for_each(|table: Result<(usize, Vec<(String, Data)>)>| {
                let (mut csv, (rows, columns)) = (Csv::default(), table?);
                (0..rows).for_each(|row| {
                    csv.cells(columns.iter().map(|column| column.1.cell(row)))
                        .end_row()
                });
                file.write_all(&csv.finish())
                    .map_err(|error| failed(&error))
            })
        }
        TableFormat::Parquet => {
            let mut file = start(file, &empty(), vec![FooterEntry::new(MARK.into(), None)])
                .map_err(|error| failed(&error))?;
            loop {
                let (mut size, mut group) = (0, empty());
                while let Some((rows, columns)) = (size < GROUP)
                    .then(|| tables.next())
                    .flatten()
                    .transpose()?
                {
                    group
                        .iter_mut()
                        .zip(columns)
                        .for_each(|(all, more)| all.1.append(more.1));
                    size += rows;
                }
                if size == 0 {
                    let written = file.into_inner().map_err(|error| failed(&error))?;
                    return make_file_portable(written, group.len())
                        .map_err(|error| failed(&error));
                }
                write_rows(&mut file, &group).map_err(|error| failed(&error))?;
            }
        }
    })?;
    Ok(inventory.sets())
}

fn make_file_portable(file: &mut std::fs::File, columns: usize) -> parquet::errors::Result<()> {
    let mut tail = vec![0; tail_length(columns)];
    let start = SeekFrom::End(-(tail.len() as i64));
    file.seek(start)?;
    file.read_exact(&mut tail)?;
    make_portable(&mut tail, columns)?;
    file.seek(start)?;
    Ok(file.write_all(&tail)?)
}
