//! The two kinds of task file from which nptest's scripts make job sets.
//!
//! - `mkjobset.py` reads a table whose `WCET Jitter` is the range of the execution time, and whose
//!   `Release Jitter` is the range of the release within the period.
//! - `dag-tasks-to-jobs.py` reads a `T` row for each task and a `V` row for each of its vertices.
//!
//! In both, a range of releases may start after the period does. The job then arrives that much
//! later, and keeps its absolute deadline, as it does in the job set that the script makes.

use std::collections::BTreeMap;

use csv::StringRecord;

use super::grid::Grid;
use crate::error::{Error, Result};
use crate::files::hints::Hints;
use crate::files::nptest::preemption_warning;
use crate::files::number::{DecimalMark, Number};
use crate::files::raw::RawFile;
use crate::files::records::{clean, Body};
use crate::files::text::{squeeze, Text};
use crate::model::Unit;

/// The columns of `mkjobset.py`, without case or spaces.
const TITLES: [&str; 6] = [
    "jobname",
    "period",
    "releasephase",
    "deadline",
    "wcetjitter",
    "releasejitter",
];
/// The script reads this column, and makes no use of it.
const UNUSED_TITLE: &str = "initialexecutiontime";
/// How many lines are searched for the header or the first task.
const SEARCHED_LINES: usize = 20;

type Outcome<T> = std::result::Result<T, String>;

/// A task as the scripts have it. Its deadline and releases count from the start of its period.
struct Task {
    name: String,
    period: Number,
    phase: Number,
    deadline: Number,
    costs: [Number; 2],
    releases: [Number; 2],
}

/// The rows of such a file, as an ordinary table.
struct Table {
    grid: Grid,
    /// The first line whose earliest release is after the start of its period.
    shifted_at: Option<usize>,
}

/// `None` if the text is of neither kind.
pub(super) fn read(
    text: &Text,
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<Option<RawFile>> {
    let Some(table) = find(text, hints).transpose()? else {
        return Ok(None);
    };
    // The times have been written anew, with a point.
    let hints = Hints {
        decimal: Some(DecimalMark::Point),
        ..hints.clone()
    };
    let mut file = table.grid.read(&hints, warnings)?;
    if let Some(line) = table.shifted_at {
        warnings.push(format!(
            "{}, line {line}: the earliest release is after the start of the period. It is read \
             as the arrival, so the offset is that much later and the relative deadline that much \
             shorter",
            text.name
        ));
    }
    let warning = preemption_warning(&text.name, "task");
    file.statements.warnings_if_preemptive.push(warning);
    Ok(Some(file))
}

fn find(text: &Text, hints: &Hints) -> Option<Result<Table>> {
    if !hints.columns.is_empty() {
        return None;
    }
    for (index, line, bodies) in Body::candidates(text).take(SEARCHED_LINES) {
        if !line.contains(['T', 't']) {
            continue;
        }
        for body in bodies {
            let cells = body.separator.split(line);
            if let Some(positions) = positions_of_titles(&cells) {
                let line = text.source_line(index + 1);
                return Some(with_ranges(body, line, &cells, positions, hints));
            }
            if opens_a_graph(&cells, body) {
                let offset = body.offset - line.len();
                return Some(with_vertices(Body { offset, ..body }, hints));
            }
        }
    }
    None
}

fn positions_of_titles(cells: &[String]) -> Option<Vec<usize>> {
    let position = |title: &&str| cells.iter().position(|cell| squeeze(cell) == *title);
    TITLES.iter().map(position).collect()
}

/// Whether these are the cells of a first row, a `T` row that has a `V` row below it.
fn opens_a_graph(cells: &[String], below: Body<'_>) -> bool {
    let is_task = cells.len() >= 4
        && cells[0] == "T"
        && Number::plain(cells[1].as_bytes()).is_some()
        && cells[4..].iter().all(String::is_empty);
    let is_row = |line: &&str| !line.trim().is_empty() && !line.starts_with('#');
    let is_vertex = |line: &str| {
        let cells = below.separator.split(line);
        cells.len() >= 7 && cells[0] == "V"
    };
    let (above, rest) = below.text.content.split_at(below.offset);
    is_task && above.lines().filter(is_row).count() == 1 && rest.lines().any(is_vertex)
}

/// The table of `mkjobset.py`. Its further columns are read or refused as those of any table are.
fn with_ranges(
    body: Body<'_>,
    header_line: usize,
    titles: &[String],
    positions: Vec<usize>,
    hints: &Hints,
) -> Result<Table> {
    let is_further = |position: &usize| {
        !positions.contains(position) && squeeze(&titles[*position]) != UNUSED_TITLE
    };
    let further: Vec<usize> = (0..titles.len()).filter(is_further).collect();
    let further_titles = further.iter().map(|&position| titles[position].clone());
    let mut table = Table::new(body.text, header_line, "Release Jitter", further_titles)?;
    body.for_each(|line, record| {
        let cell = |position: usize| record.get(position).map_or("", clean);
        if (titles.len()..record.len()).any(|position| !cell(position).is_empty()) {
            return Err(format!(
                "the row has {} cells and the header {}",
                record.len(),
                titles.len()
            ));
        }
        let [name, period, phase, deadline, costs, releases] =
            std::array::from_fn(|column| cell(positions[column]));
        let task = Task {
            name: name.to_owned(),
            period: time("Period", period, hints)?,
            phase: time("Release Phase", phase, hints)?,
            deadline: time("Deadline", deadline, hints)?,
            costs: range("WCET Jitter", costs, hints)?,
            releases: if releases.eq_ignore_ascii_case("none") {
                [Number::default(); 2]
            } else {
                range("Release Jitter", releases, hints)?
            },
        };
        let further_cells = further.iter().map(|&position| cell(position).to_owned());
        table.add(line, &task, further_cells)
    })?;
    Ok(table)
}

/// The two ends of `uniform params: [1 to 3]`.
fn range(title: &str, cell: &str, hints: &Hints) -> Outcome<[Number; 2]> {
    let ends = cell
        .strip_prefix("uniform params:")
        .and_then(|rest| rest.trim().strip_prefix('[')?.strip_suffix(']'))
        .and_then(|inside| inside.split_once(" to "));
    let Some((least, greatest)) = ends else {
        return Err(format!(
            "{title} `{}` is no range such as `uniform params: [1 to 3]`",
            cell.escape_debug()
        ));
    };
    Ok([time(title, least, hints)?, time(title, greatest, hints)?])
}

/// The scripts know only the decimal point.
fn time(what: &str, cell: &str, hints: &Hints) -> Outcome<Number> {
    let number = match hints.decimal {
        None if cell.contains(',') => Err("has a comma; pass --decimal comma or --decimal point"),
        mark => Number::parse_time(cell.trim(), mark.unwrap_or(DecimalMark::Point)),
    };
    number.map_err(|cause| format!("{what} `{}` {cause}", cell.escape_debug()))
}

/// A `T` row, with the one `V` row that it may have.
struct Graph {
    line: usize,
    period: Number,
    deadline: Number,
    vertex: Option<(usize, Task)>,
}

/// The file of `dag-tasks-to-jobs.py`. A task is on the line of its vertex.
fn with_vertices(body: Body<'_>, hints: &Hints) -> Result<Table> {
    let mut graphs = BTreeMap::new();
    body.for_each(|line, record| add_to_graph(&mut graphs, line, record, hints))?;
    let mut graphs: Vec<Graph> = graphs.into_values().collect();
    graphs.sort_by_key(|graph| graph.line);
    let first_line = graphs.first().map_or(1, |graph| graph.line);
    let mut table = Table::new(body.text, first_line, "jitter", [])?;
    let file = &body.text.name;
    for graph in graphs {
        let (line, task) = graph
            .vertex
            .ok_or_else(|| Error::at(file, graph.line, "the task has no `V` row"))?;
        table
            .add(line, &task, [])
            .map_err(|cause| Error::at(file, line, cause))?;
    }
    Ok(table)
}

fn add_to_graph(
    graphs: &mut BTreeMap<String, Graph>,
    line: usize,
    record: &StringRecord,
    hints: &Hints,
) -> Outcome<()> {
    let mut cells: Vec<&str> = record.iter().map(clean).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    match cells[..] {
        ["T", id, period, deadline] => {
            let graph = Graph {
                line,
                period: time("period", period, hints)?,
                deadline: time("deadline", deadline, hints)?,
                vertex: None,
            };
            match graphs.insert(id.to_owned(), graph) {
                Some(earlier) => Err(format!("line {} has this task already", earlier.line)),
                None => Ok(()),
            }
        }
        ["V", id, _, earliest, latest, bcet, wcet] => {
            let graph = graphs.get_mut(id).ok_or("no `T` row above has this task")?;
            let task = Task {
                name: format!("T{id}"),
                period: graph.period,
                phase: Number::default(),
                deadline: graph.deadline,
                costs: [time("bcet", bcet, hints)?, time("wcet", wcet, hints)?],
                releases: [
                    time("earliest release", earliest, hints)?,
                    time("latest release", latest, hints)?,
                ],
            };
            match graph.vertex.replace((line, task)) {
                Some(_) => Err(
                    "the task has a second vertex, and the model has one job for \
                                each period"
                        .into(),
                ),
                None => Ok(()),
            }
        }
        ["V", _, _, _, _, _, _, ..] => {
            Err("the vertex has a predecessor, and the model has no precedence constraints".into())
        }
        _ => Err(
            "a row must be `T, task, period, deadline` or `V, task, vertex, earliest \
                  release, latest release, bcet, wcet`"
                .into(),
        ),
    }
}

impl Table {
    /// `jitter` is what messages call the column of the jitter.
    fn new(
        text: &Text,
        line: usize,
        jitter: &str,
        further: impl IntoIterator<Item = String>,
    ) -> Result<Self> {
        let titles = [
            "name", "offset", "bcet", "wcet", "deadline", "period", jitter,
        ];
        let mut grid = Grid::new(&text.name);
        grid.row(line, titles.map(str::to_owned).into_iter().chain(further))?;
        Ok(Self {
            grid,
            shifted_at: None,
        })
    }

    fn add(
        &mut self,
        line: usize,
        task: &Task,
        further: impl IntoIterator<Item = String>,
    ) -> Outcome<()> {
        let [bcet, wcet] = task.costs;
        let [earliest, latest] = task.releases;
        let jitter = latest
            .minus(earliest)
            .ok_or_else(|| format!("the latest release {latest} is before the earliest"))?;
        let deadline = task
            .deadline
            .minus(earliest)
            .ok_or_else(|| format!("the earliest release {earliest} is after the deadline"))?;
        let offset = task
            .phase
            .plus(earliest)
            .ok_or("the first release is beyond the limit of 10^18 ticks")?;
        if earliest.digits > 0 {
            self.shifted_at.get_or_insert(line);
        }
        let times = [offset, bcet, wcet, deadline, task.period, jitter];
        let cells = [task.name.clone()]
            .into_iter()
            .chain(times.map(|time| Unit::decimal(time.decimals).show(time.digits)))
            .chain(further);
        self.grid
            .row(line, cells)
            .map_err(|_| "the table is too large".to_owned())
    }
}
