//! This folder proves quickly that no job misses without preemption, by following all scenarios at
//! once. It builds a *schedule-abstraction graph*, which has a path for each order in which the
//! jobs can start. A state keeps only the jobs that have started and, for each number of
//! processors, an *availability interval* for the instant at which that many are free. This can add
//! scenarios and never loses one. So it can prove a set, and cannot refute it.
//!
//! The idea is that of Nelissen, Marcè i Igual and Nasri (ECRTS 2022). The rules here are proven
//! anew, also for `np-limited`.
//!
//! - `choices` has the rules for which job can start next, and when.
//! - `layer` holds and merges the states in which equally many jobs have started.
//! - `survey` follows all the jobs of a set, and lists those that may miss.
//! - `lookahead` asks whether one job may miss, from one given state.

mod choices;
mod layer;
mod lookahead;
mod survey;

pub(super) use lookahead::Lookahead;
pub(super) use survey::Survey;
