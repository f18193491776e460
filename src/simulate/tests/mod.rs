//! The simulators against plain ones that go tick by tick.

mod dispatchers;
mod schedules;
