//! This folder stores the task sets of a campaign that has read them from a file, and so cannot
//! generate them again. They are kept in one file of its result folder.
//!
//! The file has blocks, each with consecutive sets of one point, and then an index of the blocks.
//! It ends in the length and the checksum of the index, eight bytes each, and [`MAGIC`]. Every
//! block has a checksum, so no damage can change a set in silence.
//!
//! - `writer` makes the file, and `reader` reads it.
//! - `index` encodes the index, and `record` encodes one set.
//! - `bytes` encodes the numbers and texts that those two are made of.

mod bytes;
mod index;
mod reader;
mod record;
mod writer;

pub use index::{Index, Traits};
pub use reader::{Cursor, KeptSets};
pub use record::Record;
pub use writer::Writer;

/// Its last character is the version of the layout.
const MAGIC: &[u8; 16] = b"ganglab sets v.1";

#[cfg(test)]
mod tests;
