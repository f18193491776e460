//! The simplex method for linear programs with a row per task and a column per set of tasks.
//!
//! There are far too many sets to list, so the best next column comes from a knapsack. The
//! response-time analysis solves each program many times with a new right-hand side, and restarts
//! from the last basis. General solvers offer neither cheaply. In floats the result only proposes;
//! callers check it in integers.

use super::knapsack::{Knapsack, CELLS_PER_UNIT};
use super::scalar::Scalar;
use crate::model::Quota;

/// A set of tasks, and what one tick of it earns.
#[derive(Debug, Clone)]
pub(super) struct Column<T> {
    pub set: Vec<usize>,
    gain: T,
}

/// Maximises Σ gain · x_S over x ≥ 0, subject to Σ x_S = b_i over the sets that hold task i.
pub(super) struct Simplex<'a, T> {
    sets: &'a Knapsack,
    gain: T,
    /// The columns seen so far. The first hold one task each.
    columns: Vec<Column<T>>,
    basis: Vec<usize>,
    /// Column by column.
    inverse: Vec<Vec<T>>,
    values: Vec<T>,
    pub prices: Vec<T>,
}

impl<'a, T: Scalar> Simplex<'a, T> {
    /// Each of the `sets` earns `gain`, and each task on its own earns `alone`. `None` if the quota
    /// does not pay for the inverse of the basis, which is dense.
    pub fn new(sets: &'a Knapsack, gain: T, alone: T, quota: &mut Quota) -> Option<Self> {
        let rows = sets.widths.len();
        quota.spend_or_none(T::COST * rows * rows / CELLS_PER_UNIT)?;
        let unit = |i: usize| {
            (0..rows)
                .map(|j| if i == j { T::one() } else { T::zero() })
                .collect()
        };
        Some(Self {
            sets,
            gain,
            columns: (0..rows)
                .map(|i| Column {
                    set: vec![i],
                    gain: alone.clone(),
                })
                .collect(),
            basis: (0..rows).collect(),
            inverse: (0..rows).map(unit).collect(),
            values: vec![T::zero(); rows],
            prices: vec![alone; rows],
        })
    }

    /// The sets in use, each with its x.
    pub fn solution(&self) -> impl Iterator<Item = (&Column<T>, &T)> {
        self.basis
            .iter()
            .map(|&column| &self.columns[column])
            .zip(&self.values)
    }

    pub fn objective(&self) -> T {
        self.solution().fold(T::zero(), |sum, (column, value)| {
            sum + column.gain.clone() * value.clone()
        })
    }

    /// Solves it for the right-hand side `limits`, or stops once the objective is above `enough`.
    /// `None` if the quota ran out, or if rounding left no pivot.
    pub fn solve(&mut self, limits: &[T], enough: Option<T>, quota: &mut Quota) -> Option<()> {
        self.forget_columns();
        self.values.fill(T::zero());
        for (column, limit) in self.inverse.iter().zip(limits) {
            subtract(&mut self.values, &-limit.clone(), column);
        }
        self.restore_feasibility(quota)?;
        while enough
            .as_ref()
            .is_none_or(|enough| self.objective() <= *enough)
        {
            let Some(entering) = self.entering(quota)? else {
                break;
            };
            let direction = self.direction(entering);
            let ratio = |row: usize| self.values[row].clone() / direction[row].clone();
            let leaving = least(
                (0..direction.len()).filter(|&row| direction[row] > T::tolerance()),
                ratio,
            )?;
            self.pivot(leaving, entering, direction, quota)?;
        }
        Some(())
    }

    /// Keeps the single tasks and the basis. The dual method looks at every column, and the
    /// knapsack finds any that is needed again.
    fn forget_columns(&mut self) {
        let rows = self.basis.len();
        let mut sets = self.columns.split_off(rows);
        for column in self.basis.iter_mut().filter(|column| **column >= rows) {
            self.columns.push(Column {
                set: std::mem::take(&mut sets[*column - rows].set),
                gain: self.gain.clone(),
            });
            *column = self.columns.len() - 1;
        }
    }

    /// The dual simplex method, over the columns seen so far.
    fn restore_feasibility(&mut self, quota: &mut Quota) -> Option<()> {
        let negative = |values: &[T]| {
            least(
                (0..values.len()).filter(|&row| values[row] < -T::tolerance()),
                |row| values[row].clone(),
            )
        };
        while let Some(leaving) = negative(&self.values) {
            let row: Vec<T> = self
                .inverse
                .iter()
                .map(|column| column[leaving].clone())
                .collect();
            let slopes: Vec<T> = self
                .columns
                .iter()
                .map(|column| total(&row, &column.set))
                .collect();
            let falling = (0..slopes.len()).filter(|&column| slopes[column] < -T::tolerance());
            let entering = least(falling, |column| {
                self.profit(column) / slopes[column].clone()
            })?;
            self.pivot(leaving, entering, self.direction(entering), quota)?;
        }
        Some(())
    }

    fn profit(&self, column: usize) -> T {
        self.columns[column].gain.clone() - total(&self.prices, &self.columns[column].set)
    }

    /// A column that improves the solution, if there is one.
    fn entering(&mut self, quota: &mut Quota) -> Option<Option<usize>> {
        let alone = (0..self.basis.len()).filter(|&task| self.profit(task) > T::tolerance());
        if let Some(task) = least(alone, |task| -self.profit(task)) {
            return Some(Some(task));
        }
        let cheapest = T::cheapest(self.sets, &self.prices, quota)?;
        Some(
            cheapest
                .filter(|(price, _)| self.gain.clone() - price.clone() > T::tolerance())
                .map(|(_, set)| {
                    self.columns.push(Column {
                        set,
                        gain: self.gain.clone(),
                    });
                    self.columns.len() - 1
                }),
        )
    }

    fn direction(&self, column: usize) -> Vec<T> {
        let mut direction = vec![T::zero(); self.basis.len()];
        self.columns[column]
            .set
            .iter()
            .for_each(|&task| subtract(&mut direction, &-T::one(), &self.inverse[task]));
        direction
    }

    fn pivot(
        &mut self,
        leaving: usize,
        entering: usize,
        direction: Vec<T>,
        quota: &mut Quota,
    ) -> Option<()> {
        let rows = direction.len();
        // It goes over the columns of the inverse that change, and those that made up the
        // direction.
        let changing = self
            .inverse
            .iter()
            .filter(|column| !column[leaving].is_zero())
            .count();
        let operations = rows * (changing + self.columns[entering].set.len());
        quota.spend_or_none(8 + T::COST * operations / CELLS_PER_UNIT)?;
        let profit = self.profit(entering);
        for column in self
            .inverse
            .iter_mut()
            .chain([&mut self.values])
            .filter(|column| !column[leaving].is_zero())
        {
            let amount = column[leaving].clone() / direction[leaving].clone();
            subtract(column, &amount, &direction);
            column[leaving] = amount;
        }
        for (price, column) in self.prices.iter_mut().zip(&self.inverse) {
            *price = price.clone() + profit.clone() * column[leaving].clone();
        }
        self.basis[leaving] = entering;
        Some(())
    }
}

fn subtract<T: Scalar>(from: &mut [T], times: &T, other: &[T]) {
    from.iter_mut()
        .zip(other)
        .for_each(|(cell, other)| *cell = cell.clone() - times.clone() * other.clone());
}

fn total<T: Scalar>(values: &[T], set: &[usize]) -> T {
    set.iter()
        .fold(T::zero(), |sum, &task| sum + values[task].clone())
}

/// The first of `items` with the least key.
fn least<T: PartialOrd>(
    items: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> T,
) -> Option<usize> {
    items
        .map(|item| (key(item), item))
        .reduce(|a, b| if b.0 < a.0 { b } else { a })
        .map(|entry| entry.1)
}
