//! Standard output, progress bars and Ctrl-C.

pub(crate) mod interrupt;
pub(crate) mod output;
pub(crate) mod progress;
