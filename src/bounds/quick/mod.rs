//! Cheap bounds with which the exact tests skip a simulation, or a part of one.

pub(crate) mod moldable;
pub(crate) mod rigid;
