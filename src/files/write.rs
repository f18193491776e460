//! CSV that stays text when a spreadsheet opens it, and file names that stay in their folder.

use std::borrow::Cow;
use std::fmt::{Display, Write as _};

use crate::model::{Feature, Features, JobSet, TaskSet, Time, Unit};

/// Whether a spreadsheet would take the cell for a formula.
fn is_formula(cell: &str) -> bool {
    let number = || {
        cell[1..]
            .bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.')
    };
    cell.starts_with(['=', '@', '\t', '\r']) || (cell.starts_with(['+', '-']) && !number())
}

/// A cell without the apostrophe that [`Csv`] puts before a formula.
pub(super) fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| is_formula(rest))
        .unwrap_or(cell)
}

/// A cell of a column of floats. A whole number gets a point, or a reader that has seen only such
/// would expect integers.
pub(crate) fn as_float(number: impl Display) -> String {
    let text = number.to_string();
    if text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'-')
    {
        text + ".0"
    } else {
        text
    }
}

/// A table in the making, in memory.
pub(crate) struct Csv {
    writer: csv::Writer<Vec<u8>>,
    scratch: String,
}

impl Csv {
    pub fn new() -> Self {
        let writer = csv::WriterBuilder::new()
            .flexible(true)
            .comment(Some(b'#'))
            .from_writer(Vec::new());
        Self {
            writer,
            scratch: String::new(),
        }
    }

    pub fn with_header(header: impl IntoIterator<Item = impl Display>) -> Self {
        let mut csv = Self::new();
        csv.cells(header).end_row();
        csv
    }

    // Writing to memory cannot fail, and rows may have any length, so the results below are always
    // `Ok`.
    pub fn cell(&mut self, value: impl Display) -> &mut Self {
        self.scratch.clear();
        let _ = write!(self.scratch, "{value}");
        let cell = if is_formula(&self.scratch) {
            Cow::Owned(format!("'{}", self.scratch))
        } else {
            Cow::Borrowed(self.scratch.as_str())
        };
        let _ = self.writer.write_field(cell.as_bytes());
        self
    }

    pub fn cells(&mut self, values: impl IntoIterator<Item = impl Display>) -> &mut Self {
        values.into_iter().fold(self, |csv, value| csv.cell(value))
    }

    pub fn end_row(&mut self) {
        let _ = self.writer.write_record(None::<&[u8]>);
    }

    pub fn finish(self) -> Vec<u8> {
        self.writer.into_inner().unwrap_or_default()
    }
}

/// The columns that every task-set file starts with.
const TASK_HEADER: [&str; 8] = [
    "set", "m", "offset", "width", "bcet", "wcet", "deadline", "period",
];

/// The columns of a task-set file: [`TASK_HEADER`], any labels, and `jitter` if a set may have any.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TaskColumns {
    has_jitter: bool,
}

impl TaskColumns {
    /// For sets that have no features but these.
    pub fn of(features: Features) -> Self {
        Self {
            has_jitter: features.has(Feature::Jitter),
        }
    }

    pub fn header(self, labels: &[&str]) -> Csv {
        let jitter = self.has_jitter.then_some(&"jitter");
        Csv::with_header(TASK_HEADER.iter().chain(labels).chain(jitter))
    }

    /// Adds a row for each task of a set.
    pub fn rows(
        self,
        csv: &mut Csv,
        id: impl Display,
        set: &TaskSet,
        unit: Unit,
        labels: &[&dyn Display],
    ) {
        for task in set.tasks() {
            let times = [task.bcet, task.wcet, task.deadline, task.period];
            csv.cell(&id)
                .cell(set.processors())
                .cell(unit.show(task.offset))
                .cell(task.width)
                .cells(times.map(|time| unit.show(time)))
                .cells(labels)
                .cells(self.has_jitter.then(|| unit.show(task.jitter)))
                .end_row();
        }
    }
}

/// A task-set file of one set. It has the column `jitter` only if some task has any.
pub(crate) fn task_set_csv(id: impl Display, set: &TaskSet, unit: Unit) -> Vec<u8> {
    let columns = TaskColumns::of(set.features());
    let mut csv = columns.header(&[]);
    columns.rows(&mut csv, id, set, unit, &[]);
    csv.finish()
}

/// A job-set file with a scenario, in ticks. It has the columns of jitter only if some job has any.
pub(crate) fn job_set_csv(
    set: &JobSet,
    actual: &[Time],
    delays: &[Time],
    name: impl Fn(usize) -> String,
) -> Vec<u8> {
    let has_jitter = set.features().has(Feature::Jitter);
    let mut header = vec![
        "name", "m", "release", "width", "bcet", "wcet", "deadline", "actual",
    ];
    if has_jitter {
        header.extend(["jitter", "actual_jitter"]);
    }
    let mut csv = Csv::with_header(header);
    for (row, job) in set.jobs().iter().enumerate() {
        csv.cell(name(row))
            .cell(set.processors())
            .cell(job.release)
            .cell(job.width);
        csv.cells([job.bcet, job.wcet, job.deadline, actual[row]]);
        if has_jitter {
            csv.cells([job.jitter, delays[row]]);
        }
        csv.end_row();
    }
    csv.finish()
}

/// A short name of letters, digits, `_` and `-` only, so that no text can steer a path.
pub(crate) fn file_stem(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty());
    let mut stem = words.collect::<Vec<_>>().join("-");
    stem.truncate(96);
    if stem.is_empty() || (cfg!(windows) && names_a_device(&stem)) {
        stem.push('_');
    }
    stem
}

/// Windows takes such a name for a device, with any ending.
fn names_a_device(name: &str) -> bool {
    let stem = name
        .split('.')
        .next()
        .unwrap_or("")
        .trim_end()
        .to_ascii_lowercase();
    let is_port = stem
        .strip_suffix(|c: char| c.is_ascii_digit())
        .is_some_and(|port| ["com", "lpt"].contains(&port));
    is_port || ["con", "prn", "aux", "nul"].contains(&stem.as_str())
}

/// Whether a text can be the name of a folder as it is, and lead nowhere else.
pub(crate) fn is_plain_name(name: &str, on_windows: bool) -> bool {
    let is_plain = !name.is_empty()
        && !name.starts_with('.')
        && !name.contains(|c: char| "/\\:".contains(c) || c.is_control());
    let suits_windows = !name.contains(['<', '>', '"', '|', '?', '*'])
        && !name.ends_with(['.', ' '])
        && !names_a_device(name);
    is_plain && (suits_windows || !on_windows)
}
