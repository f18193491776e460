//! The search for good prices, by the volume algorithm.
//!
//! Each try starts from the best prices so far, and raises those of the jobs that recent paths, on
//! average, made run for longer than they can. Any prices within `MOST_PRICE` give a sound bound,
//! so the constants here only affect speed and reach.

use super::graph::{Graph, MOST_PRICE};
use super::stretches::Work;
use crate::model::{OutOfBudget, Quota, Time};

/// The most prices tried for one bound.
const MOST_TRIES: u32 = 200;
/// The search ends unless each this many tries gain one part in `PARTS_OF_GAP` of what is then
/// still lacking.
const TRIES_PER_CHECKPOINT: u32 = 20;
const PARTS_OF_GAP: u64 = 6;
/// A try costs one step of the budget, and another for each this many nodes.
const TRIED_NODES_PER_STEP: usize = 16;

/// The share that a move takes of the way to its aim, before the first try.
const FIRST_PACE: f64 = 0.3;
/// The pace is multiplied by this after a try that lowers the bound.
const PACE_AFTER_GAIN: f64 = 1.3;
/// The pace is multiplied by this after any other try.
const PACE_AFTER_NO_GAIN: f64 = 0.85;
/// A move aims below what is enough, by a tick and one part in this many of the best bound.
const PARTS_OF_OVERSHOOT: u64 = 100;
/// The latest path has at least this weight in the mean.
const LEAST_WEIGHT: f64 = 0.15;
/// The most by which a price moves away from the best one.
const LARGEST_MOVE: f64 = 0.5;
/// The least divisor in the length of a move, so that it is never 0.
const LEAST_NORM: f64 = 1e-9;

/// The least bound that it finds. It stops once that is at most `enough`, or is no longer getting
/// there.
pub(super) fn least_bound(
    graph: &mut Graph,
    enough: Time,
    quota: &mut Quota,
) -> Result<Time, OutOfBudget> {
    let mut volume = Volume::new(graph.work.len());
    let mut bound_at_checkpoint = Time::MAX;
    for tries in 1..=MOST_TRIES {
        quota.spend(1 + graph.node_count() / TRIED_NODES_PER_STEP)?;
        volume.try_prices(graph);
        if volume.best_bound <= enough {
            break;
        }
        let gap = volume.best_bound - enough;
        if tries.is_multiple_of(TRIES_PER_CHECKPOINT) {
            let gain = bound_at_checkpoint - volume.best_bound;
            if gain < gap / PARTS_OF_GAP {
                break;
            }
            bound_at_checkpoint = volume.best_bound;
        }
        volume.update_mean(tries);
        volume.propose_prices(&graph.work, gap);
    }
    Ok(volume.best_bound)
}

/// Each list has an entry for each job above the target.
struct Volume {
    /// The prices to try next.
    prices: Vec<f64>,
    best_prices: Vec<f64>,
    best_bound: Time,
    /// The work on the latest longest path.
    used: Vec<f64>,
    /// A running mean of `used`.
    mean_used: Vec<f64>,
    pace: f64,
}

impl Volume {
    fn new(jobs: usize) -> Self {
        Self {
            prices: vec![0.0; jobs],
            best_prices: vec![0.0; jobs],
            best_bound: Time::MAX,
            used: vec![0.0; jobs],
            mean_used: vec![0.0; jobs],
            pace: FIRST_PACE,
        }
    }

    fn try_prices(&mut self, graph: &mut Graph) {
        let unit = graph.unit as f64;
        let in_units = |price: &f64| (price * unit) as i64;
        let prices: Vec<i64> = self.prices.iter().map(in_units).collect();
        let bound = graph.bound(&prices, &mut self.used);
        if bound < self.best_bound {
            self.best_bound = bound;
            self.best_prices.copy_from_slice(&self.prices);
            self.pace *= PACE_AFTER_GAIN;
        } else {
            self.pace *= PACE_AFTER_NO_GAIN;
        }
    }

    /// A plain mean over the first tries, and one that forgets after that.
    fn update_mean(&mut self, tries: u32) {
        let weight = (1.0 / f64::from(tries)).max(LEAST_WEIGHT);
        for (mean, used) in self.mean_used.iter_mut().zip(&self.used) {
            *mean += weight * (used - *mean);
        }
    }

    /// Moves from the best prices, whose bound is too high by `gap`. No price changes its sign in
    /// one move: it stops at 0.
    fn propose_prices(&mut self, work: &[Work], gap: Time) {
        let mut norm = 0.0;
        for (job, &work) in work.iter().enumerate() {
            let excess = self.excess(job, work);
            norm += excess * relative(excess, work);
        }
        let aim = gap + self.best_bound / PARTS_OF_OVERSHOOT + 1;
        let length = self.pace * aim as f64 / norm.max(LEAST_NORM);
        for (job, &work) in work.iter().enumerate() {
            let best = self.best_prices[job];
            let direction = relative(self.excess(job, work), work);
            let change = (length * direction).clamp(-LARGEST_MOVE, LARGEST_MOVE);
            let price = (best + change).clamp(-MOST_PRICE, MOST_PRICE);
            let changes_sign = price * best < 0.0;
            self.prices[job] = if changes_sign { 0.0 } else { price };
        }
    }

    /// By how much the mean work of a job exceeds the work that is paid for at its best price.
    #[inline]
    fn excess(&self, job: usize, work: Work) -> f64 {
        let mean = self.mean_used[job];
        let price = self.best_prices[job];
        let paid_for = if price > 0.0 {
            work.most as f64
        } else if price < 0.0 {
            work.least as f64
        } else {
            mean.clamp(work.least as f64, work.most as f64)
        };
        mean - paid_for
    }
}

/// An excess as a share of the job's most work.
#[inline]
fn relative(excess: f64, work: Work) -> f64 {
    excess / (work.most as f64).max(1.0)
}
