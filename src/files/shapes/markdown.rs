//! Tables with bars between their cells and a rule under their header, as in Markdown, Org and
//! reStructuredText.

use ganglab_model::error::Result;

use super::grid::Grid;
use super::latex;
use crate::text::Text;

/// Such as `|---|:--:|` or `+===+===+`, with at least two cells.
fn is_rule(line: &str) -> bool {
    let cells = line.trim().trim_matches(['|', '+']).split(['|', '+']);
    let is_dashes = |cell: &str| {
        let dashes = cell.trim().trim_matches(':');
        !dashes.is_empty() && dashes.chars().all(|c| "-=".contains(c))
    };
    cells.clone().all(is_dashes) && cells.count() > 1
}

/// `None` if the text has no such table.
pub(super) fn grid(text: &Text) -> Result<Option<Grid>> {
    if !text.content.contains('|') || !text.content.lines().any(is_rule) {
        return Ok(None);
    }
    let mut grid = Grid::new(&text.name);
    let mut is_in_comment = false;
    let mut columns = None;
    for (number, line) in (1..).zip(text.content.lines()) {
        is_in_comment |= line.trim_start().starts_with("<!--");
        if is_in_comment || !(line.contains('|') || is_rule(line)) {
            grid.outside(number, line);
            is_in_comment &= !line.contains("-->");
            columns = None;
        } else if !is_rule(line) {
            let cells = cells(line);
            // The bars at the ends are optional, so a row of another length may be shifted.
            let expected = *columns.get_or_insert(cells.len());
            if cells.len() != expected {
                return Err(grid.refuse(
                    number,
                    format!("the row has {} cells and the first {expected}", cells.len()),
                ));
            }
            grid.row(number, cells.iter().map(|cell| plain(cell)))?;
        }
    }
    Ok(Some(grid))
}

/// The bars at the two ends are optional, and `\|` is none.
fn cells(line: &str) -> Vec<String> {
    // A text has no zero bytes, so one can stand in for a bar.
    let line = line.trim().replace("\\|", "\0");
    let line = line.strip_prefix('|').unwrap_or(&line);
    line.strip_suffix('|')
        .unwrap_or(line)
        .split('|')
        .map(|cell| cell.replace('\0', "|"))
        .collect()
}

/// A cell without its emphasis. What is struck out or raised keeps its marks, and so is no number.
fn plain(cell: &str) -> String {
    let mut cell = cell.trim();
    while let Some(inside) = ["**", "__", "*", "_", "`"]
        .iter()
        .find_map(|mark| cell.strip_prefix(mark)?.strip_suffix(mark))
    {
        cell = inside.trim();
    }
    if !cell.contains(['<', '\\', '$', '&']) {
        return cell.to_owned();
    }
    let replacements = [
        ("<sub>", "_"),
        ("</sub>", ""),
        ("<br>", " "),
        ("<br/>", " "),
        ("<br />", " "),
        ("&nbsp;", " "),
        ("&mu;", "µ"),
        ("&micro;", "µ"),
    ];
    latex::plain(
        &replacements
            .iter()
            .fold(cell.to_owned(), |cell, (from, to)| cell.replace(from, to)),
    )
}
