//! The searches for a fixed priority order with which a test passes.
//!
//! With preemption, rigid tasks are placed `from_the_top`. What a task gets below a prefix comes
//! from the `free_processors` of its WCET schedule, or from a `bounded` response time. Any other
//! test is searched `by_conflicts`, which needs only to know why whole orders fail.
//!
//! Neither search passes an order by itself. Each hands it to a judge, which runs the ordinary
//! test.
//!
//! Audsley's method, which places the lowest task first, is not used. It needs a task's verdict to
//! depend only on *which* tasks are above it, and for gangs it depends on their order too.

mod bounded;
pub mod by_conflicts;
mod free_processors;
pub mod from_the_top;
mod outcome;

pub use free_processors::FreeProcessors;
pub use outcome::Searched;
