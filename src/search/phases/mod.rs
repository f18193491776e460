//! This folder searches for the instant at which a job of some periodic tasks misses, where their
//! hyperperiod is too long to follow.
//!
//! It looks at one job of a *target* task at a time. The *phase* of a task is the time from the
//! release of that job to the task's own next release, and a *phasing* gives each task a phase.
//! With unrelated periods nearly every phasing occurs at some instant. So the search changes the
//! phases directly, and has each phasing simulated from an empty system some time before the job.
//! That time is the *lead*. Whoever uses the search must still show that a miss is real.
//!
//! - This file chooses the target that gets the next run.
//! - `annealing` makes a run of simulated annealing on one target.
//! - `moves` draws the phasings to try.
//! - `reachable` says which phasings the offsets reach, and when.
//! - `simulator` has what the search asks of a simulator.
//!
//! The order of the runs never depends on the budget, so a larger one finds whatever a smaller one
//! does. The constants in this folder only affect which misses are found, and how soon.

mod annealing;
mod moves;
mod reachable;
mod simulator;
#[cfg(test)]
mod tests;

use ganglab_model::{ClosestCall, OutOfBudget, Quota, Rank, TasksRef};

use crate::draws::Draws;
use annealing::Annealing;
pub use reachable::{instants_with, Congruence};
pub use simulator::{Batch, Observed, PhaseSimulator, Phasing, BATCH};

/// One scenario of the budget pays for this much work. A unit is one task at one job of a batch.
const WORK_PER_SCENARIO: u64 = 42_000;
/// For each scenario of the budget, the search goes on with a target that is expected to need this
/// many more batches.
const PATIENCE_PER_SCENARIO: f64 = 25.0;
/// How many targets have their longest wait measured again with a long lead.
const REMEASURED: usize = 3;

/// A phasing in which a job of the target misses, or nearly does.
pub struct CloseCall {
    pub target: Rank,
    /// For each task that is [affecting](TasksRef::affecting) the target.
    pub phasing: Phasing,
}

pub struct PhaseSearch<'a, S> {
    annealings: Vec<Annealing<'a>>,
    simulator: S,
    draws: Draws,
    /// The most batches that a target may be expected to need.
    patience: f64,
    /// The work that is left. Confirming a miss draws on it too.
    pub quota: Quota,
}

impl<'a, S: PhaseSimulator> PhaseSearch<'a, S> {
    /// No task has a least wcet above its deadline. The likeliest targets should come first.
    pub fn new(
        tasks: TasksRef<'a>,
        targets: impl Iterator<Item = Rank>,
        simulator: S,
        scenarios: u64,
        quota_of: impl FnOnce(u64) -> Quota,
    ) -> Self {
        Self {
            annealings: Vec::from_iter(targets.filter_map(|target| Annealing::new(tasks, target))),
            simulator,
            draws: Draws::of("phases"),
            patience: PATIENCE_PER_SCENARIO * scenarios as f64,
            quota: quota_of(scenarios.saturating_mul(WORK_PER_SCENARIO)),
        }
    }

    /// Goes on to the next phasing in which a target misses. `None` if no target is worth another
    /// run.
    pub fn next_miss(&mut self) -> Result<Option<CloseCall>, OutOfBudget> {
        loop {
            let most_promising = self
                .annealings
                .iter_mut()
                .min_by(|a, b| a.expected_batches().total_cmp(&b.expected_batches()));
            let Some(annealing) = most_promising else {
                return Ok(None);
            };
            if annealing.expected_batches() >= self.patience {
                return Ok(None);
            }
            let found = annealing.run(&self.simulator, &mut self.draws, &mut self.quota)?;
            if let Some(phasing) = found {
                let target = annealing.target;
                return Ok(Some(CloseCall { target, phasing }));
            }
        }
    }

    /// For each target so far, the phasing in which it had the least slack. The closest to a miss
    /// comes first.
    pub fn close_calls(&self) -> Vec<CloseCall> {
        let mut annealings = Vec::from_iter(&self.annealings);
        annealings.sort_by(|a, b| a.gap().total_cmp(&b.gap()));
        let close_call = |annealing: &Annealing<'_>| {
            Some(CloseCall {
                target: annealing.target,
                phasing: annealing.tightest()?.clone(),
            })
        };
        annealings.into_iter().filter_map(close_call).collect()
    }

    /// The longest wait so far. `None` if nothing has been simulated.
    pub fn closest_call(&self) -> Option<ClosestCall> {
        let mut annealings = Vec::from_iter(&self.annealings);
        annealings.sort_by_key(|annealing| annealing.longest_wait());
        let longest = annealings.into_iter().rev().take(REMEASURED);
        longest
            .filter_map(|annealing| annealing.longest_wait_with_long_lead(&self.simulator))
            .max()
    }
}
