//! `[source]`: a campaign on the sets of a file. Its axes are the labels of those.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use ganglab_files::{label_number, label_value, Hints};
use ganglab_generate::Decimal;
use ganglab_model::error::{Error, Result};
use ganglab_model::MAX_PROCESSORS;
use ganglab_store::{Index, KeptSets, Traits};

use super::generate::{Axis, Sweep, Value};
use super::import::{import, Grouping, LOAD};
use crate::config::node::Node;

const KEYS_OF_SOURCE: [&str; 13] = [
    "file",
    "group_by",
    "load_bins",
    "processors",
    "tick",
    "ignore",
    "columns",
    "decimal",
    "highest_priority",
    "sheet",
    "split_at_blank_lines",
    "verbatim",
    "kept",
];
/// The bins of a source that says nothing of its points.
const DEFAULT_BINS: Decimal = Decimal {
    billionths: Decimal::ONE.billionths / 10,
};

#[derive(Debug, Clone)]
pub struct Source {
    pub sets: Arc<KeptSets>,
    /// The section as the user wrote it.
    settings: toml::Table,
    /// Whether the file is gone, so that the sets are those that the result folder keeps.
    pub is_from_folder: bool,
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.sets.place() == other.sets.place()
    }
}

impl Source {
    /// Paths start at `folder`. `earlier` gives the source of the result folder, if that has one.
    pub(crate) fn read(
        section: Node<'_>,
        folder: &Path,
        earlier: &dyn Fn() -> Option<Self>,
    ) -> Result<Self> {
        let section = section.table(&KEYS_OF_SOURCE)?;
        let mut settings = toml::Table::new();
        for (key, node) in section.entries()?.into_iter().filter(|own| own.0 != "kept") {
            settings.insert(key.to_owned(), node.plain_value()?);
        }
        let sets = if let Some(kept) = section.get("kept") {
            KeptSets::open(&folder.join(kept.string()?))?
        } else {
            let file = section.need("file")?;
            let path = folder.join(file.string()?);
            if let Err(cause) = std::fs::metadata(&path) {
                let earlier = earlier().filter(|earlier| earlier.settings == settings);
                let missing = || file.error(format!("cannot read {}: {cause}", path.display()));
                return Ok(Self {
                    is_from_folder: true,
                    ..earlier.ok_or_else(missing)?
                });
            }
            import(&path, read_hints(section)?, &read_grouping(section)?).map_err(with_keys)?
        };
        Ok(Self {
            sets: Arc::new(sets),
            settings,
            is_from_folder: false,
        })
    }

    /// The file that the sets came from, as the config named it.
    pub fn file(&self) -> &str {
        let file = self.settings.get("file").and_then(toml::Value::as_str);
        file.unwrap_or("the file")
    }

    pub fn traits(&self) -> &Traits {
        &self.sets.index.traits
    }

    /// The section of a stored config.
    pub(crate) fn toml(&self) -> String {
        let mut settings = self.settings.clone();
        settings.insert("kept".into(), self.sets.place().into());
        format!("\n[source]\n{}", settings.to_string().trim_end())
    }

    /// The axes, and for each point of the index the position of its label on each.
    ///
    /// The last axis takes the place of the load. It is the key `load`, or else the last key.
    pub(crate) fn axes(&self) -> (Sweep, Vec<Vec<usize>>) {
        let index = &self.sets.index;
        let mut keys = Vec::from_iter(0..index.keys.len());
        keys.sort_by_key(|&key| index.keys[key] == LOAD);
        let mut coordinates = vec![Vec::new(); index.points.len()];
        let mut axes = Vec::new();
        for key in keys {
            let (axis, positions) = axis_of(index, key);
            for (point, position) in coordinates.iter_mut().zip(positions) {
                point.push(position);
            }
            axes.push(axis);
        }
        (Sweep { axes }, coordinates)
    }
}

/// The axis of one key, and the position of each point on it. Numbers rise, and other labels are in
/// the order of the file.
fn axis_of(index: &Index, key: usize) -> (Axis, Vec<usize>) {
    let of_points = || index.points.iter().map(|point| point.labels[key].as_str());
    let mut positions = HashMap::new();
    let mut labels =
        Vec::from_iter(of_points().filter(|&label| positions.insert(label, 0).is_none()));
    let numbers: Option<Vec<Decimal>> = labels.iter().map(|label| label_number(label)).collect();
    let values = match numbers {
        None => {
            // Numbers that are negative or huge are drawn as text, but still in their order.
            if labels.iter().all(|label| label_value(label).is_some()) {
                let value = |label: &str| label_value(label).unwrap_or_default();
                labels.sort_by(|a, b| value(a).total_cmp(&value(b)));
            }
            Vec::from_iter(labels.iter().map(|&label| Value::Text(label.to_owned())))
        }
        Some(mut numbers) => {
            labels.sort_by_cached_key(|label| label_number(label));
            numbers.sort_unstable();
            let count = |number: &Decimal| Some(Value::Count(number.whole()?.try_into().ok()?));
            let counts: Option<Vec<Value>> = numbers.iter().map(count).collect();
            let counts = counts.filter(|_| index.keys[key] != LOAD);
            counts.unwrap_or_else(|| numbers.into_iter().map(Value::Number).collect())
        }
    };
    positions.extend(labels.into_iter().zip(0..));
    let axis = Axis {
        key: index.keys[key].clone(),
        values,
        swept: true,
    };
    (axis, of_points().map(|label| positions[label]).collect())
}

fn texts(node: Node<'_>) -> Result<Vec<String>> {
    let text = |item: Node<'_>| Ok(item.string()?.trim().to_owned());
    node.any_items()?.into_iter().map(text).collect()
}

fn read_grouping(section: Node<'_>) -> Result<Grouping> {
    let columns = section.or("group_by", Vec::new(), texts)?;
    let read_width = |node: Node<'_>| {
        // The middle of a bin must be a decimal too.
        let is_valid =
            |width: &Decimal| width.billionths > 0 && width.billionths.is_multiple_of(10);
        let width = node.decimal().ok().filter(is_valid);
        width.ok_or_else(|| node.must_be("a number above 0, with at most 8 decimal places"))
    };
    let load_bins = section.get("load_bins").map(read_width).transpose()?;
    for (position, column) in columns.iter().enumerate() {
        let cause = if column.is_empty() || columns[..position].contains(column) {
            "must name each column once"
        } else if column == LOAD && load_bins.is_some() {
            "has `load`, and so have `load_bins`; use one of them"
        } else {
            continue;
        };
        return Err(section
            .need("group_by")?
            .error(format!("`group_by` {cause}")));
    }
    Ok(Grouping {
        load_bins: load_bins.or(columns.is_empty().then_some(DEFAULT_BINS)),
        columns,
    })
}

/// The keys that are the flags of `check` for reading a file.
fn read_hints(section: Node<'_>) -> Result<Hints> {
    fn parsed<T: std::str::FromStr<Err = Error>>(node: Node<'_>) -> Result<Option<T>> {
        let number = || node.decimal().map(|number| number.to_string());
        let text = node
            .as_str()
            .map_or_else(number, |text| Ok(text.to_owned()))?;
        text.parse().map(Some).map_err(|error| node.error(error))
    }
    Ok(Hints {
        processors: section.or("processors", None, |node| {
            Ok(Some(node.whole(1..=MAX_PROCESSORS.into())? as u32))
        })?,
        decimal: section.or("decimal", None, parsed)?,
        columns: section.or("columns", Vec::new(), texts)?,
        ignore: section.or("ignore", Vec::new(), texts)?,
        split_at_blank_lines: section.or("split_at_blank_lines", false, Node::flag)?,
        verbatim: section.or("verbatim", false, Node::flag)?,
        highest: section.or("highest_priority", None, parsed)?,
        tick: section.or("tick", None, parsed)?,
        sheet: section.or("sheet", None, |node| Ok(Some(node.string()?.to_owned())))?,
        ..Hints::default()
    })
}

/// The reader advises flags, which are keys here.
fn with_keys(error: Error) -> Error {
    match error {
        Error::Input(message) if message.contains(" --") || message.contains(" -m ") => {
            Error::Input(format!(
                "{message}. In [source] such a flag is a key, as in `ignore = [\"seed\"]`, \
                 `tick = 0.001` or `processors = 8`"
            ))
        }
        other => other,
    }
}
