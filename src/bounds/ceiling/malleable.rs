//! The ceiling for tasks with a choice of widths.
//!
//! A job at width w does 1/C(w) of its work in a tick. Let each set S give some tasks one width
//! each, within m, and run for a share x_S of the time. As in [`optimal`](super::optimal), a linear
//! program finds the least Σ x_S with which each task advances by 1/T a tick. Its rows are scaled
//! by the task's least wcet C*, so a size has the *rate* C*/C(w), and a task needs C*/T.
//!
//! # Proof
//!
//! **Assumes** periodic tasks with a choice of widths, D ≤ T and no jitter, whose jobs may all take
//! their wcets. A scheduler may preempt a job, or change its width, at no cost and even between
//! ticks.
//!
//! **Claims** that if the least total Σ x_S is above 1, a job misses under every scheduler. If it
//! is at most 1 and every D = T, some scheduler meets every deadline. Nothing is claimed otherwise.
//!
//! **A total above 1.** The argument of `optimal` holds, with a tick of task i at width w worth p_i
//! times its rate. It applies to every scheduler under which a job at width w does no more than
//! 1/C(w) of its work in a tick: widths that are fixed beforehand, moldable ones, and malleable
//! ones, whose rounding only adds work.
//!
//! **A total of at most 1, with D = T.** Run each S for its share of every tick. That preempts
//! jobs, and changes their widths, between ticks and at no cost.
//!
//! Only the sizes that are faster than every narrower one are used. Any other can be replaced by a
//! narrower one with at least its rate.

use std::ops::Add;

use num_rational::BigRational;
use num_traits::Zero;

use ganglab_model::prelude::*;
use ganglab_model::{Fit, MoldableTasks, OutOfBudget, Quota, Size, Task, Time, Verdict};

use super::optimal::{exact_total, fits_greedily, padded_units, Total, GAIN, MARGIN, UNIT};
use crate::cost::CELLS_PER_UNIT;
use crate::linear_program::knapsack::CheapestSet;
use crate::linear_program::scalar::Scalar;
use crate::linear_program::simplex::{Sets, Simplex};
use crate::quick::rigid::overloaded;

pub fn verdict(problem: &MoldableTasks, quota: &mut Quota) -> Result<Verdict, OutOfBudget> {
    if overloaded(problem) {
        return Ok(Verdict::Unschedulable);
    }
    Ok(least_total(problem, quota)?.verdict(&problem.tasks))
}

fn least_total(problem: &MoldableTasks, quota: &mut Quota) -> Result<Total, OutOfBudget> {
    let rows = problem.tasks.iter().zip(problem.tables());
    let at_least_area: Vec<Task> = rows
        .map(|(task, table)| task.with_size(table.least_area()))
        .collect();
    if fits_greedily(&at_least_area, problem.processors) {
        return Ok(Total::AtMostOne);
    }
    let sets = SizedSets::of(problem);
    let mut program = Simplex::new(&sets, GAIN, GAIN, quota)?;
    // Whatever the floats have reached when they stop is only a proposal.
    let _ = program.solve(&sets.shares::<f64>(), Some(MARGIN - 1.0), quota);
    if sets.has_schedule(&program) {
        return Ok(Total::AtMostOne);
    }
    if sets.duals_refute(&program.duals, quota)? {
        return Ok(Total::AboveOne);
    }
    exact_total(&sets, &sets.shares::<BigRational>(), quota)
}

/// A task at one of its sizes.
struct Member {
    task: usize,
    size: Size,
}

/// The sets that give some tasks one width each, within the platform.
struct SizedSets<'a> {
    tasks: &'a [Task],
    /// First each task at its fastest size, and then the other sizes.
    members: Vec<Member>,
    /// The members of each task.
    of_task: Vec<Vec<usize>>,
    capacity: usize,
}

impl<'a> SizedSets<'a> {
    fn of(problem: &'a MoldableTasks) -> Self {
        let tables = problem.tables();
        let fastest = tables.iter().enumerate().map(|(task, table)| Member {
            task,
            size: table.fastest(),
        });
        let mut members: Vec<Member> = fastest.collect();
        let widest_total: usize = members
            .iter()
            .map(|member| member.size.width as usize)
            .sum();
        let mut of_task = Vec::with_capacity(tables.len());
        for (task, table) in tables.iter().enumerate() {
            let mut slower = Fit::Fastest.configurations(table);
            slower.pop();
            let first = members.len();
            members.extend(slower.into_iter().map(|size| Member { task, size }));
            of_task.push((first..members.len()).chain([task]).collect());
        }
        Self {
            tasks: &problem.tasks,
            members,
            of_task,
            capacity: widest_total.min(problem.processors as usize),
        }
    }

    /// C* of a task.
    fn least_wcet(&self, task: usize) -> Time {
        self.members[task].size.wcet
    }

    /// C*/T of each task.
    fn shares<T: Scalar>(&self) -> Vec<T> {
        let tasks = self.tasks.iter().enumerate();
        tasks
            .map(|(position, task)| T::ratio(self.least_wcet(position), task.period))
            .collect()
    }

    /// The numerator and the denominator of a member's rate.
    fn rate(&self, member: usize) -> (u128, u128) {
        let Member { task, size } = &self.members[member];
        (self.least_wcet(*task).into(), size.wcet.into())
    }

    /// The cheapest set, given what each member costs: a multiple-choice knapsack. The empty set
    /// counts, and costs nothing.
    fn cheapest_by<T>(
        &self,
        dual: impl Fn(usize) -> T,
        cost: usize,
        quota: &mut Quota,
    ) -> Result<CheapestSet<T>, OutOfBudget>
    where
        T: Zero + Add<Output = T> + PartialOrd + Clone,
    {
        let columns = self.capacity + 1;
        quota.spend(1 + cost * self.members.len() * columns / CELLS_PER_UNIT)?;
        // For each number of processors, the least cost of a set of the tasks so far that fits.
        let mut least = vec![T::zero(); columns];
        // Task by task, its member in the cheapest set for each number of processors.
        let mut taken: Vec<Option<usize>> = vec![None; self.tasks.len() * columns];
        for (members, taken) in self.of_task.iter().zip(taken.chunks_exact_mut(columns)) {
            let before = least.clone();
            for &member in members {
                let width = self.members[member].size.width as usize;
                let own = dual(member);
                for room in width..columns {
                    let with = before[room - width].clone() + own.clone();
                    if with < least[room] {
                        least[room] = with;
                        taken[room] = Some(member);
                    }
                }
            }
        }
        let mut set = Vec::new();
        let mut room = self.capacity;
        for taken in taken.chunks_exact(columns).rev() {
            if let Some(member) = taken[room] {
                set.push(member);
                room -= self.members[member].size.width as usize;
            }
        }
        Ok(CheapestSet {
            cost: least[self.capacity].clone(),
            set,
        })
    }

    /// Whether the proposed shares, rounded up with a little to spare, serve every task and total
    /// at most 1. What a set gives a task is rounded down.
    fn has_schedule(&self, program: &Simplex<'_, f64, Self>) -> bool {
        let mut served = vec![0u128; self.tasks.len()];
        let mut total = 0;
        for (column, &proposed) in program.solution() {
            let units = padded_units(proposed);
            for &member in &column.set {
                let (numerator, denominator) = self.rate(member);
                served[self.members[member].task] += units * numerator / denominator;
            }
            total += units;
        }
        let has_its_share = |task: usize| {
            served[task] * u128::from(self.tasks[task].period)
                >= u128::from(self.least_wcet(task)) * UNIT
        };
        total <= UNIT && (0..self.tasks.len()).all(has_its_share)
    }

    /// Whether Σ p_i · C*_i/T_i is above the cost of every set, with the `proposed` dual values
    /// rounded. Each term of the sum is rounded down, and the cost of each member up.
    fn duals_refute(&self, proposed: &[f64], quota: &mut Quota) -> Result<bool, OutOfBudget> {
        let rounded = |negated: &f64| (-negated.clamp(-1.0, 0.0) * UNIT as f64) as u128;
        let duals: Vec<u128> = proposed.iter().map(rounded).collect();
        let negated_dual = |member: usize| {
            let (numerator, denominator) = self.rate(member);
            -((duals[self.members[member].task] * numerator).div_ceil(denominator) as i64)
        };
        let dearest = self
            .cheapest_by(negated_dual, 1, quota)?
            .cost
            .unsigned_abs();
        let worth = |task: usize| {
            duals[task] * u128::from(self.least_wcet(task)) / u128::from(self.tasks[task].period)
        };
        Ok((0..self.tasks.len()).map(worth).sum::<u128>() > u128::from(dearest))
    }
}

impl<T: Scalar> Sets<T> for SizedSets<'_> {
    fn tasks(&self) -> usize {
        self.tasks.len()
    }

    fn task_of(&self, member: usize) -> usize {
        self.members[member].task
    }

    fn at_rate(&self, member: usize, value: T) -> T {
        let Member { task, size } = &self.members[member];
        value * T::ratio(self.least_wcet(*task), size.wcet)
    }

    fn cheapest_set(
        &self,
        duals: &[T],
        quota: &mut Quota,
    ) -> Result<Option<CheapestSet<T>>, OutOfBudget> {
        let dual = |member: usize| self.at_rate(member, duals[self.members[member].task].clone());
        self.cheapest_by(dual, T::COST, quota).map(Some)
    }
}
