//! What a test says of a set, in a form that built-in tests and users' tests share. The audit
//! attacks such answers.

pub(crate) mod built_in;
pub(crate) mod failure;
pub(crate) mod own_scheduler;
pub(crate) mod parts;
