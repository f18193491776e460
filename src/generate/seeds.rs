//! Named, portable random streams.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Uniform};
use sha2::{Digest, Sha256};

/// The generator behind every draw. Its output is the same on every platform.
pub type Random = ChaCha8Rng;

/// A key for 2^64 independent streams.
#[derive(Debug, Clone, Copy)]
pub struct Seed([u8; 32]);

impl Seed {
    /// The key that is the SHA-256 of `text`.
    pub fn of(text: &str) -> Self {
        Self(Sha256::digest(text).into())
    }

    pub fn stream(self, index: u64) -> Random {
        let mut random = Random::from_seed(self.0);
        random.set_stream(index);
        random
    }
}

/// Uniform on [0, 1).
pub(crate) fn unit_interval(random: &mut Random) -> f64 {
    (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64
}

/// Uniform on `low..=high`, without bias. An empty range gives `low`.
pub fn between(random: &mut Random, low: u64, high: u64) -> u64 {
    Uniform::new_inclusive(low, high).map_or(low, |range| range.sample(random))
}

/// Values that are drawn in proportion to their weights.
#[derive(Debug, Clone)]
pub(crate) struct Weighted {
    pub values: Vec<u64>,
    /// The running sum of the weights.
    sums: Vec<f64>,
}

impl Weighted {
    /// Leaves out the values of weight zero. `None` if that leaves nothing.
    pub fn new(pairs: impl IntoIterator<Item = (u64, f64)>) -> Option<Self> {
        let (mut values, mut sums, mut sum) = (Vec::new(), Vec::new(), 0.0);
        for (value, weight) in pairs.into_iter().filter(|pair| pair.1 > 0.0) {
            sum += weight;
            values.push(value);
            sums.push(sum);
        }
        (!values.is_empty()).then_some(Self { values, sums })
    }

    pub fn draw(&self, random: &mut Random) -> u64 {
        let last = self.values.len() - 1;
        let point = unit_interval(random) * self.sums[last];
        self.values[self.sums[..last].partition_point(|&sum| sum <= point)]
    }
}
