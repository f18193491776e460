//! Task and job tables, as editors, spreadsheets and data frames save them.

use std::collections::BTreeMap;

use csv::StringRecord;

use super::assemble::{RawFile, RawRow};
use super::columns::{Column, Header};
use super::heading::{self, Heading};
use super::number::{DecimalMark, Number};
use super::records::{clean, without_comment, Body, Separator};
use super::text::Text;
use super::write::unguard;
use super::{nptest, Hints};
use crate::error::{Error, Result};

pub(super) fn read(text: &Text, hints: Hints, warnings: &mut Vec<String>) -> Result<RawFile> {
    if let Some(body) = nptest::find(text) {
        return nptest::read(body, warnings);
    }
    let Heading { line, cells, body } = heading::find(text)?;
    let mut warn = |message| warnings.push(format!("{}, line {line}: {message}", text.name));
    let header = Header::new(cells, &mut warn).map_err(|cause| Error::at(&text.name, line, cause))?;
    let mut reader = Reader {
        header: &header,
        body,
        hints,
        mark: hints.decimal,
        indexed: None,
        file: RawFile::new(header.jobs),
        doubts: BTreeMap::new(),
    };
    body.for_each(|line, record| reader.row(line, record))?;
    let is_row = |comment: &str| {
        comment[1..].starts_with(|c: char| c.is_ascii_digit())
            && body.separator.split(&comment[1..]).len() == header.columns.len()
    };
    if let Some((line, _)) = body.comments().find(|comment| is_row(comment.1)) {
        reader.doubts.insert(
            "this looks like a row, but is skipped as a comment; put a name that starts with # in quotes",
            line,
        );
    }
    warnings.extend(reader.doubts.iter().map(|(doubt, line)| format!("{}, line {line}: {doubt}", text.name)));
    Ok(reader.file)
}

fn is_blank(cell: &str) -> bool {
    ["", "na", "n/a", "nan", "<na>", "null", "none"].iter().any(|blank| cell.eq_ignore_ascii_case(blank))
}

struct Reader<'a> {
    header: &'a Header,
    body: Body<'a>,
    hints: Hints,
    /// Worked out when the first cell needs it.
    mark: Option<DecimalMark>,
    /// Whether rows start with an index that the header has no cell for, as aligned data frames do.
    indexed: Option<bool>,
    file: RawFile,
    /// What may have been misread, with the first line of each.
    doubts: BTreeMap<&'static str, usize>,
}

impl Reader<'_> {
    fn row(&mut self, line: usize, record: &StringRecord) -> std::result::Result<(), String> {
        let Header { columns, cells: titles, .. } = self.header;
        let skipped = self.shape(record)?;
        let (mut row, mut set, mut name, mut processors) = (RawRow::on_line(line), "0", None, None);
        for (position, (&column, cell)) in columns.iter().zip(record.iter().skip(skipped)).enumerate() {
            let fault = |cause| format!("{} `{}` {cause}", titles[position], clean(cell).escape_debug());
            let number = match (column, Number::plain(cell.as_bytes())) {
                (Column::Ignored, _) => continue,
                (Column::Name, _) => {
                    name = Some(unguard(clean(cell)).to_owned());
                    continue;
                }
                (Column::Set, plain) => {
                    set = if plain.is_some() { cell } else { set_id(cell)? };
                    continue;
                }
                (_, Some(number)) => number,
                // Files that were joined end to end repeat their header.
                _ if record.iter().map(clean).eq(titles.iter().map(String::as_str)) => return Ok(()),
                _ => match without_comment(clean(cell)) {
                    cell if is_blank(cell) => continue,
                    cell => Number::parse(cell, self.mark(cell)?).map_err(fault)?,
                },
            };
            match column {
                Column::Time(field) => row.set(field, number),
                Column::Width => row.width = Some(number.count().map_err(fault)?),
                _ if self.hints.processors.is_none() => processors = Some(number.count().map_err(fault)?),
                _ => {}
            }
        }
        if record.len() < columns.len() {
            self.doubts
                .entry("the row has fewer cells than the header; its last columns are read as empty")
                .or_insert(line);
        }
        if ["total", "totals", "sum", "average", "mean"]
            .iter()
            .any(|word| record[0].trim_ascii().eq_ignore_ascii_case(word))
        {
            self.doubts
                .entry("this looks like a row of totals, but is read as a task or job; delete it if it is none")
                .or_insert(line);
        }
        let set = self.file.set(set);
        if let Some((earlier, now)) = set.processors.zip(processors).filter(|(earlier, now)| earlier != now) {
            return Err(format!("m is {now} here but {earlier} earlier in the same set; if this column is each task's own need, call it `width`"));
        }
        set.processors = set.processors.or(processors);
        set.push(row, name);
        Ok(())
    }

    /// Checks the number of cells, and returns how many to skip at the start.
    fn shape(&mut self, record: &StringRecord) -> std::result::Result<usize, String> {
        let (expected, aligned) = (self.header.columns.len(), self.body.separator == Separator::Spaces);
        let skipped = usize::from(
            *self.indexed.get_or_insert(aligned && record.len() == expected + 1 && ["0", "1"].contains(&&record[0])),
        );
        if record.len() == expected + skipped {
            return Ok(skipped);
        }
        let count = format!("the row has {} cells and the header {expected}", record.len() - skipped.min(record.len()));
        let extra = record.iter().skip(expected).map(clean).find(|cell| !cell.is_empty());
        let commented = record.get(expected - 1).is_some_and(|cell| without_comment(cell) != cell);
        match extra {
            _ if aligned => {
                Err(format!("{count}; with aligned spaces no cell can be empty, and a name with a space needs quotes"))
            }
            Some(cell) if !cell.starts_with('#') && !commented => {
                Err(format!("{count}; a cell that holds the separator, such as 2,5, needs quotes"))
            }
            _ if self.header.columns.iter().skip(record.len()).any(|&column| column == Column::Set) => {
                Err(format!("{count}, so its set is missing"))
            }
            _ => Ok(0),
        }
    }

    /// The decimal mark of the file. `cell` is about to be read with it.
    fn mark(&mut self, cell: &str) -> std::result::Result<DecimalMark, String> {
        let Some((shown, _)) = DecimalMark::shown_by(cell).filter(|_| self.mark.is_none()) else {
            return Ok(self.mark.unwrap_or(DecimalMark::Point));
        };
        let (mut clear, skipped) = (Vec::new(), usize::from(self.indexed == Some(true)));
        // A fault in a later record is reported when the reading gets there.
        let _ = self.body.for_each(|_, record| {
            let cells = self.header.columns.iter().zip(record.iter().skip(skipped));
            for (_, cell) in
                cells.filter(|entry| matches!(entry.0, Column::Time(_) | Column::Width | Column::Processors))
            {
                let mark =
                    DecimalMark::shown_by(without_comment(clean(cell))).filter(|shown| !shown.1).map(|shown| shown.0);
                clear.extend(mark.filter(|mark| !clear.contains(mark)));
            }
            Ok(())
        });
        // Semicolons are what spreadsheets write where the decimal mark is a comma.
        let usual = if self.body.separator == Separator::Byte(b';') { DecimalMark::Comma } else { DecimalMark::Point };
        let mark = match clear[..] {
            [mark] => mark,
            [] if shown == usual => usual,
            [] => return Err(format!("`{cell}` is ambiguous: its mark may begin a fraction or group thousands; pass --decimal point or --decimal comma")),
            _ => return Err("the file has both decimal points and decimal commas; use one of them".into()),
        };
        Ok(*self.mark.insert(mark))
    }
}

/// The id of a set, where `3.0` from a data frame is `3`.
fn set_id(cell: &str) -> std::result::Result<&str, String> {
    let id = unguard(clean(cell));
    if id.is_empty() || ["NaN", "nan", "<NA>", "n/a", "#N/A"].contains(&id) {
        return Err("the set is missing; fill it in on every row".into());
    }
    let whole = id.strip_suffix(".0").or(id.strip_suffix(",0"));
    Ok(whole.filter(|whole| Number::plain(whole.as_bytes()).is_some()).unwrap_or(id))
}
