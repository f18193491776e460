//! The steps that decide a set.

pub(crate) mod distinct;
pub(crate) mod moldable;
mod non_preemptive;
mod preemptive;
pub(crate) mod rigid;
