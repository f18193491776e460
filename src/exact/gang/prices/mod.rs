//! Prices on work: a bound on how long a job of plain Gang is blocked.
//!
//! The envelope lets a job that may be there block others at every such instant, though it can run
//! only for its wcet, and cannot come back once it has ended. So give each job j above the target a
//! price λ_j. In every scenario the target is blocked for
//!
//! Σ_j λ_j · (the work of j) + ∫ (1 if it does not fit, less Σ λ_j over the jobs that run).
//!
//! The first term is at most what it is with the most work, or with the least if λ_j < 0. The
//! second is at most what it is if each job ends whenever is worst within its envelope. That is a
//! longest path through the `stretches` of the envelope, in a `graph` with a node for each set of
//! the uncertain jobs that may still be there. Any prices give a bound. Floats propose them, in
//! `volume`, and the bound is always computed in integers.
//!
//! # Proof
//!
//! Let the target miss. It is then unfinished throughout, and does not fit for more than D − C of
//! its D ticks. The sum above is that number of ticks, since the terms with λ_j cancel.
//!
//! A job whose `done_by` is by the target's deadline does all its work before then, from its least
//! to its most. Any other does no more than its most or than time allows. It runs whenever it must
//! until it is done, so it does at least its least work or the time for which it must run.
//!
//! In each stretch, the scenario has all the certain jobs and some of the uncertain ones. Jobs only
//! leave within a stretch, so the scenario passes through ever smaller sets, each with a fixed
//! worth per tick. Staying with the best of them for the whole stretch is worth no less. That set
//! lies between those at the two ends of the stretch, so the path may take it. So the longest path
//! is worth at least the integral, and a bound of at most D − C rules the miss out.

use crate::exact::bits::{positions, subsets};
use crate::exact::free_counts::Presence;
use crate::exact::gang::envelope_window::{EnvelopeJob, EnvelopeWindow, Target};
use crate::exact::gang::sweep::{sweep, Pending};
use crate::model::{OutOfBudget, Quota, Rank, Rule, Time, Walk};
use std::ops::Range;

/// What prices show of the time for which a target does not fit, from its release to its deadline.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Blocking {
    AtMost(Time),
    /// The window is too long, or has too many jobs at once.
    TooLarge,
}

/// The least bound that it finds. It stops once that is at most `enough`, or is no longer getting
/// there.
pub(super) fn bound_blocking(
    window: &EnvelopeWindow,
    enough: Time,
    quota: &mut Quota,
) -> Result<Blocking, OutOfBudget> {
    let Some(unit) = price_unit(window) else {
        return Ok(Blocking::TooLarge);
    };
    let Some(timeline) = Timeline::of(window, quota)? else {
        return Ok(Blocking::TooLarge);
    };
    let mut graph = Graph::new(window, timeline, unit, quota)?;
    let bound = least_bound(&mut graph, enough, quota)?;
    Ok(Blocking::AtMost(bound))
}

// The bound that given prices yield, by a longest path. All of it is in integers.

/// No price is above this, or below its negative.
const MOST_PRICE: f64 = 2.0;
/// The logarithms of a window's length and of the unit add up to at most this, both rounded down.
/// So their product is below 2^54. A tick is worth at most 1 + `MOST_PRICE` · `MOST_PENDING` units
/// either way, which is below 2^8. So the worth of any path fits an `i64`.
const LENGTH_AND_UNIT_BITS: u32 = 53;
/// Prices are never finer than this many bits after the point. It only affects reach.
const MOST_UNIT_BITS: u32 = 20;
/// A stretch costs one step of the budget to build, and another for each this many of its nodes.
const BUILT_NODES_PER_STEP: usize = 8;

/// The integer that stands for a price of 1. `None` if the window is too long for any.
fn price_unit(window: &EnvelopeWindow) -> Option<i64> {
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
struct Graph {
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

// The plain envelope of the jobs above a target, up to its deadline, as the prices need it.

/// The most jobs that may be unfinished at once. A set of them is the bits of a `u64`.
const MOST_PENDING: usize = 64;
/// The most uncertain jobs at once. Each set of them is a node, so this trades speed for reach.
const MOST_UNCERTAIN: u32 = 12;

/// A set of uncertain jobs. Each keeps one bit for as long as it is uncertain, and that bit may
/// then go to another.
type UncertainSet = u16;

/// A job that may be unfinished during a stretch.
#[derive(Clone, Copy)]
struct Member {
    pub rank: Rank,
    /// The set of this job alone, or the empty set if it is certain to be there.
    bit: UncertainSet,
}

impl Member {
    /// Whether it is unfinished when, of the uncertain jobs, just these are.
    #[inline]
    pub fn is_there(self, there: UncertainSet) -> bool {
        there & self.bit == self.bit
    }
}

/// A stretch of the envelope in which the same jobs are certain and uncertain.
struct Stretch {
    pub length: i64,
    pub target_is_released: bool,
    pub uncertain: UncertainSet,
    /// Those that were uncertain in the stretch before too.
    pub continuing: UncertainSet,
    /// In priority order.
    pub members: Vec<Member>,
}

/// The least and the most that a job runs before the target's deadline.
#[derive(Clone, Copy)]
struct Work {
    pub least: Time,
    pub most: Time,
}

impl Work {
    /// For a job that must run for `must_run` ticks before then, unless it is done.
    fn of(job: &EnvelopeJob, must_run: Time, target: &Target) -> Self {
        if job.done_by <= target.deadline {
            return Self {
                least: job.work.lo,
                most: job.work.hi,
            };
        }
        let time_allowed = target.deadline.saturating_sub(job.release);
        Self {
            least: job.work.lo.min(must_run),
            most: job.work.hi.min(time_allowed),
        }
    }
}

struct Timeline {
    /// In order of time. Where no job may be unfinished there is none.
    pub stretches: Vec<Stretch>,
    /// For each job above the target.
    pub work: Vec<Work>,
}

impl Timeline {
    /// `None` if some stretch has too many jobs.
    pub fn of(window: &EnvelopeWindow, quota: &mut Quota) -> Result<Option<Self>, OutOfBudget> {
        let mut builder = Builder {
            target: &window.target,
            stretches: Vec::new(),
            must_run: vec![0; window.above.len()],
        };
        let mut built = Ok(());
        sweep(&window.above, window.processors, quota, |time, pending| {
            if built.is_ok() {
                built = builder.visit(time, pending);
            }
        })?;
        if let Err(TooManyJobs) = built {
            return Ok(None);
        }
        let work = window.above.iter().zip(builder.must_run);
        let work = work.map(|(job, must_run)| Work::of(job, must_run, &window.target));
        Ok(Some(Self {
            stretches: builder.stretches,
            work: work.collect(),
        }))
    }
}

struct TooManyJobs;

struct Builder<'a> {
    target: &'a Target,
    stretches: Vec<Stretch>,
    /// For each job, the time so far for which it must run.
    must_run: Vec<Time>,
}

impl Builder<'_> {
    /// Takes what is before the target's deadline of a stretch of the sweep, and cuts it at the
    /// target's release.
    fn visit(&mut self, time: Range<Time>, pending: &[Pending]) -> Result<(), TooManyJobs> {
        let start = time.start;
        let end = time.end.min(self.target.deadline);
        if start >= end {
            return Ok(());
        }
        for job in pending {
            self.must_run[job.rank] += if job.chance.must { end - start } else { 0 };
        }
        let cut = self.target.release.clamp(start, end);
        if start < cut {
            self.add(start..cut, pending)?;
        }
        if cut < end {
            self.add(cut..end, pending)?;
        }
        Ok(())
    }

    fn add(&mut self, time: Range<Time>, pending: &[Pending]) -> Result<(), TooManyJobs> {
        if pending.len() > MOST_PENDING {
            return Err(TooManyJobs);
        }
        // A job that was uncertain stays so, and keeps its bit.
        let member = |job: &Pending| Member {
            rank: job.rank,
            bit: self.last_bit(job.rank),
        };
        let mut members: Vec<Member> = pending.iter().map(member).collect();
        let continuing = members.iter().fold(0, |set, member| set | member.bit);
        let mut uncertain = continuing;
        for (member, job) in members.iter_mut().zip(pending) {
            if member.bit == 0 && job.left.presence() == Presence::Uncertain {
                member.bit = lowest_free_bit(uncertain)?;
                uncertain |= member.bit;
            }
        }
        self.stretches.push(Stretch {
            length: (time.end - time.start) as i64,
            target_is_released: time.start >= self.target.release,
            uncertain,
            continuing,
            members,
        });
        Ok(())
    }

    /// The bit that a job had in the last stretch, or 0 if it had none.
    fn last_bit(&self, rank: Rank) -> UncertainSet {
        let Some(last) = self.stretches.last() else {
            return 0;
        };
        let member = last.members.iter().find(|member| member.rank == rank);
        member.map_or(0, |member| member.bit)
    }
}

fn lowest_free_bit(taken: UncertainSet) -> Result<UncertainSet, TooManyJobs> {
    let position = taken.trailing_ones();
    if position < MOST_UNCERTAIN {
        Ok(1 << position)
    } else {
        Err(TooManyJobs)
    }
}

// The search for good prices, by the volume algorithm.
//
// Each try starts from the best prices so far, and raises those of the jobs that recent paths, on
// average, made run for longer than they can. Any prices within `MOST_PRICE` give a sound bound,
// so the constants here only affect speed and reach.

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
fn least_bound(graph: &mut Graph, enough: Time, quota: &mut Quota) -> Result<Time, OutOfBudget> {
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
