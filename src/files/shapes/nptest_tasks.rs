//! The two kinds of task file from which nptest's scripts make job sets.
//!
//! - `mkjobset.py` reads a table whose `WCET Jitter` is the range of the execution time, and whose
//!   `Release Jitter` is the range of the release within the period.
//! - `dag-tasks-to-jobs.py` reads a `T` row for each task and a `V` row for each of its vertices.
//!
//! In both, a range of releases may start after the period does. The job then arrives that much
//! later, and keeps its absolute deadline, as it does in the job set that the script makes.
//!
//! Both scripts count time in thousandths of the file's unit, and nptest breaks ties by task id. So
//! the tick is at most 0.001, and the rows are sorted by id.

use std::collections::BTreeMap;
use std::iter::once;

use csv::StringRecord;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::Unit;

use super::grid::Grid;
use crate::hints::Hints;
use crate::nptest::jobs::preemption_warning;
use crate::sets::raw::RawFile;
use crate::sets::statements::Tool;
use crate::table::heading::LONGEST_HEADER;
use crate::table::records::{clean, Body};
use crate::text::{squeeze, Text};
use crate::values::number::{DecimalMark, Number};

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

/// The decimal places of the scripts' tick.
const DECIMALS: u8 = 3;

type Outcome<T> = std::result::Result<T, String>;

/// A task as the scripts have it. Its deadline and releases count from the start of its period.
struct Task {
    line: usize,
    /// A name that is not in the script's form has none.
    id: Option<u64>,
    name: String,
    period: Number,
    phase: Number,
    deadline: Number,
    costs: [Number; 2],
    releases: [Number; 2],
    /// The cells of any further columns.
    further: Vec<String>,
}

/// The tasks of such a file.
struct Table {
    header_line: usize,
    /// What messages call the column of the jitter, and the titles of any further columns.
    last_titles: Vec<String>,
    tasks: Vec<Task>,
    /// What the user should know, each with its line.
    doubts: Vec<(&'static str, usize)>,
}

const SHIFTED: &str = "the earliest release is after the start of the period. It is read as the \
    arrival, so the offset is that much later and the relative deadline that much shorter. The \
    order `dm` goes by that shorter deadline, and nptest's script by the one in the file";
const ROUNDED: &str = "a time is rounded up to whole microseconds, in floating point, as nptest's \
    script rounds it";
const REORDERED: &str = "the tasks are sorted by id, by which nptest breaks ties. With \
    --rate-monotonic its script ranks equal periods by row instead, so `rm` can differ from that";

/// `None` if the text is of neither kind.
pub(super) fn read(
    text: &Text,
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<Option<RawFile>> {
    let Some(mut table) = find(text, hints).transpose()? else {
        return Ok(None);
    };
    // The times have been written anew, with a point.
    let hints = Hints {
        decimal: Some(DecimalMark::Point),
        ..hints.clone()
    };
    let mut file = table.grid(text)?.read(&hints, warnings)?;
    for set in file.sets.iter_mut().filter(|_| hints.tick.is_none()) {
        set.least_decimals = DECIMALS;
    }
    let shifted = table.tasks.iter().find(|task| task.releases[0].digits > 0);
    table
        .doubts
        .extend(shifted.map(|task| (SHIFTED, task.line)));
    for (doubt, line) in table.doubts {
        let warning = format!("{}, line {line}: {doubt}", text.name);
        if doubt == REORDERED {
            file.statements.unlike_rm = Some(warning.clone());
        }
        warnings.push(warning);
    }
    let warning = preemption_warning(&text.name, "task");
    file.statements.warnings_if_preemptive.push(warning);
    file.statements.tool = Some(Tool::NptestTasks);
    Ok(Some(file))
}

fn find(text: &Text, hints: &Hints) -> Option<Result<Table>> {
    if !hints.columns.is_empty() {
        return None;
    }
    for (index, line, bodies) in Body::candidates(text).take(SEARCHED_LINES) {
        if line.len() > LONGEST_HEADER || !line.contains(['T', 't']) {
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
    let mut tasks = Vec::new();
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
        tasks.push(Task {
            line,
            id: id_in(name),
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
            further: further
                .iter()
                .map(|&position| cell(position).to_owned())
                .collect(),
        });
        Ok(())
    })?;
    let mut doubts = Vec::new();
    if tasks.iter().all(|task| task.id.is_some()) {
        tasks.sort_by_key(|task| task.id);
        let mut last_lines = BTreeMap::new();
        let is_reordered = |task: &&Task| {
            let period = (task.period.digits, task.period.decimals);
            last_lines.insert(period, task.line) > Some(task.line)
        };
        doubts.extend(
            tasks
                .iter()
                .find(is_reordered)
                .map(|task| (REORDERED, task.line)),
        );
    }
    Ok(Table {
        header_line,
        last_titles: once("Release Jitter".into())
            .chain(further_titles)
            .collect(),
        tasks,
        doubts,
    })
}

/// The 7 of `T(7 0)`.
fn id_in(name: &str) -> Option<u64> {
    name.strip_prefix("T(")?.split_once(' ')?.0.parse().ok()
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
    vertex: Option<Task>,
}

/// The rows of a file of `dag-tasks-to-jobs.py` so far.
#[derive(Default)]
struct Graphs {
    by_id: BTreeMap<u64, Graph>,
    /// The first line with a time that is rounded.
    rounded_at: Option<usize>,
}

/// The file of `dag-tasks-to-jobs.py`. A task is on the line of its vertex.
fn with_vertices(body: Body<'_>, hints: &Hints) -> Result<Table> {
    let mut graphs = Graphs::default();
    body.for_each(|line, record| add_to_graph(&mut graphs, line, record, hints))?;
    let task = |graph: Graph| {
        let missing = || Error::at(&body.text.name, graph.line, "the task has no `V` row");
        graph.vertex.ok_or_else(missing)
    };
    Ok(Table {
        header_line: body.text.source_line(body.text.line_at(body.offset)),
        last_titles: vec!["jitter".into()],
        tasks: graphs
            .by_id
            .into_values()
            .map(task)
            .collect::<Result<_>>()?,
        doubts: Vec::from_iter(graphs.rounded_at.map(|line| (ROUNDED, line))),
    })
}

/// What `dag-tasks-to-jobs.py` makes of a time in milliseconds.
fn in_whole_microseconds(time: Number) -> Option<Number> {
    let milliseconds: f64 = format!("{}e-{}", time.digits, time.decimals).parse().ok()?;
    let microseconds = (1000.0 * milliseconds).ceil();
    Number::parse_time(&format!("{microseconds}e-{DECIMALS}"), DecimalMark::Point).ok()
}

fn add_to_graph(
    Graphs {
        by_id: graphs,
        rounded_at,
    }: &mut Graphs,
    line: usize,
    record: &StringRecord,
    hints: &Hints,
) -> Outcome<()> {
    let mut cells: Vec<&str> = record.iter().map(clean).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    let mut time = |what: &str, cell: &str| -> Outcome<Number> {
        let exact = time(what, cell, hints)?;
        let rounded = in_whole_microseconds(exact).ok_or(format!("{what} is too long"))?;
        if rounded != exact {
            rounded_at.get_or_insert(line);
        }
        Ok(rounded)
    };
    let id_of = |cell: &str| {
        let id = cell.parse::<u64>();
        id.map_err(|_| format!("the task `{}` is no whole number", cell.escape_debug()))
    };
    match cells[..] {
        ["T", id, period, deadline] => {
            let graph = Graph {
                line,
                period: time("period", period)?,
                deadline: time("deadline", deadline)?,
                vertex: None,
            };
            match graphs.insert(id_of(id)?, graph) {
                Some(earlier) => Err(format!("line {} has this task already", earlier.line)),
                None => Ok(()),
            }
        }
        ["V", id, _, earliest, latest, bcet, wcet] => {
            let graph = graphs
                .get_mut(&id_of(id)?)
                .ok_or("no `T` row above has this task")?;
            let task = Task {
                line,
                id: id_of(id).ok(),
                name: format!("T{id}"),
                period: graph.period,
                phase: Number::default(),
                deadline: graph.deadline,
                costs: [time("bcet", bcet)?, time("wcet", wcet)?],
                releases: [
                    time("earliest release", earliest)?,
                    time("latest release", latest)?,
                ],
                further: Vec::new(),
            };
            match graph.vertex.replace(task) {
                Some(_) => Err(
                    "the task has a second vertex, and the model has one job for each period"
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
    /// The same tasks as an ordinary table.
    fn grid(&self, text: &Text) -> Result<Grid> {
        let titles = ["name", "offset", "bcet", "wcet", "deadline", "period"];
        let last_titles = self.last_titles.iter().map(String::as_str);
        let mut grid = Grid::new(&text.name);
        grid.row(self.header_line, titles.into_iter().chain(last_titles))?;
        for task in &self.tasks {
            let cells = task
                .cells()
                .map_err(|cause| grid.refuse(task.line, cause))?;
            grid.row(task.line, cells)?;
        }
        Ok(grid)
    }
}

impl Task {
    fn cells(&self) -> Outcome<Vec<String>> {
        let [bcet, wcet] = self.costs;
        let [earliest, latest] = self.releases;
        let jitter = latest
            .minus(earliest)
            .ok_or_else(|| format!("the latest release {latest} is before the earliest"))?;
        let deadline = self
            .deadline
            .minus(earliest)
            .ok_or_else(|| format!("the earliest release {earliest} is after the deadline"))?;
        let offset = self
            .phase
            .plus(earliest)
            .ok_or("the first release is beyond the limit of 10^18 ticks")?;
        let times = [offset, bcet, wcet, deadline, self.period, jitter];
        let times = times.map(|time| Unit::decimal(time.decimals).show(time.digits));
        let cells = once(self.name.clone())
            .chain(times)
            .chain(self.further.clone());
        Ok(cells.collect())
    }
}
