//! The keys that say how a user's program is run, in a `[custom]` or a `[scheduler]` table.

use std::path::Path;

use ganglab_model::error::Result;
use ganglab_plugins::{Definition, Launch, NamedTest, Role};

use super::arguments::{variants, Variant};
use crate::config::node::Node;

/// `named` is what the test's name alone says.
pub(super) fn read_launch(
    table: Node<'_>,
    role: Role,
    named: Option<Launch>,
) -> Result<Option<Launch>> {
    let noun = role.name();
    let mut launch = match (table.get("python"), table.get("command"), named) {
        (None, None, named) => named,
        (Some(python), None, named) => {
            let launch = Launch::python(python.string()?)
                .ok_or_else(|| python.must_be("\"file.py:function\""))?;
            Some(
                Some(launch)
                    .filter(|launch| named.is_none_or(|named| named == *launch))
                    .ok_or_else(|| python.error("`tests` gives this name another function"))?,
            )
        }
        (None, Some(command), None) if command.is_list() => Some(Launch::Command(
            command
                .items()?
                .into_iter()
                .map(|word| word.string().map(str::to_owned))
                .collect::<Result<_>>()?,
        )),
        (None, Some(command), None) => {
            return Err(command
                .must_be("a list such as [\"./test\", \"--quiet\"], since no shell splits it"))
        }
        (_, Some(command), _) => {
            return Err(command.error(format!(
                "a {noun} is either a Python function or a `command`, not both"
            )))
        }
    };
    match (&mut launch, table.get("interpreter")) {
        (Some(Launch::Python { interpreter, .. }), Some(node)) => {
            *interpreter = Some(node.string()?.to_owned())
        }
        (_, Some(node)) => {
            return Err(node.error(format!("only a Python {noun} has an `interpreter`")))
        }
        (_, None) => {}
    }
    Ok(launch)
}

/// One for each combination of the swept arguments.
pub(super) fn programs(
    table: Node<'_>,
    role: Role,
    name: &str,
    launch: Launch,
    folder: &Path,
) -> Result<Vec<NamedTest>> {
    let mut definition = Definition::new(launch, folder);
    definition.role = role;
    if let Some(node) = table.get("timeout") {
        let seconds = Some(node.decimal()?.to_f64()).filter(|&seconds| seconds > 0.0);
        definition.timeout = seconds.ok_or_else(|| node.must_be("seconds above 0"))?;
    }
    let program = |Variant { ending, args }| {
        let definition = Definition {
            args,
            ..definition.clone()
        };
        NamedTest::program(&format!("{name}{ending}"), definition)
    };
    Ok(variants(table.get("fixed_args"), table.get("args"))?
        .into_iter()
        .map(program)
        .collect())
}

/// Gives some code the `version` of its table, and the `fingerprint` that a result folder stores.
pub(super) fn read_version(table: Node<'_>, code: &mut NamedTest) -> Result<()> {
    if let Some(node) = table.get("version") {
        code.version = node.text_or_number()?;
    }
    code.fingerprint = table.or("fingerprint", 0, |node| {
        u64::from_str_radix(node.string()?, 16).map_err(|_| node.must_be("16 hexadecimal digits"))
    })?;
    Ok(())
}
