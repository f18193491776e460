//! The sets of a file, each with its id, its names and its unit.

use std::path::Path;

use ganglab_model::prelude::*;
use ganglab_model::{Feature, Features, JobSet, Names, Size, TaskSet, Time, Unit};

use crate::text::printable;
use crate::values::highest::Highest;

/// One set of a file, with what the model does not keep.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry<S> {
    pub id: String,
    /// How much of the id is the name of the file.
    pub(crate) prefix: usize,
    pub set: S,
    /// The size of a tick in the file's unit.
    pub unit: Unit,
    /// The symbol of that unit, such as `ms`, if the file names one.
    pub time_unit: Option<&'static str>,
    /// How its priorities were read, if it has any.
    pub highest: Option<Highest>,
    /// Two rows with the same priority, if there are any.
    pub(crate) tie: Option<[usize; 2]>,
    /// Whether the file says that its tasks are sporadic.
    pub(crate) is_sporadic: bool,
    /// Whether the file says that none of its jobs can be preempted.
    pub(crate) is_non_preemptive: bool,
    /// Whether the reader has sorted the rows by priority, so that `file` and `given` are the same.
    pub(crate) in_priority_order: bool,
    pub(crate) names: Names,
    /// For each label that the hints ask for, its cell, if the file has such a column.
    pub labels: Vec<Option<String>>,
    /// By row. Empty if the file gives no actual execution times.
    pub(crate) actual: Vec<Time>,
    /// By row. Empty if the file gives no actual jitter.
    pub(crate) delays: Vec<Time>,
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

    /// Whether the file gives it actual execution times, or actual jitter.
    pub fn has_actual_times(&self) -> bool {
        !self.actual.is_empty() || !self.delays.is_empty()
    }

    fn forget_actual_times(&mut self) {
        self.actual.clear();
        self.delays.clear();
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

    /// Afterwards each job takes its wcet, and is released when it arrives.
    pub fn forget_actual_times(&mut self) {
        match self {
            Self::Tasks(entries) => entries.iter_mut().for_each(Entry::forget_actual_times),
            Self::Jobs(entries) => entries.iter_mut().for_each(Entry::forget_actual_times),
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
