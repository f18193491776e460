//! The commands, run as a user runs them.

mod audit;
mod campaigns;
mod commands;
mod faults;
mod inputs;
mod reports;
mod support;

#[cfg(test)]
mod own_tests;
#[cfg(test)]
mod schedulers;
