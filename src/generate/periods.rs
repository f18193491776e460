//! The distributions of periods.

use std::fmt;

use ganglab_model::Time;

use crate::decimal::Decimal;
use crate::list;
use crate::seeds::{between, unit_interval, Random, Weighted};

/// Milliseconds and weights of the automotive benchmark (Kramer et al., WATERS 2015).
const AUTOMOTIVE: [(Time, f64); 9] = [
    (1, 3.0),
    (2, 2.0),
    (5, 2.0),
    (10, 25.0),
    (20, 25.0),
    (50, 3.0),
    (100, 20.0),
    (200, 1.0),
    (1000, 4.0),
];

/// How periods are drawn.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Periods {
    /// Divisors of `of` within the range, close to log-uniform. The hyperperiod divides `of`.
    Divisors {
        of: Time,
        min: Time,
        max: Time,
    },
    /// The automotive benchmark, in microsecond ticks.
    Automotive,
    List {
        values: Vec<Time>,
        weights: Vec<Decimal>,
    },
    Uniform {
        min: Time,
        max: Time,
    },
    LogUniform {
        min: Time,
        max: Time,
    },
}

/// A distribution of periods that is ready to draw from.
#[derive(Debug, Clone)]
pub struct PeriodSampler(Sampler);

#[derive(Debug, Clone)]
enum Sampler {
    Table(Weighted),
    Uniform(Time, Time),
    LogUniform(Time, Time),
}

impl Periods {
    /// The largest `of`: its divisors are found by trial division.
    pub const MAX_MULTIPLE: Time = 1_000_000_000_000_000;

    /// Those of `of` from `min` to `max`, rising.
    pub fn divisors(of: Time, min: Time, max: Time) -> Vec<Time> {
        let small = (1..=of.isqrt()).filter(|&divisor| of.is_multiple_of(divisor));
        let mut divisors: Vec<Time> = small
            .flat_map(|d| [d, of / d])
            .filter(|d| (min..=max).contains(d))
            .collect();
        divisors.sort_unstable();
        divisors.dedup();
        divisors
    }

    pub fn sampler(&self) -> Result<PeriodSampler, String> {
        let sampler = match *self {
            Self::Divisors { of, min, max } => {
                Weighted::new(divisor_cells(of, min, max)).map(Sampler::Table)
            }
            Self::Automotive => Weighted::new(AUTOMOTIVE.map(|(ms, weight)| (ms * 1000, weight)))
                .map(Sampler::Table),
            Self::List {
                ref values,
                ref weights,
            } => Weighted::new(
                values
                    .iter()
                    .zip(weights)
                    .map(|(&value, weight)| (value, weight.to_f64())),
            )
            .map(Sampler::Table),
            Self::Uniform { min, max } => (min <= max).then_some(Sampler::Uniform(min, max)),
            Self::LogUniform { min, max } => (min <= max).then_some(Sampler::LogUniform(min, max)),
        };
        sampler
            .map(PeriodSampler)
            .ok_or_else(|| format!("`periods` ({self}) allows no period"))
    }

    /// The inline table that reads back as this value.
    pub fn toml(&self) -> String {
        match self {
            Self::Divisors { of, min, max } => {
                format!("{{ kind = \"divisors\", of = {of}, min = {min}, max = {max} }}")
            }
            Self::Automotive => "{ kind = \"automotive\" }".into(),
            Self::List { values, weights } => {
                format!(
                    "{{ kind = \"list\", values = {}, weights = {} }}",
                    list(values),
                    list(weights)
                )
            }
            Self::Uniform { min, max } => {
                format!("{{ kind = \"uniform\", min = {min}, max = {max} }}")
            }
            Self::LogUniform { min, max } => {
                format!("{{ kind = \"log-uniform\", min = {min}, max = {max} }}")
            }
        }
    }
}

impl fmt::Display for Periods {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Divisors { of, min, max } => write!(f, "divisors of {of} in {min}..{max}"),
            Self::Automotive => write!(f, "automotive"),
            Self::List { values, weights } => write!(f, "{}", list_label(values, weights)),
            Self::Uniform { min, max } => write!(f, "uniform {min}..{max}"),
            Self::LogUniform { min, max } => write!(f, "log-uniform {min}..{max}"),
        }
    }
}

/// `list 1 2:3` for the values 1 and 2 with the weights 1 and 3.
pub(crate) fn list_label(values: &[impl fmt::Display], weights: &[Decimal]) -> String {
    values
        .iter()
        .zip(weights)
        .fold("list".into(), |label, (value, &weight)| match weight {
            Decimal::ONE => format!("{label} {value}"),
            _ => format!("{label} {value}:{weight}"),
        })
}

impl PeriodSampler {
    pub(crate) fn draw(&self, random: &mut Random) -> Time {
        match self.0 {
            Sampler::Table(ref table) => table.draw(random),
            Sampler::Uniform(min, max) => between(random, min, max),
            Sampler::LogUniform(min, max) => {
                let span = libm::log((max + 1) as f64 / min as f64);
                ((min as f64 * libm::exp(unit_interval(random) * span)) as Time).clamp(min, max)
            }
        }
    }
}

/// Each divisor in the range, with the log-width of the part of the range that is nearest to it.
/// Divisors cluster around √of, so equal weights would be far from log-uniform.
fn divisor_cells(of: Time, min: Time, max: Time) -> Vec<(Time, f64)> {
    let divisors = Periods::divisors(of, min, max);
    if let [only] = divisors[..] {
        return vec![(only, 1.0)];
    }
    let log = |time: Time| libm::log(time as f64);
    let edge = |i: usize| match i {
        0 => log(min),
        _ if i == divisors.len() => log(max),
        _ => (log(divisors[i - 1]) + log(divisors[i])) / 2.0,
    };
    divisors
        .iter()
        .enumerate()
        .map(|(i, &divisor)| (divisor, edge(i + 1) - edge(i)))
        .collect()
}
