//! The audit, on tests with planted flaws and on the built-in ones.

mod rigid;
mod wider;
