//! The random choices of a search. They are the same in every run, and on every platform.

use ganglab_generate::{between, Random, Seed};
use ganglab_model::Rank;

pub(crate) struct Draws(Random);

impl Draws {
    /// Those of the search with this name.
    pub fn of(search: &str) -> Self {
        Self(Seed::of(search).stream(0))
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

    /// Exponentially distributed, with mean 1.
    pub fn exponential(&mut self) -> f64 {
        const STEPS: u64 = 1 << 24;
        -libm::log(self.between(1, STEPS) as f64 / STEPS as f64)
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.position(choices.len())]
    }
}
