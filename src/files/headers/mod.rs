//! What the words of a header or a title mean. A word that could change a verdict is either
//! understood or refused.

pub(crate) mod columns;
pub(crate) mod features;
pub(crate) mod names;
pub(crate) mod preamble;
pub(crate) mod width_in_words;
pub(crate) mod wording;
