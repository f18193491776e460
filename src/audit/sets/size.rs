//! How large the sets of an attempt may be.

use ganglab_generate::{between, Random};
use ganglab_model::{TaskSet, Time, MAX_TIME};

use super::ranges::Ranges;

/// A fresh task has at least this period.
pub(crate) const SHORTEST_PERIOD: Time = 2;
/// Changes may take a period to this many times that of the [`Size`].
pub(crate) const PERIOD_GROWTH: u64 = 2;
/// The attempts come in stages of this many. Each further size is held back for twice as many
/// stages as the one before.
const ATTEMPTS_PER_STAGE: u64 = 24;
/// The place in [`SIZES`] of the largest that is drawn after a find.
const LARGEST_AFTER_A_FIND: u64 = 4;

/// The same for a set that is to be enlarged.
const LARGEST_TO_ENLARGE: u64 = 3;

/// The largest sets of one attempt.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Size {
    pub tasks: u64,
    pub processors: u64,
    pub period: Time,
}

/// The sizes of sets. The first attempts take only the first few.
const SIZES: [Size; 6] = [
    Size {
        tasks: 2,
        processors: 3,
        period: 6,
    },
    Size {
        tasks: 3,
        processors: 4,
        period: 8,
    },
    Size {
        tasks: 3,
        processors: 4,
        period: 12,
    },
    Size {
        tasks: 4,
        processors: 6,
        period: 12,
    },
    Size {
        tasks: 5,
        processors: 8,
        period: 20,
    },
    Size {
        tasks: 8,
        processors: 16,
        period: 50,
    },
];

impl Size {
    /// Whether some set of the largest size is within the ranges.
    pub(crate) fn any_is_within(ranges: &Ranges) -> bool {
        let largest = SIZES[SIZES.len() - 1];
        ranges.tasks.low <= largest.tasks
            && ranges.processors.low <= largest.processors
            && ranges.periods.low <= largest.period
    }

    /// The size of the attempt at `index`. The first stages take the first two of [`SIZES`].
    pub(crate) fn draw(random: &mut Random, index: u64) -> Self {
        let stage = index / ATTEMPTS_PER_STAGE;
        let reached = u64::from((stage + 2).ilog2());
        Self::draw_up_to(random, reached.min(SIZES.len() as u64 - 1))
    }

    /// The size of an attempt that follows a find, and has at most so many `tasks`.
    pub(crate) fn draw_after_a_find(random: &mut Random, tasks: u64) -> Self {
        let mut size = Self::draw_up_to(random, LARGEST_AFTER_A_FIND);
        size.tasks = size.tasks.min(tasks);
        size
    }

    /// The size of a set that is to be enlarged.
    pub(crate) fn draw_to_enlarge(random: &mut Random) -> Self {
        Self::draw_up_to(random, LARGEST_TO_ENLARGE)
    }

    /// The middle sizes come most often: large sets hide a flaw, and cost the most.
    fn draw_up_to(random: &mut Random, last: u64) -> Self {
        let first = between(random, 0, last);
        let second = between(random, 1, last + 1);
        let place = first.midpoint(second).min(last);
        SIZES[place as usize]
    }

    /// The size of a set of a config.
    pub(crate) fn of(set: &TaskSet) -> Self {
        let periods = set.tasks().iter().map(|task| task.period);
        let longest = periods.max().unwrap_or(1);
        Self {
            tasks: set.tasks().len() as u64,
            processors: set.processors().into(),
            period: longest.clamp(SHORTEST_PERIOD, MAX_TIME / PERIOD_GROWTH),
        }
    }
}
