//! Where the sets of a campaign come from: `[generate]` or `[source]`.

mod distributions;
pub(crate) mod generate;
mod import;
pub(crate) mod places;
pub(crate) mod source;
mod speedups;
