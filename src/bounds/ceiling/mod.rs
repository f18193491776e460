//! Whether any scheduler at all can meet every deadline. That is the test `optimal`.

pub mod malleable;
pub mod optimal;
