//! Reading and writing task-set and job-set files.
//!
//! Every format is read into the same raw rows, which `assemble` scales to ticks and checks.

mod assemble;
mod atomic;
mod columns;
mod heading;
mod nptest;
mod number;
mod records;
mod scenario;
mod table;
mod text;
mod write;
mod xml;

use std::path::Path;

use crate::error::{Error, Result};
use crate::model::{JobSet, TaskSet, Time, Unit};

pub(crate) use atomic::{write_atomically, TEMPORARY_PREFIX};
pub(crate) use number::{DecimalMark, Number};
pub(crate) use scenario::{read_scenario, scenario_csv};
pub(crate) use text::{printable, Text};
pub(crate) use write::{file_stem, job_set_csv, task_rows, Csv, TASK_HEADER};

/// One set of a file, with what the model does not keep.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Entry<S> {
    pub id: String,
    pub set: S,
    /// The size of a tick in the file's unit.
    pub unit: Unit,
    /// By row. Empty if the file gives no names.
    names: Vec<String>,
    /// By row. Empty if the file gives no actual execution times.
    actual: Vec<Time>,
}

impl<S> Entry<S> {
    /// The name of a row: its own, or its number from 1.
    pub fn name(&self, row: usize) -> String {
        self.names.get(row).filter(|name| !name.is_empty()).cloned().unwrap_or_else(|| (row + 1).to_string())
    }

    /// The actual execution time of a row with this wcet.
    pub fn actual(&self, row: usize, wcet: Time) -> Time {
        self.actual.get(row).copied().unwrap_or(wcet)
    }
}

/// The sets of a file, in order of first appearance.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Sets {
    Tasks(Vec<Entry<TaskSet>>),
    Jobs(Vec<Entry<JobSet>>),
}

/// What the user can say about a file.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hints {
    /// Overrides the file's processor count.
    pub processors: Option<u32>,
    pub decimal: Option<DecimalMark>,
}

/// Reads a file of any supported format. `warnings` gets what the user should know of it.
pub(crate) fn read_sets(text: &Text, hints: Hints, warnings: &mut Vec<String>) -> Result<Sets> {
    warnings.extend(text.warning.clone());
    let raw = if text.content.trim_start().starts_with('<') {
        xml::read(text, warnings)?
    } else {
        table::read(text, hints, warnings)?
    };
    raw.assemble(&text.name, hints.processors)
}

/// The task sets of a CSV, SimSo or SchedCAT file, with times in ticks.
///
/// `processors` overrides the file's own count. Anything that the command line would warn about, such
/// as a column that is not understood, comes back beside the sets.
pub fn read_task_sets(path: impl AsRef<Path>, processors: Option<u32>) -> Result<(Vec<TaskSet>, Vec<String>)> {
    let (text, mut warnings) = (Text::read(path.as_ref())?, Vec::new());
    match read_sets(&text, Hints { processors, decimal: None }, &mut warnings)? {
        Sets::Tasks(entries) => Ok((entries.into_iter().map(|entry| entry.set).collect(), warnings)),
        Sets::Jobs(_) => Err(Error::Input(format!("{} holds job sets, not task sets", text.name))),
    }
}

#[cfg(test)]
mod tests;
