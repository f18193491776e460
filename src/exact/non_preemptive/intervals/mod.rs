//! Availability intervals: a quick and sound view of all scenarios at once.
//!
//! It follows the orders in which jobs can start, and keeps only an interval for the instant at
//! which each number of processors is free. The idea is that of Nelissen, Marcè i Igual and Nasri
//! (ECRTS 2022). The rules here are proven anew, also for `np-limited`.
//!
//! `choices` has those rules, and a `layer` holds the states in which equally many jobs have
//! started. A `survey` follows a whole stream, and a `lookahead` asks about one job from one state.

mod choices;
mod layer;
mod lookahead;
mod survey;

pub(super) use lookahead::Lookahead;
pub(super) use survey::Survey;
