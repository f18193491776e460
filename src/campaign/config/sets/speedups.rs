//! The values of `speedup`. A list in place of `serial` or `exponent` sweeps it.

use std::path::Path;

use ganglab_files::{read_speedups, without_fence, Text};
use ganglab_generate::{Decimal, Measured, Speedup};
use ganglab_model::error::Result;
use ganglab_model::MAX_PROCESSORS;

use crate::config::node::Node;

/// The path of a table starts at `folder`.
pub(super) fn read(node: Node<'_>, folder: &Path) -> Result<Vec<Speedup>> {
    if node.as_str().is_some_and(|word| word == "none") {
        return Ok(vec![Speedup::None]);
    }
    if !node.is_table() {
        return Err(
            node.must_be("\"none\", or a table such as { kind = \"amdahl\", serial = 0.1 }")
        );
    }
    let fractions = |key: &'static str| -> Result<Vec<Decimal>> {
        let items = node.table(&["kind", key])?.need(key)?.items()?;
        items.into_iter().map(fraction).collect()
    };
    Ok(
        match node
            .need("kind")?
            .choice(&["amdahl", "power", "table"], |kind| kind)?
        {
            "amdahl" => fractions("serial")?
                .into_iter()
                .map(|serial| Speedup::Amdahl { serial })
                .collect(),
            "power" => fractions("exponent")?
                .into_iter()
                .map(|exponent| Speedup::Power { exponent })
                .collect(),
            _ => vec![Speedup::Table(
                table(node.table(&["kind", "file", "rows"])?, folder)?.into(),
            )],
        },
    )
}

fn fraction(node: Node<'_>) -> Result<Decimal> {
    let number = node.decimal().ok().filter(|&number| number <= Decimal::ONE);
    number.ok_or_else(|| node.must_be("a number from 0 to 1, with at most 9 decimal places"))
}

fn table(node: Node<'_>, folder: &Path) -> Result<Vec<Measured>> {
    match (node.get("file"), node.get("rows")) {
        (Some(file), None) => {
            let text =
                Text::read(&folder.join(file.string()?)).map_err(|error| file.error(error))?;
            read_speedups(&without_fence(text))
        }
        (None, Some(rows)) => rows.items()?.into_iter().map(row).collect(),
        _ => Err(node.error("a table of speed-ups needs either a `file` or its `rows`")),
    }
}

/// The times of `{ 1 = 310, 2 = 200 }`.
fn row(node: Node<'_>) -> Result<Measured> {
    let mut times: Vec<(u32, Decimal)> = Vec::new();
    for (key, time) in node.entries()? {
        let is_new = |width: &u32| {
            (1..=MAX_PROCESSORS).contains(width) && times.iter().all(|earlier| earlier.0 != *width)
        };
        let width = key.parse().ok().filter(is_new).ok_or_else(|| {
            time.error(format!(
                "`{}` must be a width from 1 to {MAX_PROCESSORS} that the row has once",
                key.escape_debug()
            ))
        })?;
        let positive = time.decimal().ok().filter(|&time| time > Decimal::ZERO);
        times.push((
            width,
            positive.ok_or_else(|| time.must_be("times above 0"))?,
        ));
    }
    Measured::new(times).ok_or_else(|| node.error("a row of speed-ups needs a time at some width"))
}
