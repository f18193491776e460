//! Standard output and standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use num_bigint::BigUint;
use unicode_width::UnicodeWidthStr;

use ganglab_files::printable;
use ganglab_model::error::{shortened, Error, Result};
use ganglab_model::Unit;
use ganglab_system::disk::finish_standard_output;

/// Writes results. If the reader has gone, as `head` does, the process ends quietly.
pub(crate) fn print(content: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout
        .write_all(content.as_ref())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
        result => result
            .map_err(|error| Error::Failure(format!("cannot write to standard output: {error}"))),
    }
}

/// Reports what a file behind standard output only tells at its end.
pub(crate) fn finish() -> Result<()> {
    finish_standard_output()
        .map_err(|error| Error::Failure(format!("cannot write to standard output: {error}")))
}

/// Writes to standard error, and carries on if that is closed.
pub(crate) fn note(message: impl Display) {
    let lines: String = message
        .to_string()
        .lines()
        .map(|line| printable(line) + "\n")
        .collect();
    let _ = std::io::stderr().write_all(lines.as_bytes());
}

pub(crate) fn warn(message: impl Display) {
    note(format!("warning: {}", shortened(message.to_string())));
}

/// A time as a JSON number in the user's unit, with every digit of a decimal.
pub(crate) fn json_time(unit: Unit, time: impl Display + Into<BigUint>) -> serde_json::Value {
    unit.show_decimal(time)
        .parse::<serde_json::Number>()
        .map_or(serde_json::Value::Null, Into::into)
}

/// Rows in aligned columns, of which the first `text_columns` are flush left.
pub(crate) fn table(rows: &[Vec<String>], text_columns: usize) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| printable(cell).width())
            .max()
            .unwrap_or(0)
            .min(200)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(width)
        .collect();
    let line = |row: &Vec<String>| {
        let pad = |(column, (cell, &width)): (usize, (&String, &usize))| {
            let cell = printable(cell);
            let padding = " ".repeat(width.saturating_sub(cell.width()));
            if column < text_columns {
                cell + &padding
            } else {
                padding + &cell
            }
        };
        row.iter()
            .zip(&widths)
            .enumerate()
            .map(pad)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}

/// `1 set` or `2 sets`.
pub(crate) fn plural(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
