//! The rules that give each task or job one width beforehand, which makes a set rigid.

use crate::prelude::*;
use crate::sets::sizes::{Size, Table};
use crate::Time;

/// A rule that chooses one width for all the jobs of a task.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Choice {
    Width,
    Time,
    Area,
}

impl Choice {
    pub const ALL: [Self; 3] = [Self::Width, Self::Time, Self::Area];

    pub fn name(self) -> &'static str {
        match self {
            Self::Width => "min-width",
            Self::Time => "min-time",
            Self::Area => "min-area",
        }
    }

    /// The least of the sizes that meet a relative deadline, or else the fastest. Ties go to the
    /// narrower.
    pub fn of(self, table: &Table, deadline: Time) -> Size {
        let in_time = table.iter().copied().filter(|size| size.wcet <= deadline);
        let least = in_time.min_by_key(|size| match self {
            Self::Width => u128::from(size.width),
            Self::Time => u128::from(size.wcet),
            Self::Area => size.area(),
        });
        least.unwrap_or_else(|| table.fastest())
    }
}
