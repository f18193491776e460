//! Task and job tables, as editors, spreadsheets and data frames save them.

use std::collections::BTreeMap;

use csv::StringRecord;

use super::columns::Header;
use super::features::{ignore_flag, is_blank, is_quantity, Feature, Pin};
use super::heading::Heading;
use super::hints::Hints;
use super::names::Column;
use super::number::{signed_key, Number};
use super::raw::{RawFile, RawRow};
use super::records::{clean, without_comment, Body, Separator};
use super::text::Text;
use super::times::Numbers;
use super::units::TimeUnit;
use super::write::unguard;
use super::{heading, nptest, plain};
use crate::error::{Error, Result};

pub(super) fn read(text: &Text, hints: &Hints, warnings: &mut Vec<String>) -> Result<RawFile> {
    let found = match nptest::find(text) {
        _ if !hints.columns.is_empty() => Ok(heading::given(text, hints, warnings)?),
        Some(body) => return nptest::read(body, hints, warnings),
        None => heading::find(text, hints),
    };
    let understood = found.and_then(|Heading { line, cells, body }| {
        Ok((line, Header::new(cells, hints).map_err(|cause| Error::at(&text.name, line, cause))?, body))
    });
    let (line, header, body) = match understood {
        Ok(understood) => understood,
        Err(error) => {
            return nptest::read(
                nptest::under_any_header(text).filter(|_| hints.columns.is_empty()).ok_or(error)?,
                hints,
                warnings,
            )
        }
    };
    if hints.split_at_blank_lines && header.has("set") {
        return Err(Error::at(
            &text.name,
            line,
            "the file has a column of sets, so --split-at-blank-lines has no use; leave it out, or ignore that column",
        ));
    }
    if let Some(file) = plain::read(&header, body) {
        return Ok(file);
    }
    let mut reader = Reader::new(&header, body, hints, false);
    let mut outcome = body.for_each(|line, record| reader.row(line, record));
    // The first cell with a unit of its own changes how all are read.
    if reader.numbers.in_cells {
        reader = Reader::new(&header, body, hints, true);
        outcome = body.for_each(|line, record| reader.row(line, record));
    }
    outcome?;
    let is_row = |comment: &str| {
        comment[1..].starts_with(|c: char| c.is_ascii_digit())
            && body.separator.split(&comment[1..]).len() == header.names.len()
    };
    if let Some((line, _)) = body.comments().find(|comment| is_row(comment.1)) {
        reader
            .doubt(line, "this looks like a row, but is skipped as a comment; put a name that starts with # in quotes");
    }
    let about_header = reader.unread_columns().chain(reader.numbers.note()).map(|message| (message, line));
    let doubts = reader.doubts.iter().map(|(doubt, &line)| (doubt.to_string(), line));
    warnings.extend(about_header.chain(doubts).map(|(message, line)| format!("{}, line {line}: {message}", text.name)));
    Ok(reader.file)
}

struct Reader<'a> {
    header: &'a Header,
    body: Body<'a>,
    hints: &'a Hints,
    numbers: Numbers<'a>,
    /// Whether rows start with an index that the header has no cell for, as aligned data frames do.
    indexed: Option<bool>,
    /// The blank lines that are still to come, last first. A column of sets makes them irrelevant.
    blank_lines: Vec<usize>,
    /// Whether a blank line or a repeated header has come since the last row.
    after_break: bool,
    /// The id of the set, where no column gives it.
    block: String,
    /// For each column, whether any of its cells has a value.
    filled: Vec<bool>,
    file: RawFile,
    /// What may have been misread, with the first line of each.
    doubts: BTreeMap<&'static str, usize>,
}

impl<'a> Reader<'a> {
    fn new(header: &'a Header, body: Body<'a>, hints: &'a Hints, units_in_cells: bool) -> Self {
        let mut numbers = Numbers::new(header, body, hints.decimal);
        numbers.in_cells = units_in_cells;
        let blank_lines = if header.has("set") { Vec::new() } else { body.blank_lines().into_iter().rev().collect() };
        Self {
            header,
            body,
            hints,
            numbers,
            indexed: None,
            blank_lines,
            after_break: false,
            block: "0".into(),
            filled: vec![false; header.names.len()],
            file: RawFile::new(header.jobs),
            doubts: BTreeMap::new(),
        }
    }

    fn doubt(&mut self, line: usize, doubt: &'static str) {
        self.doubts.entry(doubt).or_insert(line);
    }

    fn row(&mut self, line: usize, record: &StringRecord) -> std::result::Result<(), String> {
        let Header { names, cells: titles, .. } = self.header;
        // Files that were joined end to end repeat their header.
        if Number::plain(record[0].as_bytes()).is_none()
            && record.iter().map(clean).eq(titles.iter().map(String::as_str))
        {
            self.after_break = !self.header.has("set");
            return Ok(());
        }
        self.numbers.skipped = self.shape(record)?;
        self.cross_breaks(line);
        let (mut row, mut set, mut pins) = (RawRow::on_line(line), None, Vec::new());
        let (mut name, mut processors, mut priority) = (None, None, None);
        for (position, (meaning, cell)) in names.iter().zip(record.iter().skip(self.numbers.skipped)).enumerate() {
            let fault = |cause: &str| format!("{} `{}` {cause}", titles[position], clean(cell).escape_debug());
            let plain = Number::plain(cell.as_bytes());
            let value = if plain.is_some() { cell } else { without_comment(clean(cell)) };
            match meaning.column {
                Column::Name => name = Some(unguard(clean(cell)).to_owned()),
                Column::Set => set = Some(if plain.is_some() { cell } else { set_id(cell)? }),
                _ if plain.is_none() && is_blank(value) => {}
                Column::Time(field) => {
                    let (digits, unit) = if plain.is_some() { (value, None) } else { TimeUnit::split(value) };
                    let mut number = match plain {
                        Some(number) => number,
                        None => Number::parse_time(digits, self.numbers.mark(digits)?).map_err(fault)?,
                    };
                    self.numbers.in_cells |= unit.is_some();
                    if self.numbers.are_mixed() {
                        number = self.numbers.convert(number, unit.or(meaning.unit)).map_err(fault)?;
                    }
                    row.set(field, number);
                }
                Column::Width | Column::Processors => {
                    let number = match plain {
                        Some(number) => Ok(number),
                        None => Number::parse(value, self.numbers.mark(value)?),
                    };
                    let count = Some(number.and_then(Number::count).map_err(fault)?);
                    *(if meaning.column == Column::Width { &mut row.width } else { &mut processors }) = count;
                }
                Column::Priority => priority = Some(signed_key(value, self.numbers.mark(value)?).map_err(fault)?),
                _ => pins.extend(self.unread_cell(line, position, value)?),
            }
        }
        if record.len() < names.len() {
            self.doubt(line, "the row has fewer cells than the header; its last columns are read as empty");
        }
        if ["total", "totals", "sum", "average", "mean"]
            .iter()
            .any(|word| record[0].trim_ascii().eq_ignore_ascii_case(word))
        {
            self.doubt(line, "this looks like a row of totals, but is read as a task or job; delete it if it is none");
        }
        let set = self.file.set(set.unwrap_or(&self.block));
        if let Some((earlier, now)) = set.processors.zip(processors).filter(|(earlier, now)| earlier != now) {
            let title = titles
                .iter()
                .zip(names)
                .find(|entry| entry.1.column == Column::Processors)
                .map_or("m", |entry| entry.0);
            return Err(format!(
                "{title} is {now} here but {earlier} earlier in the same set. If it is each task's own need, call it \
                 `width`, in the header or with --columns; if not, pass {}",
                ignore_flag(title)
            ));
        }
        set.processors = set.processors.or(processors);
        set.pins.append(&mut pins);
        set.push(row, name, priority);
        Ok(())
    }

    /// Starts a new set, or warns, if a break lies between the last row and the one on this line.
    fn cross_breaks(&mut self, line: usize) {
        while self.blank_lines.pop_if(|blank| *blank < line).is_some() {
            self.after_break = true;
        }
        match std::mem::take(&mut self.after_break) && !self.file.sets.is_empty() {
            true if self.hints.split_at_blank_lines => self.block = self.file.sets.len().to_string(),
            true => self.doubt(
                line,
                "a blank line or a second header comes before this row, and all rows are read as one set; pass \
                 --split-at-blank-lines if a new set starts here",
            ),
            false => {}
        }
    }

    /// Refuses a value of a column that is not read, if it could change a verdict.
    fn unread_cell(&mut self, line: usize, position: usize, value: &str) -> std::result::Result<Option<Pin>, String> {
        let (title, name) = (&self.header.cells[position], &self.header.names[position]);
        self.filled[position] = true;
        match name.column {
            Column::Lacking(feature) if feature.has_effect(value) => {
                let refusal = feature.refusal(&format!("`{title}` is {}", value.escape_debug()), title);
                if feature == Feature::Pinning {
                    Ok(Some(Pin { line, refusal, processors: Pin::listed(value) }))
                } else {
                    Err(refusal)
                }
            }
            Column::Unknown if is_quantity(value) && !self.is_index(position) => {
                let hint = name.nearest().map_or(String::new(), |name| format!(" Did you mean `{name}`?"));
                let (which, flag) = match title.as_str() {
                    "" => (format!("column {}, which has no name,", position + 1), "skip it there with `_`".into()),
                    _ => (format!("the column `{}`", title.escape_debug()), format!("pass {}", ignore_flag(title))),
                };
                Err(format!(
                    "{which} is not understood, and its numbers could change the verdict.{hint} Name it with \
                     --columns, or {flag}"
                ))
            }
            _ => Ok(None),
        }
    }

    /// Whether this is the column in which a data frame or a spreadsheet numbers its rows.
    fn is_index(&self, position: usize) -> bool {
        let word = &self.header.names[position].word;
        position == 0 && (["", "index", "i"].contains(&word.as_str()) || word.starts_with("unnamed"))
    }

    /// A warning for each column that was left out and did not have to be refused.
    fn unread_columns(&self) -> impl Iterator<Item = String> + '_ {
        let columns = self.header.cells.iter().zip(&self.header.names).enumerate();
        columns.filter_map(|(position, (title, name))| {
            let nameless = name.word.is_empty() || name.word.starts_with("unnamed");
            let hint = name
                .nearest()
                .filter(|own| !self.header.has(own))
                .map_or(String::new(), |own| format!("; did you mean `{own}`?"));
            let title = title.escape_debug();
            match name.column {
                _ if self.is_index(position) || (nameless && !self.filled[position]) => None,
                Column::Remark | Column::Unknown | Column::Lacking(Feature::Kind) => {
                    Some(format!("the column `{title}` is not understood and is ignored{hint}"))
                }
                _ => None,
            }
        })
    }

    /// Checks the number of cells, and returns how many to skip at the start.
    fn shape(&mut self, record: &StringRecord) -> std::result::Result<usize, String> {
        let (expected, aligned) = (self.header.names.len(), self.body.separator == Separator::Spaces);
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
            _ if self.header.names.iter().skip(record.len()).any(|name| name.column == Column::Set) => {
                Err(format!("{count}, so its set is missing"))
            }
            _ => Ok(0),
        }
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
