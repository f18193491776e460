//! The third part of a test's name, which says who chooses the widths.

use std::fmt;
use std::str::FromStr;

use ganglab_model::error::unknown;
use ganglab_model::prelude::*;
use ganglab_model::{Choice, Fit};

/// Who chooses the widths of tasks that have several. It has no effect on a rigid set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sizing {
    /// The scheduler, as it dispatches each job.
    Dispatched(Fit),
    /// A rule, for each task beforehand.
    Fixed(Choice),
    /// A search for any widths, one for each task, with which the test passes.
    Best,
}

impl Sizing {
    pub fn all() -> impl Iterator<Item = Self> {
        Fit::ALL
            .into_iter()
            .map(Self::Dispatched)
            .chain(Self::beforehand())
    }

    /// Those that make a set rigid, and so go with every test.
    pub fn beforehand() -> impl Iterator<Item = Self> {
        Choice::ALL.into_iter().map(Self::Fixed).chain([Self::Best])
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Dispatched(fit) => fit.name(),
            Self::Fixed(choice) => choice.name(),
            Self::Best => "best",
        }
    }
}

impl fmt::Display for Sizing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Sizing {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::all().find(|sizing| sizing.name() == name);
        found.ok_or_else(|| {
            unknown(
                "choice of widths",
                name,
                &Vec::from_iter(Self::all().map(Self::name)),
            )
        })
    }
}

/// What can follow the name of a user's test: an order, a way to fix widths beforehand, or both.
///
/// The order is `best`, or `file` for the rows as they are. So `ours/best` searches for an order,
/// and `ours/file/best` for widths.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Suffix {
    pub searches_orders: bool,
    pub sizing: Option<Sizing>,
}

impl Suffix {
    /// Parts a name such as `ours/min-area` into a test and a suffix.
    pub fn split_off(name: &str) -> Option<(&str, Self)> {
        let (rest, last) = name.rsplit_once('/')?;
        let sizing = Sizing::beforehand().find(|sizing| sizing.name() == last)?;
        let (test, searches_orders, sizing) = match rest.rsplit_once('/') {
            Some((test, order @ ("best" | "file"))) => (test, order == "best", Some(sizing)),
            _ if sizing == Sizing::Best => (rest, true, None),
            _ => (rest, false, Some(sizing)),
        };
        Some((
            test,
            Self {
                searches_orders,
                sizing,
            },
        ))
    }
}

impl fmt::Display for Suffix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.searches_orders {
            f.write_str("/best")?;
        } else if self.sizing == Some(Sizing::Best) {
            f.write_str("/file")?;
        }
        self.sizing.map_or(Ok(()), |sizing| write!(f, "/{sizing}"))
    }
}
