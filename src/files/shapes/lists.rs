//! Finds the sets in JSON, or in lists of tuples.
//!
//! A *row* is a group of plain values, with or without keys. A *set* is a list of rows, or an
//! object with such a list under `tasks` or `jobs`. A plain value beside that list, such as `m`,
//! holds for each of the rows.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;

use super::grid::Grid;
use super::literal::{Cell, CellReader, Content, Document, Flat, Value};
use crate::headers::names::{Column, Name};
use crate::headers::wording::{has_any, is_among};
use crate::hints::Hints;
use crate::table::heading::MOST_COLUMNS;
use crate::text::Text;

const EXAMPLE: &str =
    r#"{"m": 4, "tasks": [{"name": "camera", "width": 2, "wcet": 3, "period": 10}]}"#;
/// The keys under which an object holds its rows or its sets. The last is that of `audit`.
const CONTAINERS: &str = "tasks jobs sets taskset tasksets task_set task_sets counterexample";

/// Says what a file is and why it is refused, and shows a shape that is read.
pub(super) fn other_shape(text: &Text, line: usize, what: &str, why: &str) -> Error {
    let shapes = format!(
        "ganglab reads CSV, and JSON of this shape, or just its list of tasks:\n  {EXAMPLE}"
    );
    Error::at(&text.name, line, format!("this is {what}, {why}. {shapes}"))
}

/// A key with its plain value.
type Attribute<'a> = (&'a str, &'a str);

struct Row<'a> {
    line: usize,
    /// Such as the `T1` of `T1 = (2, 5)`.
    label: Option<&'a str>,
    flat: Flat<'a>,
}

impl Row<'_> {
    fn has_keys(&self) -> bool {
        CellReader::default().cells(self.flat)[0].label.is_some()
    }
}

struct Set<'a> {
    attributes: Vec<Attribute<'a>>,
    rows: Vec<Row<'a>>,
}

fn scalar<'a>(value: &'a Value<'a>) -> Option<&'a str> {
    match &value.content {
        Content::Scalar(text) => Some(text),
        Content::Flat(_) | Content::Group { .. } => None,
    }
}

fn as_row<'a>(value: &'a Value<'a>) -> Option<Row<'a>> {
    let Content::Flat(flat) = value.content else {
        return None;
    };
    Some(Row {
        line: value.line,
        label: value.label.as_deref(),
        flat,
    })
}

struct Finder<'a> {
    text: &'a Text,
    sets: Vec<Set<'a>>,
    warnings: Vec<String>,
}

impl<'a> Finder<'a> {
    fn refuse(&self, line: usize, why: &str) -> Error {
        let is_json = self.text.content.trim_start().starts_with(['{', '['])
            && self.text.content.contains('"');
        other_shape(
            self.text,
            line,
            if is_json {
                "JSON of another shape"
            } else {
                "a list of another shape"
            },
            why,
        )
    }

    /// Adds the sets among the `items` of a group that starts on this line.
    fn find(
        &mut self,
        line: usize,
        items: &'a [Value<'a>],
        mut attributes: Vec<Attribute<'a>>,
        is_top: bool,
    ) -> Result<()> {
        let has = |key: &str| items.iter().any(|item| item.label.as_deref() == Some(key));
        // The report of an audit describes the search, and the jobs of its counterexample one run.
        let is_report = has("counterexample");
        let skips_jobs = has("tasks") && has("jobs") && has("m");
        let is_counterexample = skips_jobs && has("late");
        let is_about_a_run = |key: &str| match key {
            "jobs" => skips_jobs,
            _ => is_counterexample && !["m", "tasks"].contains(&key),
        };
        let (mut groups, mut skipped) = (Vec::new(), Vec::new());
        for item in items {
            match (item.label.as_deref(), scalar(item)) {
                (Some(key), _) if is_report && key != "counterexample" => {}
                (Some("late"), _) | (Some(_), Some("")) if is_counterexample => {}
                (Some(key), None) if is_about_a_run(key) => {
                    skipped.push((item.line, format!("`{}`", key.escape_debug())));
                }
                (Some(key), Some(value)) => attributes.push((key, value)),
                (None, Some(_)) => {
                    return Err(self.refuse(item.line, "with a value that is in no row"))
                }
                (_, None) => groups.push(item),
            }
        }
        if let Some(&(line, _)) = skipped.first() {
            let keys = Vec::from_iter(skipped.into_iter().map(|(_, key)| key));
            self.warnings.push(format!(
                "{}, line {line}: the tasks are read, and {} is skipped",
                self.text.name,
                keys.join(" with ")
            ));
        }
        if attributes.len() > MOST_COLUMNS {
            return Err(self.refuse(
                line,
                &format!("with more than the limit of {MOST_COLUMNS} keys"),
            ));
        }
        let rows: Vec<Row> = groups.iter().filter_map(|group| as_row(group)).collect();
        if groups.is_empty() {
            return Err(self.refuse(line, "with no tasks here"));
        }
        if rows.len() == groups.len() {
            return self.add(attributes, rows);
        }
        for &group in &groups {
            let (constructor, items) = match &group.content {
                Content::Group { constructor, items } => (*constructor, &items[..]),
                Content::Flat(flat) => (flat.constructor, &[][..]),
                Content::Scalar(_) => continue,
            };
            // Lists with names of their own may be parts of one set, and must not be decided apart.
            let is_named_well = match group.label.as_deref() {
                None => groups.len() == 1 || constructor.is_empty(),
                Some(key) => {
                    groups.len() == 1 && (is_top || is_among(&key.to_lowercase(), CONTAINERS))
                }
            };
            if !is_named_well || !rows.is_empty() {
                let name = group.label.as_deref().unwrap_or(constructor).escape_debug();
                let place = if name.clone().count() == 0 {
                    "a list".to_owned()
                } else {
                    format!("`{name}`")
                };
                return Err(self.refuse(
                    group.line,
                    &format!("where {place} is no task, and no single list of tasks"),
                ));
            }
            self.find(group.line, items, attributes.clone(), false)?;
        }
        Ok(())
    }

    fn add(&mut self, attributes: Vec<Attribute<'a>>, rows: Vec<Row<'a>>) -> Result<()> {
        let labelled: BTreeSet<String> = rows
            .iter()
            .filter_map(|row| row.label)
            .take(MOST_COLUMNS)
            .map(column_of_list)
            .collect();
        let has_both = labelled.contains("wcet")
            && (labelled.contains("period") || labelled.contains("release"));
        let is_spelt_out = |label: &str| has_any(&label.to_lowercase(), "wcet periods deadlines");
        if has_both || rows.iter().filter_map(|row| row.label).any(is_spelt_out) {
            return Err(self.refuse(
                rows[0].line,
                "with a list for each column in place of one for each task",
            ));
        }
        if let Some(row) = rows
            .iter()
            .find(|row| row.label.is_some() && row.flat.constructor.is_empty() && row.has_keys())
        {
            return Err(self.refuse(row.line, "whose tasks are in an object and not in a list"));
        }
        self.sets.push(Set { attributes, rows });
        Ok(())
    }
}

/// The column that a label such as `Cs` or `period_list` may stand for, or else the label.
fn column_of_list(label: &str) -> String {
    let stem = ["list", "values", "array", "vec", "s"]
        .iter()
        .find_map(|ending| label.strip_suffix(ending));
    let mut names = [Some(label), stem].into_iter().flatten().map(Name::of);
    names
        .find(Name::is_read)
        .map_or(label.to_owned(), |name| name.own)
}

/// The column that a set's own key gives. Its name is that of the set, and its `cores` are those of
/// the platform.
fn title_of(key: &str) -> &str {
    match Name::of(key).column {
        Column::Name | Column::Set => "set",
        Column::Width | Column::Processors => "m",
        _ => key,
    }
}

/// Some titles in order of first appearance.
#[derive(Default)]
struct Titles {
    ordered: Vec<String>,
    positions: FxHashMap<String, usize>,
}

impl Titles {
    fn add(&mut self, title: &str) {
        if !self.positions.contains_key(title) {
            self.positions.insert(title.into(), self.ordered.len());
            self.ordered.push(title.into());
        }
    }

    /// A cell for each title. The error is a title that is given twice.
    fn cells<'a>(
        &self,
        entries: impl Iterator<Item = Attribute<'a>>,
    ) -> std::result::Result<Vec<&'a str>, &'a str> {
        let mut cells = vec![None; self.ordered.len()];
        for (title, value) in entries {
            if cells[self.positions[title]].replace(value).is_some() {
                return Err(title);
            }
        }
        Ok(cells.into_iter().map(Option::unwrap_or_default).collect())
    }
}

pub(super) fn grid<'a>(
    text: &'a Text,
    document: &'a Document<'a>,
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<Grid> {
    let mut finder = Finder {
        text,
        sets: Vec::new(),
        warnings: Vec::new(),
    };
    finder.find(1, &document.items, Vec::new(), true)?;
    warnings.extend(finder.warnings.first().cloned());
    let layout = Layout::of(&finder)?;
    let mut grid = Grid::new(&text.name);
    for &(line, comment) in &document.comments {
        if comment.starts_with(['#', '/'])
            && line <= finder.sets[0].rows[0].line
            && !comment.contains(|c: char| c.is_ascii_digit())
        {
            grid.comment(line, comment);
        } else if comment.starts_with(['#', '/']) {
            grid.remark(line, comment);
        } else {
            grid.outside(line, comment);
        }
    }
    let first = &finder.sets[0].rows[0];
    let constructors: BTreeSet<&str> = finder
        .sets
        .iter()
        .flat_map(|set| &set.rows)
        .map(|row| row.flat.constructor)
        .collect();
    constructors
        .iter()
        .for_each(|constructor| grid.remark(first.line, constructor));
    grid.implied_columns = layout.implied().map(str::to_owned).collect();
    if !layout.keys.ordered.is_empty() {
        let mut known = layout
            .implied()
            .chain(layout.keys.ordered.iter().map(String::as_str))
            .map(|key| Name::of(key).own);
        if hints.columns.is_empty() && !known.any(|own| own == "wcet") {
            return Err(finder.refuse(first.line, "in which no task has a `wcet`"));
        }
        grid.row(
            first.line,
            layout
                .implied()
                .chain(layout.keys.ordered.iter().map(String::as_str)),
        )?;
    }
    let mut ids = BTreeSet::new();
    let mut reader = CellReader::default();
    for (index, set) in finder.sets.iter().enumerate() {
        let line = set.rows[0].line;
        let twice = |line: usize, key: &str| {
            Error::at(
                &text.name,
                line,
                format!("`{}` is given twice", key.escape_debug()),
            )
        };
        let attributes = set
            .attributes
            .iter()
            .map(|&(key, value)| (layout.titles[key], value));
        let mut shared: Vec<&str> = layout
            .attributes
            .cells(attributes)
            .map_err(|key| twice(line, key))?;
        let number = index.to_string();
        if let Some(&position) = layout.attributes.positions.get("set") {
            shared[position] = if shared[position].is_empty() {
                &number
            } else {
                shared[position]
            };
            if !ids.insert(shared[position].to_owned()) {
                return Err(Error::at(
                    &text.name,
                    line,
                    format!("two sets are called `{}`", shared[position].escape_debug()),
                ));
            }
        }
        for row in &set.rows {
            let cells = reader.cells(row.flat);
            let values = cells.iter().map(|cell: &Cell<'_>| &*cell.text);
            let own: Vec<&str> = match layout.keys.ordered.is_empty() {
                true => values.collect(),
                false => {
                    let keys = cells.iter().filter_map(|cell| cell.label.as_deref());
                    layout
                        .keys
                        .cells(keys.zip(values))
                        .map_err(|key| twice(row.line, key))?
                }
            };
            let is_header = layout.keys.ordered.is_empty()
                && !own
                    .iter()
                    .any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
            let label = layout.has_labels.then(|| row.label.unwrap_or(""));
            match is_header {
                true => grid.row(row.line, layout.implied().chain(own))?,
                false => grid.row(row.line, shared.iter().copied().chain(label).chain(own))?,
            }
        }
    }
    Ok(grid)
}

/// The columns that all the sets of a file need.
struct Layout<'a> {
    /// For each key of a set, its title.
    titles: BTreeMap<&'a str, &'a str>,
    attributes: Titles,
    has_labels: bool,
    /// Those of the rows. Tuples have none.
    keys: Titles,
}

impl<'a> Layout<'a> {
    fn of(finder: &Finder<'a>) -> Result<Self> {
        let mut layout = Self {
            titles: BTreeMap::new(),
            attributes: Titles::default(),
            has_labels: false,
            keys: Titles::default(),
        };
        if finder.sets.len() > 1 {
            layout.attributes.add("set");
        }
        let has_keys = finder.sets[0].rows[0].has_keys();
        let mut reader = CellReader::default();
        for set in &finder.sets {
            for &(key, _) in &set.attributes {
                let title = *layout.titles.entry(key).or_insert_with(|| title_of(key));
                layout.attributes.add(title);
            }
            for row in &set.rows {
                let cells = reader.cells(row.flat);
                if cells.iter().any(|cell| cell.label.is_some() != has_keys) {
                    return Err(finder.refuse(
                        row.line,
                        "in which some values have a key and others have none",
                    ));
                }
                cells
                    .iter()
                    .filter_map(|cell| cell.label.as_deref())
                    .for_each(|key| layout.keys.add(key));
                layout.has_labels |= row.label.is_some();
                if layout.attributes.ordered.len() + layout.keys.ordered.len() > MOST_COLUMNS {
                    return Err(finder.refuse(
                        row.line,
                        &format!("with more than the limit of {MOST_COLUMNS} keys"),
                    ));
                }
            }
        }
        Ok(layout)
    }

    fn implied(&self) -> impl Iterator<Item = &str> {
        self.attributes
            .ordered
            .iter()
            .map(String::as_str)
            .chain(self.has_labels.then_some("name"))
    }
}
