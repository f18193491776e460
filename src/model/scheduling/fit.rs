//! How a scheduler chooses the width of a job when the walk reaches it.

use std::fmt;

use easy_ext::ext;

use crate::sets::position::Row;
use crate::sets::sizes::{Size, Table};
use crate::Time;

/// How a scheduler chooses a job's width from the processors that are left for it.
///
/// Under all but `Malleable`, the job keeps the width of its first run, also after a preemption.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fit {
    /// The largest width that fits.
    Widest,
    /// Of the widths that fit, the one with the least wcet, and on a tie the narrower.
    Fastest,
    /// The least width that fits and meets the deadline. It acts as `Fastest` once no width at all
    /// can meet that.
    Narrowest,
    /// What `Fastest` gives, anew at every tick. It goes with `idling` only.
    Malleable,
}

impl Fit {
    /// The name used in files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Widest => "fit-widest",
            Self::Fastest => "fit-fastest",
            Self::Narrowest => "fit-narrowest",
            Self::Malleable => "malleable",
        }
    }
}

#[ext(FitExt)]
#[doc(hidden)]
pub impl Fit
where
    Self: Sized,
{
    const ALL: [Self; 4] = [
        Self::Widest,
        Self::Fastest,
        Self::Narrowest,
        Self::Malleable,
    ];

    /// Whether a job keeps the width of its first run.
    #[inline]
    fn keeps_widths(self) -> bool {
        match self {
            Self::Widest | Self::Fastest | Self::Narrowest => true,
            Self::Malleable => false,
        }
    }

    /// Whether the choice depends on the time that is left until the deadline.
    #[inline]
    fn looks_at_the_deadline(self) -> bool {
        match self {
            Self::Narrowest => true,
            Self::Widest | Self::Fastest | Self::Malleable => false,
        }
    }

    /// The size that a job takes with `free` processors, `time_left` ticks before its deadline.
    /// `None` if it does not fit.
    #[inline]
    fn choose(self, table: &Table, free: u32, time_left: Time) -> Option<Size> {
        let mut fitting = table.iter().copied().take_while(|size| size.width <= free);
        let is_in_time = |size: &Size| size.wcet <= time_left;
        match self {
            Self::Widest => fitting.last(),
            Self::Narrowest if table.iter().any(is_in_time) => fitting.find(is_in_time),
            Self::Fastest | Self::Narrowest | Self::Malleable => {
                fitting.min_by_key(|size| size.wcet)
            }
        }
    }

    /// The instant after `now`, if there is one, at which a job that has yet to start may come to
    /// fit although no processor is freed: the first at which no width meets its deadline.
    #[inline]
    fn relaxes_at(self, table: &Table, deadline: Time, now: Time) -> Option<Time> {
        if !self.looks_at_the_deadline() {
            return None;
        }
        let too_late = (deadline + 1).checked_sub(table.fastest().wcet)?;
        (too_late > now).then_some(too_late)
    }

    /// The *configurations* of a job: the sizes that it can be given, narrowest first.
    ///
    /// `Widest` can give any size. The others never give one if a narrower size is as fast, so
    /// their configurations get faster as they get wider. It follows that a job which can still
    /// meet its deadline takes
    ///
    /// - under `Narrowest`, the first configuration that meets it, and waits if that one does not
    ///   fit;
    /// - under any other, the last configuration that fits, and waits only if the first does not.
    fn configurations(self, table: &Table) -> Vec<Size> {
        let mut configurations: Vec<Size> = Vec::with_capacity(table.len());
        for &size in table.iter() {
            let is_faster = configurations
                .last()
                .is_none_or(|narrower| size.wcet < narrower.wcet);
            if is_faster || self == Self::Widest {
                configurations.push(size);
            }
        }
        configurations
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The tables of some tasks or jobs in priority order, and the rule that chooses from them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Molding {
    pub fit: Fit,
    /// By rank.
    pub tables: Vec<Table>,
}

impl Molding {
    /// The molding of these `rows` of a set, given its tables. A rigid set has none.
    pub fn of_rows(
        fit: Fit,
        by_row: &[Table],
        rows: impl IntoIterator<Item = Row>,
    ) -> Option<Self> {
        if by_row.is_empty() {
            return None;
        }
        let tables = rows.into_iter().map(|row| by_row[row.index()].clone());
        Some(Self {
            fit,
            tables: tables.collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Unit;

    /// Every table with a size of width 4, and times up to 4.
    fn small_tables() -> impl Iterator<Item = Table> {
        (0..4 * 5u64.pow(3)).map(|code| {
            let wcets = [code % 5, code / 5 % 5, code / 25 % 5, 1 + code / 125];
            let sizes = (1..).zip(wcets).filter(|&(_, wcet)| wcet > 0);
            let mut sizes = Vec::from_iter(sizes.map(|(width, wcet)| Size::new(width, wcet)));
            Table::new(&mut sizes, 4, Unit::TICKS).unwrap()
        })
    }

    #[test]
    fn the_configurations_give_the_choice_of_the_definition() {
        for table in small_tables() {
            let times_left = table.fastest().wcet..=5;
            for (time_left, free) in
                times_left.flat_map(|time| (0..=4).map(move |free| (time, free)))
            {
                for fit in Fit::ALL {
                    let mut configurations = fit.configurations(&table).into_iter();
                    let by_configurations = if fit.looks_at_the_deadline() {
                        configurations
                            .find(|configuration| configuration.wcet <= time_left)
                            .filter(|configuration| configuration.width <= free)
                    } else {
                        configurations.rfind(|configuration| configuration.width <= free)
                    };
                    assert_eq!(
                        by_configurations,
                        fit.choose(&table, free, time_left),
                        "{fit} {table:?}"
                    );
                }
            }
        }
    }
}
