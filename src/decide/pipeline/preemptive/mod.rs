//! The steps of the tests of preemptive rigid tasks.
//!
//! `screen` has what the kernel can do for many sets at once. `finish` decides the rest, by each
//! test's `own_steps` and then by those of related tests.

mod finish;
mod own_steps;
mod screen;

pub(crate) use finish::Finisher;
pub(crate) use screen::screen;
