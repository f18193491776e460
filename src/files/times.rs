//! The numbers of a table: their decimal mark, and their unit of time.

use std::collections::BTreeSet;

use super::columns::Header;
use super::names::Column;
use super::number::{DecimalMark, Number};
use super::records::{clean, without_comment, Body, Separator};
use super::units::TimeUnit;

/// What the cells of a table show of how its numbers are written.
#[derive(Debug, Default)]
struct Evidence {
    marks: Vec<DecimalMark>,
    units: BTreeSet<TimeUnit>,
}

pub(super) struct Numbers<'a> {
    header: &'a Header,
    body: Body<'a>,
    mark: Option<DecimalMark>,
    /// Gathered when the first cell needs it.
    evidence: Option<Evidence>,
    named: BTreeSet<TimeUnit>,
    /// Whether any cell has a unit of its own.
    pub in_cells: bool,
    /// The cells to skip at the start of a row.
    pub skipped: usize,
}

impl<'a> Numbers<'a> {
    pub fn new(header: &'a Header, body: Body<'a>, mark: Option<DecimalMark>) -> Self {
        let named = header.times().filter_map(|entry| entry.1.unit).collect();
        Self { header, body, mark, evidence: None, named, in_cells: false, skipped: 0 }
    }

    fn evidence(&mut self) -> &Evidence {
        self.evidence.get_or_insert_with(|| {
            let mut evidence = Evidence { marks: Vec::new(), units: self.named.clone() };
            // A fault in a later record is reported when the reading gets there.
            let _ = self.body.for_each(|_, record| {
                let cells = self.header.names.iter().zip(record.iter().skip(self.skipped));
                let numeric =
                    |column| matches!(column, Column::Time(_) | Column::Width | Column::Processors | Column::Priority);
                for (_, cell) in cells.filter(|entry| numeric(entry.0.column)) {
                    let (number, unit) = TimeUnit::split(without_comment(clean(cell)));
                    let mark = DecimalMark::shown_by(number.trim_start_matches('-'))
                        .filter(|shown| !shown.1)
                        .map(|shown| shown.0);
                    evidence.marks.extend(mark.filter(|mark| !evidence.marks.contains(mark)));
                    evidence.units.extend(unit.filter(|_| number.contains(|c: char| c.is_ascii_digit())));
                }
                Ok(())
            });
            evidence
        })
    }

    /// The decimal mark of the file. `cell` is about to be read with it.
    pub fn mark(&mut self, cell: &str) -> Result<DecimalMark, String> {
        let Some((shown, _)) = DecimalMark::shown_by(cell.trim_start_matches('-')).filter(|_| self.mark.is_none())
        else {
            return Ok(self.mark.unwrap_or(DecimalMark::Point));
        };
        // Semicolons are what spreadsheets write where the decimal mark is a comma.
        let usual = if self.body.separator == Separator::Byte(b';') { DecimalMark::Comma } else { DecimalMark::Point };
        let mark = match self.evidence().marks[..] {
            [mark] => mark,
            [] if shown == usual => usual,
            [] => {
                return Err(format!(
                    "`{cell}` is ambiguous: its mark may begin a fraction or group thousands; pass --decimal point or \
                     --decimal comma"
                ))
            }
            _ => return Err("the file has both decimal points and decimal commas; use one of them".into()),
        };
        Ok(*self.mark.insert(mark))
    }

    /// Whether times need [`Self::convert`].
    pub fn are_mixed(&self) -> bool {
        self.in_cells || self.named.len() > 1
    }

    /// A time in the finest unit of the file. The error completes a sentence about the cell.
    pub fn convert(&mut self, number: Number, unit: Option<TimeUnit>) -> Result<Number, &'static str> {
        match unit.zip(self.evidence().units.first().copied()) {
            Some((unit, finest)) => unit.convert(number, finest).ok_or("is beyond the limit of 10^18 ticks"),
            None if number.digits == 0 => Ok(number),
            None => Err("has no unit, and other times have theirs; give its column one, as in `deadline (ms)`, in \
                         the header or with --columns"),
        }
    }

    /// What the user should know of the units, once all is read.
    pub fn note(&self) -> Option<String> {
        let units = self.evidence.as_ref().map_or(&self.named, |evidence| &evidence.units);
        let finest = units.first()?.name();
        if units.len() > 1 {
            return Some(format!("the times are in different units, and are all read and shown in {finest}"));
        }
        let (bare, _) = self.header.times().find(|entry| entry.1.unit.is_none() && !self.in_cells)?;
        Some(format!("the column `{bare}` has no unit, and is taken to be in {finest} like the others"))
    }
}
