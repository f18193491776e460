//! The result folder. It knows what is stored and where, and nothing of configs or of how to compute it.
//!
//! A `piece` holds a cell for each `measure` of consecutive sets, and `parquet_io` is its file. `folder`
//! finds the pieces of some `contents`, `merge` copies them between folders, and `locks` and `shard`
//! keep runs apart.

mod cell;
mod contents;
mod folder;
mod locks;
mod measure;
mod merge;
mod parquet_io;
mod piece;
mod shard;

pub(crate) use cell::{Cell, Kinds, Millionths};
pub(crate) use contents::{Contents, KeyValue, PointLabel};
pub(crate) use folder::{Folder, Inventory, Listed};
pub(crate) use locks::{Lock, Locks};
pub(crate) use measure::Measure;
pub(crate) use merge::absorb;
pub(crate) use parquet_io::encode;
pub(crate) use piece::{Piece, FIXED_COLUMNS, TRAILING_KEYS};
pub(crate) use shard::Shard;
