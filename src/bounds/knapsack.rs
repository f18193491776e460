//! The cheapest set of tasks that can run together and takes up enough processors.

use num_traits::Num;

use crate::model::Quota;

/// The cells of the table that one unit of budget pays for, with prices that fit a machine word.
pub(super) const CELLS_PER_UNIT: usize = 256;

/// Which sets of tasks count.
#[derive(Debug, Clone)]
pub(super) struct Knapsack {
    pub widths: Vec<u32>,
    pub capacity: u32,
    /// A set counts if, for one of these pairs, it lies within that many leading tasks and is at
    /// least that wide.
    pub ends: Vec<(usize, u32)>,
}

impl Knapsack {
    /// The sets whose widths total from `least` to `capacity`.
    pub fn new(widths: Vec<u32>, least: u32, capacity: u32) -> Self {
        Self {
            ends: vec![(widths.len(), least)],
            capacity: capacity.min(widths.iter().sum()),
            widths,
        }
    }

    /// The size of its table.
    pub fn cells(&self) -> usize {
        (self.widths.len() + 1) * (self.capacity as usize + 1)
    }

    /// The cheapest set and its price, if any set counts. `never` is far above any price, even less
    /// all prices.
    pub fn cheapest<T: Num + PartialOrd + Clone>(
        &self,
        prices: &[T],
        never: T,
        quota: &mut Quota,
    ) -> Option<Option<(T, Vec<usize>)>> {
        quota.spend_or_none(1 + self.cells() / CELLS_PER_UNIT)?;
        let columns = self.capacity as usize + 1;
        let reachable_below = never.clone() / (T::one() + T::one());
        // The least price of each total width among the tasks so far, and whether each task is part
        // of that.
        let mut least = vec![never; columns];
        least[0] = T::zero();
        let mut before = least.clone();
        let mut taken = vec![false; self.widths.len() * columns];
        let mut best: Option<Choice<T>> = None;
        for leading in 0..=self.widths.len() {
            if let Some(task) = leading.checked_sub(1) {
                std::mem::swap(&mut least, &mut before);
                let taken = &mut taken[task * columns..][..columns];
                add_task(
                    &before,
                    &mut least,
                    taken,
                    self.widths[task] as usize,
                    &prices[task],
                );
            }
            for (end, &(_, narrowest)) in self
                .ends
                .iter()
                .enumerate()
                .filter(|entry| entry.1 .0 == leading)
            {
                for total in
                    (narrowest as usize..columns).filter(|&total| least[total] < reachable_below)
                {
                    // Ties go to the earlier end, and then to the narrower set.
                    if best
                        .as_ref()
                        .is_none_or(|best| (&least[total], end) < (&best.price, best.end))
                    {
                        best = Some(Choice {
                            price: least[total].clone(),
                            end,
                            total,
                        });
                    }
                }
            }
        }
        Some(best.map(
            |Choice {
                 price,
                 end,
                 mut total,
             }| {
                let mut set = Vec::new();
                for task in (0..self.ends[end].0).rev() {
                    if taken[task * columns + total] {
                        set.push(task);
                        total -= self.widths[task] as usize;
                    }
                }
                (price, set)
            },
        ))
    }
}

/// The cheapest set of some total width, among those that one of the ends counts.
struct Choice<T> {
    price: T,
    end: usize,
    total: usize,
}

/// Fills in the least prices once a further task may be taken.
fn add_task<T: Num + PartialOrd + Clone>(
    before: &[T],
    after: &mut [T],
    taken: &mut [bool],
    width: usize,
    price: &T,
) {
    let width = width.min(before.len());
    after[..width].clone_from_slice(&before[..width]);
    let cells = after[width..].iter_mut().zip(&mut taken[width..]);
    for ((cell, taken), (without, rest)) in cells.zip(before[width..].iter().zip(before)) {
        let with = rest.clone() + price.clone();
        *taken = with < *without;
        *cell = if *taken { with } else { without.clone() };
    }
}
