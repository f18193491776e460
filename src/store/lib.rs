//! The result folder. It knows what is stored and where, and nothing of configs or of how to
//! compute it.
//!
//! A `piece` holds a `cell` for each `measure` of consecutive sets, each with the `basis` on which
//! it was computed. `columns` and `parquet_io` make its file. A `folder` takes an `inventory` of
//! the pieces of some `contents`, which `merge`, `tidy`, `removal` and `export` work from. A
//! `retraction` names results that may be wrong. A campaign on the sets of a file has those `kept`
//! beside them.
//!
//! Nothing depends on `locks`. Every file is replaced atomically, a set that is stored twice counts
//! once, and whoever finds a file changed under them looks again.

mod basis;
mod cell;
mod columns;
mod contents;
mod export;
mod folder;
mod inventory;
mod kept;
mod locks;
mod measure;
mod merge;
mod parquet_io;
mod piece;
mod removal;
mod retraction;
mod shard;
mod tidy;

pub use basis::{Basis, METHODS_VERSION};
pub use cell::{Cell, Kinds, Millionths, Response, RunTime};
pub use columns::key_column;
pub use contents::{Contents, KeyValue, PointLabel};
pub use export::{export, SetIds, TableFormat};
pub use folder::{is_named_as_piece, Folder};
pub use inventory::{Inventory, Listed};
pub use kept::{Cursor, Index, KeptSets, Record, Traits, Writer};
pub use locks::{Lock, Locks};
pub use measure::Measure;
pub use merge::absorb;
pub use parquet_io::encode;
pub use piece::{
    MeasureColumn, Piece, FIXED_COLUMNS, FRAMES_KEY, JITTER_KEY, OPTIONAL_KEYS, SPEEDUP_KEY,
    TRAILING_KEYS,
};
pub use retraction::{Retracted, Retraction};
pub use shard::Shard;
