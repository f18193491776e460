//! This folder makes the task sets that an audit tries.
//!
//! - `draft` is a set that is being worked on, together with one scenario of it.
//! - `edits` draws sets at random, and makes small changes to them.
//! - `ranges` limits the sets of a whole audit, and `size` those of one attempt.
//! - `levels` lists the rising sizes to which a small set is enlarged.

pub(crate) mod draft;
pub(crate) mod edits;
pub(crate) mod levels;
pub(crate) mod ranges;
pub(crate) mod size;
