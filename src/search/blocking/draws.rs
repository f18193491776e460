//! The random choices of the search. Every time is drawn as a share of a task's own times, or from
//! the events of a run, so the size of a tick makes no difference.

use ganglab_generate::{between, Random, Seed};
use ganglab_model::{Rank, Time};

use super::plan::{Instant, PlayedJob};

/// So that short times are likely, one is halved up to this many times.
const MOST_HALVINGS: u64 = 8;

pub(super) struct Draws(Random);

impl Draws {
    pub fn new() -> Self {
        Self(Seed::of("blocking").stream(0))
    }

    /// Both ends are included.
    pub fn between(&mut self, low: u64, high: u64) -> u64 {
        between(&mut self.0, low, high)
    }

    pub fn position(&mut self, count: usize) -> usize {
        self.between(0, count as u64 - 1) as usize
    }

    pub fn rank(&mut self, count: usize) -> Rank {
        Rank::new(self.position(count))
    }

    pub fn one_in(&mut self, count: u64) -> bool {
        self.between(1, count) == 1
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.position(choices.len())]
    }

    /// From one tick to the whole, with every magnitude about as likely.
    pub fn part_of(&mut self, whole: Time) -> Instant {
        let longest = whole >> self.between(0, MOST_HALVINGS);
        self.between(1, longest.max(1)) as Instant
    }

    /// The release, start or end of some job of a run.
    pub fn event(&mut self, run: &[PlayedJob]) -> Instant {
        let job = self.one_of(run);
        let start = job.start.unwrap_or(job.release);
        let end = start + job.actual as Instant;
        self.one_of(&[job.release, start, end, end])
    }
}
