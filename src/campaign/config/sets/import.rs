//! Reads the file of a `[source]`, and sorts its sets into points.

use std::fs::Metadata;
use std::path::Path;
use std::time::Duration;

use ganglab_files::{plain_label, read_in_parts, Collector, Entry, Hints, Sets, Statements};
use ganglab_generate::Decimal;
use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::{Feature, Features, TaskSet};
use ganglab_store::{KeptSets, Record, Writer};

use crate::config::limits::MAX_POINTS;

/// The key of the bins, and of the column that figures take for the load.
pub(super) const LOAD: &str = "load";

/// A file is read only once nothing has written to it for this long.
const QUIET: Duration = Duration::from_millis(250);

/// What names a point.
pub(super) struct Grouping {
    pub columns: Vec<String>,
    /// The width of a bin of the realised load.
    pub load_bins: Option<Decimal>,
}

impl Grouping {
    fn keys(&self) -> Vec<String> {
        let bins = self.load_bins.map(|_| LOAD.to_owned());
        self.columns.iter().cloned().chain(bins).collect()
    }
}

/// The middle of the bin that has this load. A bin has its upper end, and not its lower.
fn bin_of(load: f64, width: Decimal) -> Decimal {
    // In billionths, a sum of floats that should be on an edge is on it.
    let load = (load * Decimal::ONE.billionths as f64).round() as u64;
    let below = load.saturating_sub(1) / width.billionths * width.billionths;
    Decimal {
        billionths: below.saturating_add(width.billionths / 2),
    }
}

/// What a set has under a name that is no column of its file.
fn property(name: &str, set: &TaskSet) -> Option<usize> {
    match name {
        "processors" | "m" => Some(set.processors() as usize),
        "tasks" | "n" => Some(set.rows_by_task().len()),
        _ => None,
    }
}

struct Import<'a> {
    path: &'a Path,
    grouping: &'a Grouping,
    overrides_processors: bool,
    tie: Option<String>,
    writer: Writer,
    warnings: Vec<String>,
}

pub(super) fn import(path: &Path, hints: Hints, grouping: &Grouping) -> Result<KeptSets> {
    let hints = Hints {
        labels: grouping.columns.clone(),
        ..hints
    };
    let mut import = Import {
        path,
        grouping,
        overrides_processors: hints.processors.is_some(),
        tie: None,
        writer: Writer::new(grouping.keys())?,
        warnings: Vec::new(),
    };
    let mut warnings = Vec::new();
    while_unchanged(path, || {
        read_in_parts(path, &hints, &mut import, &mut warnings)
    })?;
    warnings.extend(import.tie.map(|tie| {
        format!(
            "{}: {tie}. `given` breaks such a tie for the earlier row. A system that serves equal \
             priorities first in, first out, or in turns, can miss where this does not",
            path.display()
        )
    }));
    import.writer.index.warnings = [warnings, import.warnings].concat();
    import.writer.finish()
}

/// Runs `read`, and fails if the file is written meanwhile, since `read` may then have seen parts
/// of two versions.
fn while_unchanged(path: &Path, read: impl FnOnce() -> Result<()>) -> Result<()> {
    // A pipe is meant to be written meanwhile.
    let version = || {
        let status = std::fs::metadata(path).ok().filter(Metadata::is_file)?;
        Some((status.len(), status.modified().ok()?))
    };
    let before = version();
    // A writer may be between two writes. Waiting also keeps the next write from getting the
    // same time stamp as the last.
    let age = before.and_then(|(_, written)| written.elapsed().ok());
    std::thread::sleep(QUIET.saturating_sub(age.unwrap_or(QUIET)));
    let outcome = read();
    if version() != before {
        return Err(Error::Changed(path.to_owned()));
    }
    outcome
}

impl Import<'_> {
    fn refusal(&self, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{} {cause}", self.path.display()))
    }

    fn labels(&self, entry: &Entry<TaskSet>) -> Result<Vec<String>> {
        let mut labels = Vec::new();
        for (position, column) in self.grouping.columns.iter().enumerate() {
            let cell = entry.labels.get(position).and_then(Option::as_deref);
            let derived = || property(column, &entry.set).map(|count| count.to_string());
            // The key `processors` may have overridden that column.
            let is_platform =
                self.overrides_processors && ["m", "processors"].contains(&column.as_str());
            labels.push(
                cell.filter(|_| !is_platform)
                    .map(plain_label)
                    .or_else(derived)
                    .ok_or_else(|| {
                        self.refusal(format!(
                    "has no column `{}`, which `group_by` names. Without a column, sets can be \
                     grouped by `processors`, by `tasks`, and with `load_bins`",
                    column.escape_debug()
                ))
                    })?,
            );
        }
        let bin = |width| bin_of(entry.set.load(), width).to_string();
        labels.extend(self.grouping.load_bins.map(bin));
        Ok(labels)
    }
}

impl Collector for Import<'_> {
    fn add(&mut self, sets: Sets, statements: Statements) -> Result<()> {
        let traits = &mut self.writer.index.traits;
        let is_non_preemptive = sets.features().has(Feature::NonPreemption);
        let stated = Features::NONE.with_if(is_non_preemptive, Feature::NonPreemption);
        traits.features = traits.features.union(stated);
        if self.warnings.is_empty() {
            self.warnings = statements.warnings_if_preemptive;
        }
        self.tie = self.tie.take().or_else(|| sets.first_tie());
        let Sets::Tasks(entries) = sets else {
            return Err(self.refusal("holds jobs, and a campaign needs task sets; use `check`"));
        };
        for entry in entries {
            let labels = self.labels(&entry)?;
            let Entry { id, set, unit, .. } = entry;
            self.writer.add(labels, &Record { id, set, unit })?;
            if self.writer.index.points.len() > MAX_POINTS {
                return Err(self.refusal(format!(
                    "gives more than the limit of {MAX_POINTS} points; group it by fewer columns, \
                     or use wider `load_bins`"
                )));
            }
        }
        Ok(())
    }

    fn restart(&mut self) -> Result<()> {
        self.writer = Writer::new(self.grouping.keys())?;
        self.warnings.clear();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_load_on_an_edge_is_in_the_bin_below() {
        let tenth = Decimal {
            billionths: 100_000_000,
        };
        let loads = [1e-12, 0.1, 0.1 + 0.2, 0.300_001, 1.0, 1.04, 1e30];
        let bins = loads.map(|load| bin_of(load, tenth).to_string());
        assert_eq!(bins[..6], ["0.05", "0.05", "0.25", "0.35", "0.95", "1.05"]);
    }
}
