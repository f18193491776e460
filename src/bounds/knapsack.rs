//! The cheapest set of tasks that can run together and takes up enough processors.

use num_traits::Num;

use crate::model::Quota;

/// The largest table, in cells.
const CELLS: usize = 1 << 24;

/// Which sets of tasks count.
#[derive(Debug, Clone)]
pub(super) struct Knapsack {
    pub widths: Vec<u32>,
    pub capacity: u32,
    /// A set counts if, for one of these pairs, it lies within that many leading tasks and is at least that wide.
    pub ends: Vec<(usize, u32)>,
}

impl Knapsack {
    /// The sets whose widths total from `least` to `capacity`.
    pub fn new(widths: Vec<u32>, least: u32, capacity: u32) -> Self {
        Self { ends: vec![(widths.len(), least)], capacity: capacity.min(widths.iter().sum()), widths }
    }

    /// The cheapest set and its price, if any set counts. `never` is far above any price, even less all prices.
    pub fn cheapest<T: Num + PartialOrd + Clone>(
        &self,
        prices: &[T],
        never: T,
        quota: &mut Quota,
    ) -> Option<Option<(T, Vec<usize>)>> {
        let (columns, half) = (self.capacity as usize + 1, never.clone() / (T::one() + T::one()));
        let cells = Some((self.widths.len() + 1) * columns).filter(|&cells| cells <= CELLS)?;
        quota.spend(1 + cells / 256)?;
        // Row i has the least price of each total width among the first i tasks.
        let mut table = vec![never; cells];
        table[0] = T::zero();
        for (i, (&width, price)) in self.widths.iter().zip(prices).enumerate() {
            let (before, row) = table[i * columns..(i + 2) * columns].split_at_mut(columns);
            let width = columns.min(width as usize);
            row[..width].clone_from_slice(&before[..width]);
            for ((cell, without), rest) in row[width..].iter_mut().zip(&before[width..]).zip(&*before) {
                let with = rest.clone() + price.clone();
                *cell = if with < *without { with } else { without.clone() };
            }
        }
        let counted = self
            .ends
            .iter()
            .flat_map(|&(row, least)| (least as usize..columns).map(move |total| row * columns + total));
        let best = counted.filter(|&cell| table[cell] < half).reduce(|a, b| if table[b] < table[a] { b } else { a });
        Some(best.map(|best| {
            let (mut cell, mut set) = (best, Vec::new());
            for i in (0..best / columns).rev() {
                let taken = table[cell] != table[cell - columns];
                set.extend(taken.then_some(i));
                cell -= columns + if taken { self.widths[i] as usize } else { 0 };
            }
            (table[best].clone(), set)
        }))
    }
}
