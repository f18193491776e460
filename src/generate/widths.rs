//! The distributions of widths.

use std::fmt;

use crate::decimal::Decimal;
use crate::list;
use crate::seeds::Weighted;

/// A width or a number of tasks, given outright or as a share of the processors.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WidthBound {
    Count(u32),
    /// times × m / over, rounded down and at least 1.
    Share {
        times: u32,
        over: u32,
    },
}

impl WidthBound {
    /// Reads `m`, `m/2` or `3m/4`.
    pub fn parse_share(text: &str) -> Option<Self> {
        let text = text.replace([' ', '*'], "");
        let (times, over) = text.split_once('m')?;
        let times = if times.is_empty() {
            1
        } else {
            times.parse().ok()?
        };
        let over = if over.is_empty() {
            1
        } else {
            over.strip_prefix('/')?.parse().ok()?
        };
        (times > 0 && over > 0).then_some(Self::Share { times, over })
    }

    pub fn on(self, processors: u32) -> u64 {
        match self {
            Self::Count(count) => u64::from(count),
            Self::Share { times, over } => {
                (u64::from(times) * u64::from(processors) / u64::from(over)).max(1)
            }
        }
    }

    pub fn toml(self) -> String {
        match self {
            Self::Count(_) => self.to_string(),
            Self::Share { .. } => format!("\"{self}\""),
        }
    }
}

impl fmt::Display for WidthBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Count(count) => write!(f, "{count}"),
            Self::Share { times: 1, over: 1 } => write!(f, "m"),
            Self::Share { times, over: 1 } => write!(f, "{times}m"),
            Self::Share { times: 1, over } => write!(f, "m/{over}"),
            Self::Share { times, over } => write!(f, "{times}m/{over}"),
        }
    }
}

/// How widths are drawn.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Widths {
    Uniform {
        min: WidthBound,
        max: WidthBound,
    },
    PowersOfTwo {
        min: WidthBound,
        max: WidthBound,
    },
    List {
        values: Vec<WidthBound>,
        weights: Vec<Decimal>,
    },
}

impl Widths {
    /// The widths and their weights on this platform.
    pub(crate) fn resolve(&self, processors: u32) -> Result<Vec<(u64, Decimal)>, String> {
        let checked = |bound: &WidthBound| match bound.on(processors) {
            width if width > u64::from(processors) => Err(format!(
                "`widths` reaches {width}, above the processor count m = {processors}"
            )),
            width => Ok(width),
        };
        match self {
            Self::Uniform { min, max } | Self::PowersOfTwo { min, max } => {
                let all = matches!(self, Self::Uniform { .. });
                let range = checked(min)?..=checked(max)?;
                Ok(range
                    .filter(|width| all || width.is_power_of_two())
                    .map(|width| (width, Decimal::ONE))
                    .collect())
            }
            Self::List { values, weights } => values
                .iter()
                .zip(weights)
                .map(|(value, &weight)| Ok((checked(value)?, weight)))
                .collect(),
        }
    }

    pub(crate) fn sampler(&self, processors: u32) -> Result<Weighted, String> {
        Weighted::new(
            self.resolve(processors)?
                .into_iter()
                .map(|(width, weight)| (width, weight.to_f64())),
        )
        .ok_or_else(|| format!("`widths` ({self}) allows no width when m = {processors}"))
    }

    /// The inline table that reads back as this value.
    pub fn toml(&self) -> String {
        let range = |kind, min: WidthBound, max: WidthBound| {
            format!(
                "{{ kind = \"{kind}\", min = {}, max = {} }}",
                min.toml(),
                max.toml()
            )
        };
        match self {
            Self::Uniform { min, max } => range("uniform", *min, *max),
            Self::PowersOfTwo { min, max } => range("powers-of-two", *min, *max),
            Self::List { values, weights } => {
                let values: Vec<String> = values.iter().map(|value| value.toml()).collect();
                format!(
                    "{{ kind = \"list\", values = {}, weights = {} }}",
                    list(&values),
                    list(weights)
                )
            }
        }
    }
}

impl fmt::Display for Widths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uniform { min, max } => write!(f, "uniform {min}..{max}"),
            Self::PowersOfTwo { min, max } => write!(f, "powers-of-two {min}..{max}"),
            Self::List { values, weights } => {
                write!(f, "{}", crate::periods::list_label(values, weights))
            }
        }
    }
}
