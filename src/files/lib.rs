//! Reading and writing task-set and job-set files.
//!
//! A `table`, an `nptest` file or `xml` is read into `raw` rows, which `assemble` scales to ticks
//! and checks. `shapes` turns other kinds of table into CSV first. A table has a `heading`, or the
//! columns that the user has `given`.
//!
//! Whatever could change a verdict is read or refused: `names` knows the spellings, `wording` what
//! else a header can say, `features` what the model lacks, and `hints` how the user settles a
//! doubt. Jitter and `non_preemption` are read, and `statements` keeps their place for the tests
//! that refuse them. A campaign reads its file in `parts`, with the `labels` of each set.

mod headers;
mod hints;
mod nptest;
mod parts;
mod scenario;
mod sets;
mod shapes;
mod speedups;
mod table;
mod text;
mod unclear;
mod values;
mod write;
mod xml;

use std::path::Path;

use crate::sets::{assemble, raw};
use crate::table::given;
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::{Feature, Features, JobSet, Names, Size, TaskSet, Time, Unit};

pub use hints::Hints;
pub use parts::{read_in_parts, Collector};
pub use scenario::{read_scenario, scenario_csv, Behaviour};
pub use sets::statements::{Statements, Tool};
pub use shapes::without_fence;
pub use speedups::read_speedups;
pub use table::labels::{label_number, label_value, plain_label};
pub use text::{printable, Text};
pub use values::fraction::whole_ticks;
pub use values::highest::Highest;
pub use values::number::{DecimalMark, Number};
pub use values::tick::Tick;
pub use write::csv::{
    as_float, file_stem, is_plain_name, job_set_csv, task_set_csv, Csv, TaskColumns,
};
pub use write::prioritised::prioritised_csv;

/// One set of a file, with what the model does not keep.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry<S> {
    pub id: String,
    /// How much of the id is the name of the file.
    prefix: usize,
    pub set: S,
    /// The size of a tick in the file's unit.
    pub unit: Unit,
    /// The symbol of that unit, such as `ms`, if the file names one.
    pub time_unit: Option<&'static str>,
    /// How its priorities were read, if it has any.
    pub highest: Option<Highest>,
    /// Two rows with the same priority, if there are any.
    tie: Option<[usize; 2]>,
    /// Whether the file says that its tasks are sporadic.
    is_sporadic: bool,
    /// Whether the file says that none of its jobs can be preempted.
    is_non_preemptive: bool,
    /// Whether the reader has sorted the rows by priority, so that `file` and `given` are the same.
    in_priority_order: bool,
    names: Names,
    /// For each label that the hints ask for, its cell, if the file has such a column.
    pub labels: Vec<Option<String>>,
    /// By row. Empty if the file gives no actual execution times.
    actual: Vec<Time>,
    /// By row. Empty if the file gives no actual jitter.
    delays: Vec<Time>,
}

impl<S> Entry<S> {
    /// Puts the name of its file before its id, to tell it from the sets of other files.
    pub fn qualify(&mut self, file: &Path) {
        let prefix = format!("{}:", file.display());
        (self.prefix, self.id) = (prefix.len(), prefix + &self.id);
    }

    pub fn id_in_file(&self) -> &str {
        &self.id[self.prefix..]
    }

    /// The name of a row: its own, or its number from 1.
    pub fn name(&self, row: usize) -> String {
        match self.names.of(row) {
            "" => (row + 1).to_string(),
            name => name.to_owned(),
        }
    }

    fn tie_in_words(&self) -> Option<String> {
        let [first, second] = self.tie?.map(|row| printable(&self.name(row)));
        Some(format!(
            "`{first}` and `{second}` of set {} have the same priority",
            printable(&self.id)
        ))
    }

    /// The actual execution time of a row with this wcet.
    pub fn actual(&self, row: usize, wcet: Time) -> Time {
        self.actual.get(row).copied().unwrap_or(wcet)
    }

    /// How long after their arrival the jobs of a row are actually released.
    pub fn delay(&self, row: usize) -> Time {
        self.delays.get(row).copied().unwrap_or(0)
    }

    /// Puts a set in the place of its own, with other priorities or with these `sizes`. Actual
    /// execution times are brought within those.
    pub fn replace_set(&mut self, set: S, sizes: &[Size]) {
        self.set = set;
        for (actual, size) in self.actual.iter_mut().zip(sizes) {
            *actual = size.work_left(*actual, None);
        }
    }

    /// The features of the set, and those that only its file has.
    fn features(&self, of_set: Features) -> Features {
        of_set.with_if(self.is_non_preemptive, Feature::NonPreemption)
    }
}

/// The sets of a file, in order of first appearance.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Sets {
    Tasks(Vec<Entry<TaskSet>>),
    Jobs(Vec<Entry<JobSet>>),
}

impl Sets {
    pub fn count(&self) -> usize {
        match self {
            Self::Tasks(entries) => entries.len(),
            Self::Jobs(entries) => entries.len(),
        }
    }

    /// The features that any of the sets has.
    pub fn features(&self) -> Features {
        match self {
            Self::Tasks(entries) => entries
                .iter()
                .map(|entry| entry.features(entry.set.features()))
                .collect(),
            Self::Jobs(entries) => entries
                .iter()
                .map(|entry| entry.features(entry.set.features()))
                .collect(),
        }
    }

    /// Whether the file says that its tasks are sporadic.
    pub fn are_sporadic(&self) -> bool {
        matches!(self, Self::Tasks(entries) if entries.iter().any(|entry| entry.is_sporadic))
    }

    /// Names the first two rows that the file gives the same priority.
    pub fn first_tie(&self) -> Option<String> {
        match self {
            Self::Tasks(entries) => entries.iter().find_map(Entry::tie_in_words),
            Self::Jobs(entries) => entries.iter().find_map(Entry::tie_in_words),
        }
    }

    /// Whether the order `given` means anything.
    pub fn allow_given(&self) -> bool {
        self.have_priorities()
            || matches!(self, Self::Jobs(entries) if entries[0].in_priority_order)
    }

    /// Whether the file gives every set its priorities.
    pub fn have_priorities(&self) -> bool {
        match self {
            Self::Tasks(entries) => entries.iter().all(|entry| entry.highest.is_some()),
            Self::Jobs(entries) => entries.iter().all(|entry| entry.highest.is_some()),
        }
    }
}

/// Reads a file of any supported format, or standard input for `-`. `warnings` gets what the user
/// should know of it.
pub fn read_sets(
    path: &Path,
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<(Sets, Statements)> {
    let (name, bytes) = text::read_bytes(path)?;
    sets_in(name, bytes, hints, warnings)
}

fn sets_in(
    name: String,
    bytes: Vec<u8>,
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<(Sets, Statements)> {
    given::check(hints)?;
    let raw = if shapes::workbook::is_workbook(&bytes) {
        shapes::workbook::read(&name, &bytes, hints, warnings)?
    } else if hints.sheet.is_some() {
        return Err(Error::Input(format!(
            "{name} is no workbook, so --sheet has no use"
        )));
    } else {
        let text = Text::of_table(name.clone(), bytes, hints.verbatim)?;
        warnings.extend(text.warning.clone());
        shapes::read(&text, hints, warnings)?
    };
    assembled(raw, name, hints, warnings)
}

fn assembled(
    raw: raw::RawFile,
    name: String,
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<(Sets, Statements)> {
    let statements = raw.all_statements();
    let sets = assemble::assemble(raw, &name, hints, warnings)?;
    Ok((
        sets,
        Statements {
            file: name,
            ..statements
        },
    ))
}

/// The task sets of a file in any format that the command line reads, with times in ticks.
///
/// `processors` overrides the file's own count. Anything else that the command line would warn
/// about, such as a column that is not understood, comes back beside the sets.
///
/// Release jitter is read. A file that says that its tasks are non-preemptive is refused, since a
/// [`TaskSet`] cannot keep that from a preemptive test.
pub fn read_task_sets(
    path: impl AsRef<Path>,
    processors: Option<u32>,
) -> Result<(Vec<TaskSet>, Vec<String>)> {
    let path = path.as_ref();
    let hints = Hints {
        processors,
        overrides_quietly: true,
        ..Hints::default()
    };
    let mut warnings = Vec::new();
    let (sets, statements) = read_sets(path, &hints, &mut warnings)?;
    let Sets::Tasks(entries) = sets else {
        return Err(Error::Input(format!(
            "{} holds job sets, not task sets",
            path.display()
        )));
    };
    if let Some(statement) = statements.non_preemption {
        let cause = format!(
            "{}, and a `TaskSet` cannot say so. Take that out of the file, and use a \
             non-preemptive test such as `np-gang`",
            statement.what
        );
        return Err(Error::at(&statements.file, statement.line, cause));
    }
    warnings.extend(statements.warnings_if_preemptive);
    let sets = entries.into_iter().map(|entry| entry.set).collect();
    Ok((sets, warnings))
}

#[cfg(test)]
mod tests;
