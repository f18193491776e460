//! What a header means.

use crate::error::nearest;

/// The columns that hold a time. The value is the position in a raw row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    /// A task's offset or a job's release.
    Start,
    Bcet,
    Wcet,
    Deadline,
    Period,
    Actual,
}

impl Field {
    pub const COUNT: usize = 6;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Time(Field),
    Width,
    Processors,
    Set,
    Name,
    Ignored,
}

/// Each column under its own name, then its synonyms, without case, spaces or punctuation.
const NAMES: &[(Column, &[&str])] = &[
    (
        Column::Time(Field::Start),
        &["offset", "o", "phase", "phi", "φ", "firstrelease", "activationdate", "initialoffset"],
    ),
    (Column::Time(Field::Start), &["release", "r", "releasetime", "releasedate", "arrival", "arrivaltime"]),
    (Column::Time(Field::Bcet), &["bcet", "cmin", "mincost", "bestcaseexecutiontime"]),
    (
        Column::Time(Field::Wcet),
        &[
            "wcet",
            "c",
            "e",
            "cmax",
            "cost",
            "maxcost",
            "executiontime",
            "exectime",
            "execution",
            "worstcaseexecutiontime",
        ],
    ),
    (Column::Time(Field::Deadline), &["deadline", "d", "relativedeadline", "absolutedeadline"]),
    (Column::Time(Field::Period), &["period", "t", "interarrival", "interarrivaltime"]),
    (Column::Time(Field::Actual), &["actual", "actualtime", "actualexecutiontime"]),
    (Column::Width, &["width", "v", "cores", "threads", "parallelism", "gangsize", "volume"]),
    (Column::Processors, &["m", "processors", "cpus", "numprocessors", "processorcount"]),
    (Column::Set, &["set", "setid", "taskset", "tasksetid", "jobset", "jobsetid"]),
    (Column::Name, &["name", "task", "job", "id", "taskname", "jobname", "taskid", "jobid", "label"]),
];

/// A header cell without case, spaces or punctuation, and the unit in brackets that followed it.
pub(super) fn normalise(cell: &str) -> (String, String) {
    let (word, unit) = cell.split_once(['(', '[']).unwrap_or((cell, ""));
    let word = word.trim().trim_end_matches(['$', '}']);
    let word = word.strip_suffix("_i").or(word.strip_suffix("_{i")).unwrap_or(word);
    let squeeze =
        |text: &str| text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect::<String>();
    (squeeze(word), squeeze(unit))
}

/// The column that a header cell names, and its own name.
pub(super) fn recognise(cell: &str) -> Option<(Column, &'static str)> {
    let word = normalise(cell).0;
    NAMES.iter().find(|entry| entry.1.contains(&word.as_str())).map(|entry| (entry.0, entry.1[0]))
}

/// A header that has been understood.
#[derive(Debug, Clone)]
pub(super) struct Header {
    pub columns: Vec<Column>,
    pub cells: Vec<String>,
    pub jobs: bool,
}

impl Header {
    pub fn new(cells: Vec<String>, warn: &mut impl FnMut(String)) -> Result<Self, String> {
        let known: Vec<Option<(Column, &str)>> = cells.iter().map(|cell| recognise(cell)).collect();
        let has = |name: &str| known.iter().flatten().any(|entry| entry.1 == name);
        let mut columns: Vec<Column> =
            known.iter().map(|entry| entry.map_or(Column::Ignored, |entry| entry.0)).collect();
        // Of several columns that name a row, `name` itself wins, or else the first.
        let names: Vec<usize> = (0..cells.len()).filter(|&i| columns[i] == Column::Name).collect();
        let name = names.iter().find(|&&i| normalise(&cells[i]).0 == "name").or(names.first());
        names.iter().filter(|&i| Some(i) != name).for_each(|&i| columns[i] = Column::Ignored);
        for (i, cell) in cells.iter().enumerate() {
            let word = normalise(cell).0;
            let is_index = word.is_empty() || word.starts_with("unnamed") || (i == 0 && word == "index");
            if columns[i] == Column::Ignored && !is_index {
                let hint =
                    nearest(&word, NAMES.iter().map(|entry| entry.1[0]).filter(|name| name.len() > 1 && !has(name)));
                let hint = hint.map_or(String::new(), |name| format!("; did you mean `{name}`?"));
                warn(format!("the column `{}` is not understood and is ignored{hint}", cell.escape_debug()));
            } else if let Some(twin) = (0..i).find(|&j| columns[j] == columns[i] && columns[i] != Column::Ignored) {
                return Err(format!("the columns `{}` and `{cell}` mean the same; keep one", cells[twin]));
            }
        }
        let jobs = !has("period") && has("release");
        let required: &[&str] = if jobs { &["wcet", "deadline"] } else { &["wcet", "period"] };
        if let Some(missing) = required.iter().find(|name| !has(name)) {
            return Err(format!("the header has no `{missing}` column; tasks need wcet and period, and jobs need release, wcet and deadline"));
        }
        let header = Self { columns, cells, jobs };
        header.check_meanings()?;
        Ok(header)
    }

    /// Refuses headers whose plain meaning differs from how they would be read.
    fn check_meanings(&self) -> Result<(), String> {
        let times = self.cells.iter().zip(&self.columns).filter(|entry| matches!(entry.1, Column::Time(_)));
        let times: Vec<(&String, (String, String))> = times.map(|(cell, _)| (cell, normalise(cell))).collect();
        let (wrong, rule) = if self.jobs {
            ("relativedeadline", "a job's deadline is absolute")
        } else {
            ("absolutedeadline", "a task's deadline is relative")
        };
        if let Some((cell, _)) =
            times.iter().find(|(_, (word, unit))| word == wrong || format!("{unit}{word}") == wrong)
        {
            return Err(format!("the column `{cell}` cannot be used: {rule}"));
        }
        let mut units = times.iter().filter(|(_, (_, unit))| !["", "relative", "absolute"].contains(&unit.as_str()));
        let first = units.next();
        match first.zip(units.find(|other| first.is_some_and(|first| first.1 .1 != other.1 .1))) {
            Some((first, other)) => {
                Err(format!("the columns `{}` and `{}` are in different units; use one unit", first.0, other.0))
            }
            None => Ok(()),
        }
    }
}
