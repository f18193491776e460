//! The sets that an audit tries: how large they may be, and how they are drawn and changed.

pub(crate) mod draft;
pub(crate) mod edits;
pub(crate) mod levels;
pub(crate) mod ranges;
pub(crate) mod size;
