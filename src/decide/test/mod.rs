//! The built-in tests by name: what each one is, which sets it takes, and which tests it implies.

pub(crate) mod built_in;
pub(crate) mod family;
pub(crate) mod method;
pub(crate) mod own_claim;
pub mod refusal;
pub(crate) mod sizing;
