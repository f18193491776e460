//! Finds the next job that fits without passing over all those that do not.

use ganglab_model::Rank;

/// The widths of some jobs by rank, in a tree in which each node has the least width below it.
#[derive(Debug, Default)]
pub(crate) struct Backlog {
    least: Vec<u32>,
}

impl Backlog {
    const ABSENT: u32 = u32::MAX;

    pub fn new(ranks: usize) -> Self {
        Self {
            least: vec![Self::ABSENT; 2 * (ranks + 1).next_power_of_two()],
        }
    }

    /// Enters a job with its width, or takes it out.
    pub fn set(&mut self, rank: Rank, width: Option<u32>) {
        let mut node = self.least.len() / 2 + rank.index();
        self.least[node] = width.unwrap_or(Self::ABSENT);
        while node > 1 {
            node /= 2;
            self.least[node] = self.least[2 * node].min(self.least[2 * node + 1]);
        }
    }

    /// The first rank from `from` on whose job is no wider than `free`.
    pub fn first_fit(&self, from: usize, free: u32) -> Option<Rank> {
        let leaves = self.least.len() / 2;
        let mut node = leaves + from;
        while self.least[node] > free {
            // The next subtree to the right, if there is one.
            node = Some((node + 1) >> (node + 1).trailing_zeros()).filter(|&next| next > 1)?;
        }
        while node < leaves {
            node = 2 * node + usize::from(self.least[2 * node] > free);
        }
        Some(Rank::new(node - leaves))
    }
}
