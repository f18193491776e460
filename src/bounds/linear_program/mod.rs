//! This folder solves the linear programs of `rta-lp`, `np-rta-lp` and `optimal`. Such a program
//! has a variable for each set of tasks that can run together, and those are too many to list. So
//! it is solved by *column generation*, which adds a set only when that improves the solution. A
//! solution in floating point is only a proposal, which the caller checks in exact arithmetic.
//!
//! - `simplex` is the simplex method.
//! - `knapsack` finds the best set to add next.
//! - `scalar` lets both run on floats or on exact fractions.

pub(crate) mod knapsack;
pub(crate) mod scalar;
pub(crate) mod simplex;
