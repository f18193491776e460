//! Solves the linear programs of `rta-lp` and `optimal` by column generation. Floats find a
//! solution, and exact arithmetic checks it.

pub(crate) mod knapsack;
pub(crate) mod scalar;
pub(crate) mod simplex;
