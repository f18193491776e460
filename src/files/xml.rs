//! The XML files of SimSo and SchedCAT. Their tasks are sequential, so every width is 1.

use roxmltree::{Document, Node};

use super::assemble::{RawFile, RawRow};
use super::columns::Field;
use super::number::{DecimalMark, Number};
use super::text::Text;
use crate::error::{Error, Result};

/// Far deeper than either format nests. The parser recurses, so the depth is checked before it runs.
const DEPTH: usize = 64;

/// SimSo attributes that must be absent or zero, since the model has no overheads.
const OVERHEADS: [&str; 7] = [
    "preemption_cost",
    "cs_overhead",
    "cl_overhead",
    "migration_overhead",
    "overhead",
    "overhead_activate",
    "overhead_terminate",
];

pub(super) fn read(text: &Text, warnings: &mut Vec<String>) -> Result<RawFile> {
    check_depth(text)?;
    let content = text.content.trim_start();
    let skipped = text.content.len() - content.len();
    let document = Document::parse(content).map_err(|error| {
        Error::at(
            &text.name,
            text.line_at(skipped) - 1 + error.pos().row as usize,
            format!("the XML is not well formed: {error}"),
        )
    })?;
    let line_ends = text.content.match_indices('\n').map(|found| found.0).collect();
    let mut reader = Reader { text, skipped, line_ends, file: RawFile::new(false) };
    let root = document.root_element();
    match root.tag_name().name() {
        "simulation" => reader.simso(root)?,
        "taskset" | "testpoint" => {
            reader.schedcat(root)?;
            warnings.push(format!(
                "{}: SchedCAT's tasks are sporadic; exact tests read them as periodic, all first released at 0",
                text.name
            ));
        }
        other => {
            return Err(reader.refuse(
                root,
                format!("<{other}> is neither SimSo's <simulation> nor SchedCAT's <taskset> or <testpoint>"),
            ))
        }
    }
    Ok(reader.file)
}

fn check_depth(text: &Text) -> Result<()> {
    let mut depth = 0usize;
    for (offset, _) in text.content.match_indices('<') {
        let rest = &text.content[offset + 1..];
        let tag = &rest[..rest.find('<').unwrap_or(rest.len())];
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['?', '!']) && !tag.trim_end().ends_with("/>") {
            depth += 1;
        }
        if depth > DEPTH {
            return Err(text.error_at(offset, "the XML is nested too deeply to be a task set"));
        }
    }
    Ok(())
}

fn elements<'a, 'input>(within: Node<'a, 'input>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
    within.descendants().filter(move |node| node.has_tag_name(tag))
}

struct Reader<'a> {
    text: &'a Text,
    /// The bytes before the document.
    skipped: usize,
    line_ends: Vec<usize>,
    file: RawFile,
}

impl Reader<'_> {
    fn simso(&mut self, root: Node<'_, '_>) -> Result<()> {
        for node in root.descendants() {
            for name in OVERHEADS {
                if self.number(node, name)?.is_some_and(|number| number.digits > 0) {
                    return Err(self.refuse(node, format!("{name} is not zero; the model has no overheads")));
                }
            }
        }
        let mut processors = 0u32;
        for processor in elements(root, "processor") {
            if self.number(processor, "speed")?.is_some_and(|speed| speed != Number { digits: 1, decimals: 0 }) {
                return Err(
                    self.refuse(processor, "the processor's speed is not 1; the model has identical processors")
                );
            }
            processors = processors.saturating_add(1);
        }
        for task in elements(root, "task") {
            let kind = task.attribute("task_type").unwrap_or(if task.attribute("periodic") == Some("no") {
                "APeriodic"
            } else {
                "Periodic"
            });
            if kind != "Periodic" {
                return Err(self
                    .refuse(task, format!("the task is {}; the model has only periodic tasks", kind.escape_debug())));
            }
            if task.has_attribute("followed_by") {
                return Err(self.refuse(task, "the task has followed_by; the model has no precedence constraints"));
            }
            let fields = [
                ("WCET", Field::Wcet),
                ("period", Field::Period),
                ("deadline", Field::Deadline),
                ("activationDate", Field::Start),
            ];
            let row = self.row(task, &fields)?;
            let set = self.file.set("0");
            set.processors = Some(processors).filter(|&count| count > 0);
            set.push(row, task.attribute("name").map(str::to_owned));
        }
        Ok(())
    }

    fn schedcat(&mut self, root: Node<'_, '_>) -> Result<()> {
        for (index, set) in elements(root, "taskset").enumerate() {
            let (id, mut partition) = (index.to_string(), None);
            for task in elements(set, "task") {
                if let Some(requirement) = elements(task, "requirement").next() {
                    return Err(
                        self.refuse(requirement, "the task needs a shared resource; the model has independent tasks")
                    );
                }
                if *partition.get_or_insert(task.attribute("partition")) != task.attribute("partition") {
                    return Err(self
                        .refuse(task, "the tasks are assigned to different partitions; the model schedules globally"));
                }
                let row =
                    self.row(task, &[("wcet", Field::Wcet), ("period", Field::Period), ("deadline", Field::Deadline)])?;
                self.file.set(&id).push(row, task.attribute("id").map(str::to_owned));
            }
        }
        Ok(())
    }

    fn row(&self, task: Node<'_, '_>, fields: &[(&str, Field)]) -> Result<RawRow> {
        let mut row = RawRow::on_line(self.line(task));
        for &(name, field) in fields {
            if let Some(number) = self.number(task, name)? {
                row.set(field, number);
            }
        }
        Ok(row)
    }

    fn number(&self, node: Node<'_, '_>, name: &str) -> Result<Option<Number>> {
        let Some(value) = node.attribute(name).map(str::trim).filter(|value| !value.is_empty()) else {
            return Ok(None);
        };
        let number =
            if value.contains(',') { Err("is not a number") } else { Number::parse(value, DecimalMark::Point) };
        number.map(Some).map_err(|cause| self.refuse(node, format!("{name} `{}` {cause}", value.escape_debug())))
    }

    fn line(&self, node: Node<'_, '_>) -> usize {
        1 + self.line_ends.partition_point(|&end| end < self.skipped + node.range().start)
    }

    fn refuse(&self, node: Node<'_, '_>, cause: impl std::fmt::Display) -> Error {
        Error::at(&self.text.name, self.line(node), cause)
    }
}
