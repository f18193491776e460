//! The direction of priorities.

use std::str::FromStr;

use ganglab_model::error::{unknown, Error, Result};

/// Which end of a `priority` column is the highest priority.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Highest {
    Smallest,
    Largest,
}

impl Highest {
    pub fn name(self) -> &'static str {
        match self {
            Self::Smallest => "smallest",
            Self::Largest => "largest",
        }
    }
}

impl FromStr for Highest {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = [Self::Smallest, Self::Largest]
            .into_iter()
            .find(|end| end.name() == name);
        found.ok_or_else(|| Error::Input(unknown("end", name, &["smallest", "largest"])))
    }
}
