//! Files as people and their tools write them.

mod files;
mod headers;
mod np_inputs;
