//! This folder holds the test `optimal`, which asks whether any scheduler at all can meet every
//! deadline. It is a *ceiling*: no scheduler passes a set that it refutes. The file `optimal` is
//! for rigid tasks, and `malleable` is for tasks with a choice of widths.

pub mod malleable;
pub mod optimal;
