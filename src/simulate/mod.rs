//! One schedule in full: dispatch, slots, slack servers and the trace.

mod engine;
mod ranked;
mod trace;
mod unroll;

pub(crate) use engine::{Engine, Observer, Place, Step, Times};
pub(crate) use ranked::Ranked;
pub use trace::{simulate, Schedule};
pub(crate) use trace::{Activity, Trace};
pub(crate) use unroll::{JobId, Unrolled};

#[cfg(test)]
mod tests;
