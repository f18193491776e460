//! The commands, run as a user runs them.

mod campaigns;
mod cases;
mod check;
mod files;
mod interruptions;
mod mining;
mod stored;
mod support;
