//! The cheapest set of tasks that can run together and takes up enough processors.
//!
//! The *cost* of a set is the sum of the dual values of its tasks. A task is named by its place in
//! the list of widths.

use num_traits::Num;

use ganglab_model::{OutOfBudget, Quota};

use crate::cost::CELLS_PER_UNIT;

/// Which sets of tasks count: those within the capacity that meet one of the ends.
#[derive(Debug, Clone)]
pub(crate) struct Knapsack {
    pub widths: Vec<u32>,
    pub capacity: u32,
    pub ends: Vec<End>,
}

/// A set meets this if it lies within the `leading` tasks, and is at least `least_width` wide.
#[derive(Debug, Clone, Copy)]
pub(crate) struct End {
    pub leading: usize,
    pub least_width: u32,
}

/// A set of tasks, and the sum of their dual values.
pub(crate) struct CheapestSet<T> {
    pub cost: T,
    pub set: Vec<usize>,
}

impl Knapsack {
    /// The sets whose widths total from `least_width` to `capacity`.
    pub fn new(widths: Vec<u32>, least_width: u32, capacity: u32) -> Self {
        let end = End {
            leading: widths.len(),
            least_width,
        };
        Self {
            ends: vec![end],
            capacity: capacity.min(widths.iter().sum()),
            widths,
        }
    }

    /// The size of its table.
    pub fn cells(&self) -> usize {
        (self.widths.len() + 1) * (self.capacity as usize + 1)
    }

    /// The cheapest set, if any set counts. `unreachable` stands for the cost of a total width that
    /// no set has. Half of it must be above the cost of any set, and below what is left of it once
    /// any dual values are added.
    pub fn cheapest<T: Num + PartialOrd + Clone>(
        &self,
        duals: &[T],
        unreachable: T,
        quota: &mut Quota,
    ) -> Result<Option<CheapestSet<T>>, OutOfBudget> {
        let looked_up = self.ends.len() * (self.widths.len() + self.capacity as usize);
        quota.spend(1 + (self.cells() + looked_up) / CELLS_PER_UNIT)?;
        let mut table = Table::new(self, unreachable);
        let mut best = None;
        for leading in 0..=self.widths.len() {
            if leading > 0 {
                let task = leading - 1;
                table.add_task(task, self.widths[task], &duals[task]);
            }
            for (place, end) in self.ends.iter().enumerate() {
                if end.leading == leading {
                    table.improve(&mut best, place, end.least_width);
                }
            }
        }
        let Some(best) = best else {
            return Ok(None);
        };
        let leading = self.ends[best.end].leading;
        Ok(Some(CheapestSet {
            cost: best.cost,
            set: table.set_of(&self.widths[..leading], best.total),
        }))
    }
}

/// The cheapest set of some total width, among those that meet one of the ends.
struct Choice<T> {
    cost: T,
    /// The place of that end in the list.
    end: usize,
    total: usize,
}

impl<T: PartialOrd> Choice<T> {
    /// Ties go to the earlier end, and then to the set that was found first, which is the narrower.
    fn loses_to(&self, dual: &T, end: usize) -> bool {
        *dual < self.cost || (*dual == self.cost && end < self.end)
    }
}

/// The dynamic program, with a column for each total width.
struct Table<T> {
    columns: usize,
    /// The least cost of each total width, among the tasks so far.
    least: Vec<T>,
    /// The same without the last of those tasks.
    before: Vec<T>,
    /// Task by task, whether it is in the cheapest set of each total among the tasks up to it.
    taken: Vec<bool>,
    /// Some set has a total if and only if its least cost is below this.
    reachable_below: T,
}

impl<T: Num + PartialOrd + Clone> Table<T> {
    /// With no task yet, so that only the total 0 is reached.
    fn new(sets: &Knapsack, unreachable: T) -> Self {
        let columns = sets.capacity as usize + 1;
        let two = T::one() + T::one();
        let reachable_below = unreachable.clone() / two;
        let mut least = vec![unreachable; columns];
        least[0] = T::zero();
        Self {
            columns,
            before: least.clone(),
            least,
            taken: vec![false; sets.widths.len() * columns],
            reachable_below,
        }
    }

    fn add_task(&mut self, task: usize, width: u32, dual: &T) {
        std::mem::swap(&mut self.least, &mut self.before);
        let taken = &mut self.taken[task * self.columns..][..self.columns];
        fill_row(&self.before, &mut self.least, taken, width as usize, dual);
    }

    /// Replaces `best` by any better set of the tasks so far that meets an end.
    fn improve(&self, best: &mut Option<Choice<T>>, end: usize, least_width: u32) {
        for total in least_width as usize..self.columns {
            let dual = &self.least[total];
            let is_reached = *dual < self.reachable_below;
            if is_reached && best.as_ref().is_none_or(|best| best.loses_to(dual, end)) {
                *best = Some(Choice {
                    cost: dual.clone(),
                    end,
                    total,
                });
            }
        }
    }

    /// The cheapest set of a total width among the leading tasks, which have these `widths`.
    fn set_of(&self, widths: &[u32], mut total: usize) -> Vec<usize> {
        let mut set = Vec::new();
        for (task, &width) in widths.iter().enumerate().rev() {
            if self.taken[task * self.columns + total] {
                set.push(task);
                total -= width as usize;
            }
        }
        set
    }
}

/// The recurrence: `after[total] = min(before[total], before[total − width] + dual)`.
fn fill_row<T: Num + PartialOrd + Clone>(
    before: &[T],
    after: &mut [T],
    taken: &mut [bool],
    width: usize,
    dual: &T,
) {
    let width = width.min(before.len());
    after[..width].clone_from_slice(&before[..width]);
    let cells = after[width..].iter_mut().zip(&mut taken[width..]);
    let sources = before[width..].iter().zip(before);
    for ((cell, taken), (without, rest)) in cells.zip(sources) {
        let with = rest.clone() + dual.clone();
        *taken = with < *without;
        *cell = if *taken { with } else { without.clone() };
    }
}
