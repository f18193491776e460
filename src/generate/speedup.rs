//! How much faster a generated task runs at each width.

use std::fmt;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use crate::decimal::Decimal;
use crate::seeds::{between, Random};

/// The measured times of one program, by rising width. There is at least one, and each is positive.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Measured(Vec<(u32, Decimal)>);

impl Measured {
    /// `None` if there are no times. No width may come twice.
    pub fn new(mut times: Vec<(u32, Decimal)>) -> Option<Self> {
        times.sort_unstable();
        (!times.is_empty()).then_some(Self(times))
    }

    fn least_width(&self) -> u32 {
        self.0[0].0
    }

    /// Its widths up to `widest`, or else its narrowest alone. s(w) is the least area among those,
    /// over the time at w.
    fn curve(&self, widest: u32) -> Curve {
        let kept = &self.0[..self.0.partition_point(|&(width, _)| width <= widest).max(1)];
        let areas = kept
            .iter()
            .map(|&(width, time)| f64::from(width) * time.to_f64());
        let least_area = areas.fold(f64::INFINITY, f64::min);
        kept.iter()
            .map(|&(width, time)| (width, least_area / time.to_f64()))
            .collect()
    }

    fn toml(&self) -> String {
        let entries = self
            .0
            .iter()
            .map(|(width, time)| format!("{width} = {time}"));
        format!("{{ {} }}", Vec::from_iter(entries).join(", "))
    }
}

/// The widths of a task, rising, each with its speed-up s(w). At width w its wcet is u · T / s(w).
pub(crate) type Curve = Vec<(u32, f64)>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Speedup {
    /// The task is rigid, with s(v) = v at its one width.
    None,
    /// s(w) = 1 / (serial + (1 − serial) / w).
    Amdahl { serial: Decimal },
    /// s(w) = w^exponent.
    Power { exponent: Decimal },
    /// Each task draws one of the rows. There is at least one.
    Table(Arc<[Measured]>),
}

impl Speedup {
    /// The curve of a task whose drawn width is `widest`. Only a table draws anything.
    pub(crate) fn draw(&self, widest: u32, random: &mut Random) -> Curve {
        match self {
            Self::Table(rows) => {
                rows[between(random, 0, rows.len() as u64 - 1) as usize].curve(widest)
            }
            Self::None => vec![(widest, widest.into())],
            Self::Amdahl { .. } | Self::Power { .. } => {
                (1..=widest).map(|width| (width, self.at(width))).collect()
            }
        }
    }

    /// s(w) of a formula.
    fn at(&self, width: u32) -> f64 {
        let width = f64::from(width);
        match self {
            Self::Amdahl { serial } => 1.0 / (serial.to_f64() + (1.0 - serial.to_f64()) / width),
            Self::Power { exponent } => libm::pow(width, exponent.to_f64()),
            Self::None | Self::Table(_) => width,
        }
    }

    /// The largest speed-up that a task can have, if its width is drawn from these.
    pub(crate) fn largest(&self, drawn: &[u64]) -> f64 {
        let widths = drawn.iter().map(|&width| width as u32);
        let Self::Table(rows) = self else {
            return self.at(widths.max().unwrap_or(1));
        };
        let curves = widths.flat_map(|widest| rows.iter().map(move |row| row.curve(widest)));
        curves.map(|curve| peak(&curve)).fold(0.0, f64::max)
    }

    /// Every width that a task can have, if none that is drawn is above `widest`.
    pub(crate) fn widths(&self, widest: u32) -> Vec<u32> {
        match self {
            Self::Table(rows) => rows
                .iter()
                .flat_map(|row| row.curve(widest))
                .map(|(width, _)| width)
                .collect(),
            Self::None | Self::Amdahl { .. } | Self::Power { .. } => (1..=widest).collect(),
        }
    }

    /// Says why it does not suit a platform, if so.
    pub(crate) fn check(&self, processors: u32) -> Result<(), String> {
        let Self::Table(rows) = self else {
            return Ok(());
        };
        match rows.iter().position(|row| row.least_width() > processors) {
            Some(row) => Err(format!(
                "row {} of the `speedup` table has no width within {processors} processors",
                row + 1
            )),
            None => Ok(()),
        }
    }

    /// As a config has it. A table is written out, so that a result folder needs its file no more.
    pub fn toml(&self) -> String {
        match self {
            Self::None => "\"none\"".into(),
            Self::Amdahl { serial } => format!("{{ kind = \"amdahl\", serial = {serial} }}"),
            Self::Power { exponent } => format!("{{ kind = \"power\", exponent = {exponent} }}"),
            Self::Table(rows) => format!(
                "{{ kind = \"table\", rows = [{}] }}",
                Vec::from_iter(rows.iter().map(Measured::toml)).join(", ")
            ),
        }
    }
}

/// The largest speed-up of a curve.
pub(crate) fn peak(curve: &Curve) -> f64 {
    curve
        .iter()
        .map(|&(_, speedup)| speedup)
        .fold(0.0, f64::max)
}

impl fmt::Display for Speedup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("none"),
            Self::Amdahl { serial } => write!(f, "amdahl {serial}"),
            Self::Power { exponent } => write!(f, "power {exponent}"),
            Self::Table(_) => {
                let hash = Sha256::digest(self.toml());
                write!(f, "table {:02x}{:02x}{:02x}", hash[0], hash[1], hash[2])
            }
        }
    }
}
