//! The numbers of a table: their decimal mark, and their unit of time.

use std::collections::BTreeSet;

use super::records::{clean, without_comment, Body, Separator};
use crate::headers::columns::Header;
use crate::headers::names::{Column, Name};
use crate::values::fraction::Fraction;
use crate::values::number::DecimalMark;
use crate::values::units::{Scale, TimeUnit};

/// What the cells of a table show of how its numbers are written.
#[derive(Debug, Default)]
struct Evidence {
    marks: Vec<DecimalMark>,
    units: BTreeSet<TimeUnit>,
}

pub(crate) struct Numbers<'a> {
    header: &'a Header,
    body: Body<'a>,
    pub mark: Option<DecimalMark>,
    /// Gathered when the first cell needs it.
    evidence: Option<Evidence>,
    named: BTreeSet<TimeUnit>,
    has_rates: bool,
    /// Whether any cell has a unit of its own.
    pub in_cells: bool,
    /// The cells to skip at the start of a row.
    pub skipped: usize,
}

impl<'a> Numbers<'a> {
    pub fn new(header: &'a Header, body: Body<'a>, mark: Option<DecimalMark>) -> Self {
        let named = header
            .times()
            .filter_map(|entry| Some(entry.1.scale?.unit))
            .collect();
        let has_rates = header
            .times()
            .any(|entry| entry.1.scale.is_some_and(|scale| scale.is_rate));
        Self {
            header,
            body,
            mark,
            evidence: None,
            named,
            has_rates,
            in_cells: false,
            skipped: 0,
        }
    }

    fn evidence(&mut self) -> &Evidence {
        self.evidence.get_or_insert_with(|| {
            let mut evidence = Evidence {
                marks: Vec::new(),
                units: self.named.clone(),
            };
            // A fault in a later record is reported when the reading gets there.
            let _ = self.body.for_each(|_, record| {
                let cells = self
                    .header
                    .names
                    .iter()
                    .zip(record.iter().skip(self.skipped));
                let numeric = |column| {
                    matches!(
                        column,
                        Column::Time(_) | Column::Width | Column::Processors | Column::Priority
                    )
                };
                for (_, cell) in cells.filter(|entry| numeric(entry.0.column)) {
                    let (number, scale) = Scale::split(without_comment(clean(cell)));
                    let unit = scale.map(|scale| scale.unit);
                    let mark = DecimalMark::shown_by(number.trim_start_matches('-'))
                        .filter(|shown| !shown.1)
                        .map(|shown| shown.0);
                    evidence
                        .marks
                        .extend(mark.filter(|mark| !evidence.marks.contains(mark)));
                    evidence
                        .units
                        .extend(unit.filter(|_| number.contains(|c: char| c.is_ascii_digit())));
                }
                Ok(())
            });
            evidence
        })
    }

    /// The decimal mark of the file. `cell` is about to be read with it.
    pub fn mark(&mut self, cell: &str) -> Result<DecimalMark, String> {
        let Some((shown, _)) =
            DecimalMark::shown_by(cell.trim_start_matches('-')).filter(|_| self.mark.is_none())
        else {
            return Ok(self.mark.unwrap_or(DecimalMark::Point));
        };
        // Semicolons are what spreadsheets write where the decimal mark is a comma.
        let usual = if self.body.separator == Separator::Byte(b';') {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        };
        let mark = match self.evidence().marks[..] {
            [mark] => mark,
            [] if shown == usual => usual,
            [] => {
                return Err(format!(
                    "`{cell}` is ambiguous: its mark may begin a fraction or group thousands; \
                     pass --decimal point or --decimal comma"
                ))
            }
            _ => {
                return Err(
                    "the file has both decimal points and decimal commas; use one of them".into(),
                )
            }
        };
        Ok(*self.mark.insert(mark))
    }

    /// A time, or the period of a rate, in the finest unit of the file. `own` is the scale that its
    /// cell names. The error completes a sentence about the cell.
    pub fn time(
        &mut self,
        number: Fraction,
        own: Option<Scale>,
        column: &Name,
    ) -> Result<Fraction, &'static str> {
        self.in_cells |= own.is_some();
        match own.or(column.scale) {
            Some(Scale {
                unit,
                is_rate: true,
            }) if column.own == "period" => self.convert(number.inverse()?, Some(unit)),
            Some(Scale { is_rate: true, .. }) => {
                Err("is a rate, and only a period can be given as one")
            }
            None if column.is_called_a_rate => Err("is called a rate, and has no unit; give its \
                                                    column one, as in `rate (Hz)` or `period \
                                                    (ms)`, in the header or with --columns"),
            scale if self.in_cells || self.has_rates || self.named.len() > 1 => {
                self.convert(number, scale.map(|scale| scale.unit))
            }
            _ => Ok(number),
        }
    }

    fn convert(
        &mut self,
        time: Fraction,
        unit: Option<TimeUnit>,
    ) -> Result<Fraction, &'static str> {
        match unit.zip(self.evidence().units.first().copied()) {
            Some((unit, finest)) => {
                let numerator = unit.convert(time.numerator, finest);
                let numerator = numerator.ok_or("is beyond the limit of 10^18 ticks")?;
                Ok(Fraction { numerator, ..time })
            }
            None if time.numerator.digits == 0 => Ok(time),
            None => Err(
                "has no unit, and other times have theirs; give its column one, as in `wcet \
                 (ms)`, in the header or with --columns",
            ),
        }
    }

    /// The unit that all times have been read in, if the table names one.
    pub fn unit(&self) -> Option<TimeUnit> {
        let units = self
            .evidence
            .as_ref()
            .map_or(&self.named, |evidence| &evidence.units);
        units.first().copied()
    }

    /// What the user should know of the units, once all is read.
    pub fn note(&self) -> Option<String> {
        let units = self
            .evidence
            .as_ref()
            .map_or(&self.named, |evidence| &evidence.units);
        let counted = self
            .header
            .times()
            .find(|entry| !entry.1.aside.is_empty())
            .map(|entry| entry.1.aside.join(" "));
        let finest = units
            .first()
            .map(|unit| unit.name().to_owned())
            .or(counted)?;
        if self.has_rates {
            return Some(format!(
                "each rate is read as a period, and all times are shown in {finest}"
            ));
        }
        if units.len() > 1 {
            return Some(format!(
                "the times are in different units, and are all read and shown in {finest}"
            ));
        }
        let (bare, _) = self
            .header
            .times()
            .find(|entry| entry.1.scale.is_none() && entry.1.aside.is_empty() && !self.in_cells)?;
        Some(format!(
            "the column `{bare}` has no unit, and is taken to be in {finest} like the others"
        ))
    }
}
