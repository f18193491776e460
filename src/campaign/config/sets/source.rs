//! `[source]`: a campaign on the sets of a file. Its axes are the labels of those.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use ganglab_files::{label_number, label_value, Hints};
use ganglab_generate::Decimal;
use ganglab_model::error::{Error, Result};
use ganglab_model::MAX_PROCESSORS;
use ganglab_store::{Index, KeptSets, Traits};

use super::generate::{Axis, Sweep, Value};
use super::import::{import, Grouping, LOAD};
use crate::config::deserializer::Whole;
use crate::config::node::{Later, Node};

/// The section as it is written. Most keys are the flags of `check` for reading a file.
#[derive(Default, Deserialize)]
#[serde(default)]
struct SourceTable {
    file: Later,
    group_by: Vec<String>,
    load_bins: Later,
    processors: Option<Whole<1, { MAX_PROCESSORS as u64 }>>,
    tick: Later,
    ignore: Vec<String>,
    columns: Vec<String>,
    decimal: Later,
    highest_priority: Later,
    sheet: Option<String>,
    split_at_blank_lines: bool,
    verbatim: bool,
    /// Where a result folder keeps the sets.
    kept: Option<String>,
}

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
        let keys: &SourceTable = &section.read()?;
        let mut settings = toml::Table::new();
        for (key, node) in section.entries()?.into_iter().filter(|own| own.0 != "kept") {
            settings.insert(key.to_owned(), node.plain_value()?);
        }
        let sets = if let Some(kept) = &keys.kept {
            KeptSets::open(&folder.join(kept))?
        } else {
            let file = section
                .at(&keys.file)
                .ok_or_else(|| section.lacks("file"))?;
            let path = folder.join(file.string()?);
            if let Err(cause) = std::fs::metadata(&path) {
                let earlier = earlier().filter(|earlier| earlier.settings == settings);
                let missing = || file.error(format!("cannot read {}: {cause}", path.display()));
                return Ok(Self {
                    is_from_folder: true,
                    ..earlier.ok_or_else(missing)?
                });
            }
            import(
                &path,
                read_hints(section, keys)?,
                &read_grouping(section, keys)?,
            )
            .map_err(with_keys)?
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

fn trimmed(texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| text.trim().to_owned()).collect()
}

fn read_grouping(section: Node<'_>, keys: &SourceTable) -> Result<Grouping> {
    let columns = trimmed(&keys.group_by);
    let read_width = |node: Node<'_>| {
        // The middle of a bin must be a decimal too.
        let is_valid =
            |width: &Decimal| width.billionths > 0 && width.billionths.is_multiple_of(10);
        let width = node.decimal().ok().filter(is_valid);
        width.ok_or_else(|| node.must_be("a number above 0, with at most 8 decimal places"))
    };
    let load_bins = section.later(&keys.load_bins, read_width)?;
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

fn read_hints(section: Node<'_>, keys: &SourceTable) -> Result<Hints> {
    fn parsed<T: std::str::FromStr<Err = Error>>(node: Node<'_>) -> Result<T> {
        node.text_or_number()?
            .parse()
            .map_err(|error| node.error(error))
    }
    Ok(Hints {
        processors: keys.processors.map(|count| count.0 as u32),
        decimal: section.later(&keys.decimal, parsed)?,
        columns: trimmed(&keys.columns),
        ignore: trimmed(&keys.ignore),
        split_at_blank_lines: keys.split_at_blank_lines,
        verbatim: keys.verbatim,
        highest: section.later(&keys.highest_priority, parsed)?,
        tick: section.later(&keys.tick, parsed)?,
        sheet: keys.sheet.clone(),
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
