//! The bound that given prices yield, by a longest path. All of it is in integers.

use std::ops::Range;

use super::stretches::{Stretch, Timeline, UncertainSet, Work, MOST_PENDING};
use crate::exact::bits::{positions, subsets};
use crate::exact::gang::envelope_window::EnvelopeWindow;
use crate::model::{OutOfBudget, Quota, Rule, Time, Walk};

/// No price is above this, or below its negative.
pub(super) const MOST_PRICE: f64 = 2.0;
/// The logarithms of a window's length and of the unit add up to at most this, both rounded down.
/// So their product is below 2^54. A tick is worth at most 1 + `MOST_PRICE` · `MOST_PENDING` units
/// either way, which is below 2^8. So the worth of any path fits an `i64`.
const LENGTH_AND_UNIT_BITS: u32 = 53;
/// Prices are never finer than this many bits after the point. It only affects reach.
const MOST_UNIT_BITS: u32 = 20;
/// A stretch costs one step of the budget to build, and another for each this many of its nodes.
const BUILT_NODES_PER_STEP: usize = 8;

/// The integer that stands for a price of 1. `None` if the window is too long for any.
pub(super) fn price_unit(window: &EnvelopeWindow) -> Option<i64> {
    let releases = window.above.iter().map(|job| job.release);
    let start = releases.fold(window.target.release, Time::min);
    let length = window.target.deadline - start;
    let spare_bits = LENGTH_AND_UNIT_BITS.checked_sub(length.ilog2())?;
    Some(1 << spare_bits.min(MOST_UNIT_BITS))
}

/// A stretch with some of its uncertain jobs there.
struct Node {
    there: UncertainSet,
    /// The jobs that run, as bits by their position among the stretch's members.
    running: u64,
    /// Whether the target is released and does not fit.
    blocks: bool,
    /// The node of the stretch before, on the longest path to this one under the latest prices.
    previous: UncertainSet,
}

impl Node {
    #[inline]
    fn new(window: &EnvelopeWindow, stretch: &Stretch, there: UncertainSet) -> Self {
        let mut walk = Walk::new(Rule::Skip, window.processors);
        let mut running = 0;
        for (position, member) in stretch.members.iter().enumerate() {
            if member.is_there(there) && walk.offer(window.above[member.rank].width) {
                running |= 1 << position;
            }
        }
        Self {
            there,
            running,
            blocks: stretch.target_is_released && !walk.fits(window.target.width),
            previous: 0,
        }
    }

    /// The integrand, in units. `prices` are by position among the stretch's members.
    #[inline]
    fn worth_per_tick(&self, unit: i64, prices: &[i64; MOST_PENDING]) -> i64 {
        let mut worth = if self.blocks { unit } else { 0 };
        for position in positions(self.running) {
            worth -= prices[position];
        }
        worth
    }
}

/// A stretch, with a node for each subset of its uncertain jobs.
struct Layer {
    stretch: Stretch,
    /// Its part of `Graph::nodes`, in the order of `subsets`.
    nodes: Range<usize>,
}

/// A path through all the layers up to some layer. Paths compare by their worth first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    /// In units.
    worth: i64,
    /// Its node in the last of those layers.
    end: UncertainSet,
}

/// The envelope up to the target's deadline. A path has a node in each layer, and no job comes back
/// on it once it has left.
pub(super) struct Graph {
    layers: Vec<Layer>,
    nodes: Vec<Node>,
    /// For each job above the target.
    pub work: Vec<Work>,
    /// A price of 1.
    pub unit: i64,
}

impl Graph {
    pub fn new(
        window: &EnvelopeWindow,
        timeline: Timeline,
        unit: i64,
        quota: &mut Quota,
    ) -> Result<Self, OutOfBudget> {
        let mut layers = Vec::with_capacity(timeline.stretches.len());
        let mut nodes = Vec::new();
        for stretch in timeline.stretches {
            let first = nodes.len();
            let count = 1 << stretch.uncertain.count_ones();
            quota.spend(1 + count / BUILT_NODES_PER_STEP)?;
            let sets = subsets(stretch.uncertain);
            nodes.extend(sets.map(|there| Node::new(window, &stretch, there)));
            layers.push(Layer {
                stretch,
                nodes: first..nodes.len(),
            });
        }
        Ok(Self {
            layers,
            nodes,
            work: timeline.work,
            unit,
        })
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The bound in ticks under some prices, which are in units. `used` gets the work of each job
    /// on the longest path.
    pub fn bound(&mut self, prices: &[i64], used: &mut [f64]) -> Time {
        let path = self.longest_path(prices);
        self.measure_work(path, used);
        let units = self.most_paid(prices) + i128::from(path.worth);
        // Blocking is a whole number of ticks, so its bound may be rounded down.
        let ticks = units.max(0) / i128::from(self.unit);
        Time::try_from(ticks).unwrap_or(Time::MAX)
    }

    /// The bound on the first term, Σ_j λ_j · (the work of j), in units.
    fn most_paid(&self, prices: &[i64]) -> i128 {
        let mut paid = 0;
        for (work, &price) in self.work.iter().zip(prices) {
            let ticks = if price < 0 { work.least } else { work.most };
            paid += i128::from(price) * i128::from(ticks);
        }
        paid
    }

    /// The path whose worth bounds the second term. Sets `previous` in every node.
    fn longest_path(&mut self, prices: &[i64]) -> Path {
        let uncertain_sets = self.layers.iter().map(|layer| layer.stretch.uncertain);
        let all_bits = uncertain_sets.fold(0, |all, set| all | set);
        // For each subset of `uncertain`, the longest path so far that leaves just those jobs.
        let mut longest = vec![Path::default(); usize::from(all_bits) + 1];
        let mut uncertain: UncertainSet = 0;
        let mut member_prices = [0; MOST_PENDING];
        for Layer { stretch, nodes } in &self.layers {
            let_jobs_end(&mut longest, uncertain);
            for (price, member) in member_prices.iter_mut().zip(&stretch.members) {
                *price = prices[member.rank];
            }
            // A set comes before its subsets, so each node reads an entry of the layer before.
            for node in &mut self.nodes[nodes.clone()] {
                let before = longest[usize::from(node.there & stretch.continuing)];
                let gain = node.worth_per_tick(self.unit, &member_prices) * stretch.length;
                node.previous = before.end;
                longest[usize::from(node.there)] = Path {
                    worth: before.worth + gain,
                    end: node.there,
                };
            }
            uncertain = stretch.uncertain;
        }
        let paths = subsets(uncertain).map(|set| longest[usize::from(set)]);
        paths.max().unwrap_or_default()
    }

    /// Follows the longest path backwards, and adds up for how long each job runs on it.
    fn measure_work(&self, path: Path, used: &mut [f64]) {
        used.fill(0.0);
        let mut there = path.end;
        for Layer { stretch, nodes } in self.layers.iter().rev() {
            let nodes = &self.nodes[nodes.clone()];
            let Some(node) = nodes.iter().find(|node| node.there == there) else {
                break;
            };
            for position in positions(node.running) {
                used[stretch.members[position].rank] += stretch.length as f64;
            }
            there = node.previous;
        }
    }
}

/// Any job may end between two stretches. So each subset of `uncertain` gets the longest of the
/// paths to the sets that contain it.
#[inline]
fn let_jobs_end(longest: &mut [Path], uncertain: UncertainSet) {
    for position in positions(uncertain.into()) {
        let job: UncertainSet = 1 << position;
        for others in subsets(uncertain & !job) {
            let with_job = longest[usize::from(others | job)];
            let without_job = longest[usize::from(others)];
            longest[usize::from(others)] = if with_job.worth > without_job.worth {
                with_job
            } else {
                without_job
            };
        }
    }
}
