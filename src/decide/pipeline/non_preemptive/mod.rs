//! The steps of the tests without preemption.
//!
//! `screen` has what the kernel can do for many sets at once, and `finish` decides the rest.

mod finish;
mod screen;

pub(crate) use finish::Finisher;
pub(crate) use screen::screen;
