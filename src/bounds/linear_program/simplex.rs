//! The simplex method for linear programs with a row per task and a column per set of tasks.
//!
//! There are far too many sets to list, so the best next column comes from a knapsack. The
//! response-time analysis solves each program many times with a new right-hand side, and restarts
//! from the last basis. General solvers offer neither cheaply. In floats the result only proposes;
//! callers check it in integers.

use ganglab_model::{OutOfBudget, Quota};

use super::knapsack::{CheapestSet, Knapsack};
use super::scalar::Scalar;
use crate::cost::CELLS_PER_UNIT;

/// The units of budget that a pivot costs however small the program is. It only affects reach.
const PIVOT_COST: usize = 8;
/// Allocating a cell takes as long as this many operations on it.
const COST_OF_NEW_MEMORY: usize = 4;
/// These programs are highly degenerate, so the method can cycle. It gives up after this many
/// pivots for each row, however large the budget is.
const MOST_PIVOTS_PER_ROW: usize = 500;

/// The sets of tasks that can run together. A *member* of a set is a task at some rate. The first
/// members are the tasks themselves, at rate 1.
pub(crate) trait Sets<T> {
    fn tasks(&self) -> usize;

    fn task_of(&self, member: usize) -> usize;

    /// `value` times the rate of a member.
    fn at_rate(&self, member: usize, value: T) -> T;

    /// The cheapest set, if there is any. A member costs its task's dual value times its rate.
    fn cheapest_set(
        &self,
        duals: &[T],
        quota: &mut Quota,
    ) -> Result<Option<CheapestSet<T>>, OutOfBudget>;
}

/// Rigid tasks have one rate.
impl<T: Scalar> Sets<T> for Knapsack {
    fn tasks(&self) -> usize {
        self.widths.len()
    }

    #[inline]
    fn task_of(&self, member: usize) -> usize {
        member
    }

    #[inline]
    fn at_rate(&self, _: usize, value: T) -> T {
        value
    }

    fn cheapest_set(
        &self,
        duals: &[T],
        quota: &mut Quota,
    ) -> Result<Option<CheapestSet<T>>, OutOfBudget> {
        T::cheapest(self, duals, quota)
    }
}

/// A set of members, and what one tick of it earns.
#[derive(Debug, Clone)]
pub(crate) struct Column<T> {
    pub set: Vec<usize>,
    gain: T,
}

/// How a run of pivots ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub(crate) enum Progress {
    /// It got as far as it was asked to.
    Solved,
    /// Rounding left no pivot, or there were so many that they probably go round in a cycle.
    Stuck,
}

/// Maximises Σ gain · x_S over x ≥ 0, subject to Σ rate · x_S = b_i over the sets that hold
/// task i.
pub(crate) struct Simplex<'a, T, S = Knapsack> {
    sets: &'a S,
    gain: T,
    /// The columns seen so far. The first hold one task each.
    columns: Vec<Column<T>>,
    /// The basic column of each row.
    basis: Vec<usize>,
    /// The inverse of the basis, column by column.
    inverse: Vec<Vec<T>>,
    /// The x of each basic column.
    values: Vec<T>,
    /// The dual value of each task.
    pub duals: Vec<T>,
}

impl<'a, T: Scalar, S: Sets<T>> Simplex<'a, T, S> {
    /// Each of the `sets` earns `gain`, and each task on its own earns `gain_alone`. The quota pays
    /// for the inverse of the basis, which is dense.
    pub fn new(
        sets: &'a S,
        gain: T,
        gain_alone: T,
        quota: &mut Quota,
    ) -> Result<Self, OutOfBudget> {
        let rows = sets.tasks();
        quota.spend(COST_OF_NEW_MEMORY * T::COST * rows * rows / CELLS_PER_UNIT)?;
        let alone = |task: usize| Column {
            set: vec![task],
            gain: gain_alone.clone(),
        };
        Ok(Self {
            sets,
            gain,
            columns: (0..rows).map(alone).collect(),
            basis: (0..rows).collect(),
            inverse: (0..rows).map(|row| unit_vector(rows, row)).collect(),
            values: vec![T::zero(); rows],
            duals: vec![gain_alone; rows],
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
        let mut sum = T::zero();
        for (column, value) in self.solution() {
            sum = sum + column.gain.clone() * value.clone();
        }
        sum
    }

    /// Solves it for the right-hand side `limits`, or stops once the objective is above `enough`.
    pub fn solve(
        &mut self,
        limits: &[T],
        enough: Option<T>,
        quota: &mut Quota,
    ) -> Result<Progress, OutOfBudget> {
        self.forget_columns();
        self.values.fill(T::zero());
        for (column, limit) in self.inverse.iter().zip(limits) {
            add_multiple(&mut self.values, limit, column);
        }
        match self.restore_feasibility(quota)? {
            Progress::Solved => self.improve(enough, quota),
            Progress::Stuck => Ok(Progress::Stuck),
        }
    }

    /// Keeps the single tasks and the basis. The dual method looks at every column, and the
    /// knapsack finds any that is needed again.
    fn forget_columns(&mut self) {
        let rows = self.basis.len();
        let mut generated = self.columns.split_off(rows);
        for row in 0..rows {
            let column = self.basis[row];
            if column >= rows {
                let set = std::mem::take(&mut generated[column - rows].set);
                self.basis[row] = self.add_column(set);
            }
        }
    }

    fn add_column(&mut self, set: Vec<usize>) -> usize {
        let gain = self.gain.clone();
        self.columns.push(Column { set, gain });
        self.columns.len() - 1
    }

    /// The dual simplex method, over the columns seen so far. It ends when no x is negative.
    fn restore_feasibility(&mut self, quota: &mut Quota) -> Result<Progress, OutOfBudget> {
        for _ in 0..self.most_pivots() {
            let Some(leaving) = self.most_negative_row() else {
                return Ok(Progress::Solved);
            };
            let Some(entering) = self.dual_ratio_test(leaving) else {
                return Ok(Progress::Stuck);
            };
            let direction = self.direction(entering);
            self.pivot(leaving, entering, &direction, quota)?;
        }
        Ok(Progress::Stuck)
    }

    fn most_pivots(&self) -> usize {
        MOST_PIVOTS_PER_ROW * (self.basis.len() + 1)
    }

    fn most_negative_row(&self) -> Option<usize> {
        let negative = (0..self.values.len()).filter(|&row| self.values[row] < -T::tolerance());
        least(negative, |row| self.values[row].clone())
    }

    /// The column that can take the place of a negative row, and leaves no column profitable.
    fn dual_ratio_test(&self, leaving: usize) -> Option<usize> {
        let row: Vec<T> = self
            .inverse
            .iter()
            .map(|column| column[leaving].clone())
            .collect();
        let slopes: Vec<T> = self
            .columns
            .iter()
            .map(|column| self.total(&row, &column.set))
            .collect();
        let falling = (0..slopes.len()).filter(|&column| slopes[column] < -T::tolerance());
        least(falling, |column| {
            self.profit(column) / slopes[column].clone()
        })
    }

    /// The primal simplex method, up to the optimum or to an objective above `enough`.
    fn improve(&mut self, enough: Option<T>, quota: &mut Quota) -> Result<Progress, OutOfBudget> {
        for _ in 0..self.most_pivots() {
            if enough
                .as_ref()
                .is_some_and(|enough| self.objective() > *enough)
            {
                return Ok(Progress::Solved);
            }
            let Some(entering) = self.entering(quota)? else {
                return Ok(Progress::Solved);
            };
            let direction = self.direction(entering);
            let Some(leaving) = self.ratio_test(&direction) else {
                return Ok(Progress::Stuck);
            };
            self.pivot(leaving, entering, &direction, quota)?;
        }
        Ok(Progress::Stuck)
    }

    /// The row whose x reaches 0 first along `direction`.
    fn ratio_test(&self, direction: &[T]) -> Option<usize> {
        let falling = (0..direction.len()).filter(|&row| direction[row] > T::tolerance());
        least(falling, |row| {
            self.values[row].clone() / direction[row].clone()
        })
    }

    /// The reduced cost: what a column earns, less the dual values of its tasks.
    fn profit(&self, column: usize) -> T {
        let Column { set, gain } = &self.columns[column];
        gain.clone() - self.total(&self.duals, set)
    }

    /// The sum over a set of each member's rate times the value of its task.
    fn total(&self, values: &[T], set: &[usize]) -> T {
        let mut sum = T::zero();
        for &member in set {
            let value = values[self.sets.task_of(member)].clone();
            sum = sum + self.sets.at_rate(member, value);
        }
        sum
    }

    /// A column that improves the solution, if there is one. Single tasks are tried first.
    fn entering(&mut self, quota: &mut Quota) -> Result<Option<usize>, OutOfBudget> {
        let alone = (0..self.basis.len()).filter(|&task| self.profit(task) > T::tolerance());
        if let Some(task) = least(alone, |task| -self.profit(task)) {
            return Ok(Some(task));
        }
        let Some(cheapest) = self.sets.cheapest_set(&self.duals, quota)? else {
            return Ok(None);
        };
        let profit = self.gain.clone() - cheapest.cost;
        if profit > T::tolerance() {
            Ok(Some(self.add_column(cheapest.set)))
        } else {
            Ok(None)
        }
    }

    /// By how much the x of each row falls for each tick of `column`.
    fn direction(&self, column: usize) -> Vec<T> {
        let mut direction = vec![T::zero(); self.basis.len()];
        for &member in &self.columns[column].set {
            let rate = self.sets.at_rate(member, T::one());
            add_multiple(
                &mut direction,
                &rate,
                &self.inverse[self.sets.task_of(member)],
            );
        }
        direction
    }

    fn pivot(
        &mut self,
        leaving: usize,
        entering: usize,
        direction: &[T],
        quota: &mut Quota,
    ) -> Result<(), OutOfBudget> {
        quota.spend(self.pivot_cost(leaving, entering))?;
        let profit = self.profit(entering);
        for column in &mut self.inverse {
            eliminate(column, leaving, direction);
        }
        eliminate(&mut self.values, leaving, direction);
        for (dual, column) in self.duals.iter_mut().zip(&self.inverse) {
            *dual = dual.clone() + profit.clone() * column[leaving].clone();
        }
        self.basis[leaving] = entering;
        Ok(())
    }

    /// A pivot goes over the columns of the inverse that change, and those that made up the
    /// direction.
    fn pivot_cost(&self, leaving: usize, entering: usize) -> usize {
        let changing = self
            .inverse
            .iter()
            .filter(|column| !column[leaving].is_zero())
            .count();
        let summed = self.columns[entering].set.len();
        let operations = self.basis.len() * (changing + summed);
        PIVOT_COST + T::COST * operations / CELLS_PER_UNIT
    }
}

fn unit_vector<T: Scalar>(length: usize, one_at: usize) -> Vec<T> {
    let mut vector = vec![T::zero(); length];
    vector[one_at] = T::one();
    vector
}

/// Puts a column in terms of the basis that a pivot on the row `leaving` gives.
#[inline]
fn eliminate<T: Scalar>(column: &mut [T], leaving: usize, direction: &[T]) {
    if column[leaving].is_zero() {
        return;
    }
    let amount = column[leaving].clone() / direction[leaving].clone();
    add_multiple(column, &-amount.clone(), direction);
    column[leaving] = amount;
}

fn add_multiple<T: Scalar>(to: &mut [T], times: &T, other: &[T]) {
    for (cell, other) in to.iter_mut().zip(other) {
        *cell = cell.clone() + times.clone() * other.clone();
    }
}

/// The first of `items` with the least key.
fn least<T: PartialOrd>(
    mut items: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> T,
) -> Option<usize> {
    let mut best = items.next()?;
    let mut best_key = key(best);
    for item in items {
        let item_key = key(item);
        if item_key < best_key {
            best = item;
            best_key = item_key;
        }
    }
    Some(best)
}
