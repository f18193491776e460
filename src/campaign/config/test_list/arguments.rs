//! The `args` of a user's test. Each list is swept, and gives a test for each of its values.

use std::collections::HashSet;

use toml::{Table, Value};

use ganglab_model::error::Result;

use crate::config::limits::MAX_VARIANTS;
use crate::config::node::Node;

/// One combination of values.
#[derive(Debug, Clone, Default)]
pub(super) struct Variant {
    /// What follows the name of the test, such as `/k=1`. It is empty if nothing is swept.
    pub ending: String,
    pub args: Table,
}

/// Those of a `[custom]` table. The lists of its `fixed_args` are passed as they are.
pub(super) fn variants(
    fixed_args: Option<Node<'_>>,
    args: Option<Node<'_>>,
) -> Result<Vec<Variant>> {
    let mut fixed = Variant::default();
    for (key, node) in fixed_args.map_or(Ok(Vec::new()), Node::entries)? {
        fixed.args.insert(key.to_owned(), node.plain_value()?);
    }
    let mut all = vec![fixed];
    let mut entries = args.map_or(Ok(Vec::new()), Node::entries)?;
    entries.sort_by_key(|&(key, _)| key);
    for (key, node) in entries {
        if all[0].args.contains_key(key) {
            return Err(node.error(format!("`{key}` is in both `args` and `fixed_args`")));
        }
        let choices = choices(key, node)?;
        if all.len() * choices.len() > MAX_VARIANTS {
            return Err(node.error(format!(
                "`args` gives more than the limit of {MAX_VARIANTS} tests"
            )));
        }
        let extended = |variant: &Variant, (ending, value): &(String, Value)| {
            let mut variant = variant.clone();
            variant.ending += ending;
            variant.args.insert(key.to_owned(), value.clone());
            variant
        };
        all = all
            .iter()
            .flat_map(|variant| choices.iter().map(|choice| extended(variant, choice)))
            .collect();
    }
    Ok(all)
}

/// Each value of one argument, with its part of the name.
fn choices(key: &str, node: Node<'_>) -> Result<Vec<(String, Value)>> {
    if !node.is_list() {
        return Ok(vec![(String::new(), node.plain_value()?)]);
    }
    let mut endings = HashSet::new();
    let mut choices = Vec::new();
    for item in node.items()? {
        let value = item.plain_value()?;
        let ending = format!("/{}={}", in_a_name(key), label(&value));
        if !endings.insert(ending.clone()) {
            return Err(item.error(format!(
                "two values of `args` would both give a test whose name ends in `{ending}`"
            )));
        }
        choices.push((ending, value));
    }
    Ok(choices)
}

fn label(value: &Value) -> String {
    match value {
        Value::String(text) => in_a_name(text),
        Value::Array(items) => Vec::from_iter(items.iter().map(label)).join("+"),
        Value::Table(table) => Vec::from_iter(table.values().map(label)).join("+"),
        other => other.to_string(),
    }
}

/// A text with `_` for each character that a part of a name cannot have.
fn in_a_name(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.+".contains(c);
    text.replace(|c| !is_plain(c), "_")
}
