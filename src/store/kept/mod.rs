//! The sets of a campaign that did not generate them, in one file of its result folder.
//!
//! The file has blocks, each with consecutive sets of one point, and then an `index` of them. It
//! ends in the length and the checksum of the index, eight bytes each, and [`MAGIC`]. All else is
//! made of the numbers and texts of `bytes`. A `record` is one set. Every block has a checksum, so
//! no damage can change a set in silence.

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
