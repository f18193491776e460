//! Makes a counterexample as small as it can be, while the test still accepts it.

mod refutation;
mod steps;
