//! The commands, run as a user runs them.

mod audit;
mod campaigns;
mod cases;
mod check;
mod custom;
mod figures;
mod files;
mod folder;
mod headers;
mod interruptions;
mod late_errors;
mod mining;
mod np_analyses;
mod np_commands;
mod np_inputs;
mod np_sporadic;
mod own_changes;
mod own_commands;
mod own_python;
mod own_support;
mod slurm;
mod stored;
mod support;
mod verdicts;
mod width_campaigns;
mod widths;
