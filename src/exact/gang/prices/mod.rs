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
//! longest path through the stretches of the envelope, with a node for each set of the uncertain
//! jobs that may still be there. Any prices give a bound. Floats propose them, and the bound is
//! always computed in integers.
//!
//! # Proof
//!
//! Let the target miss. It is then unfinished throughout, and does not fit for more than D − C of
//! its D ticks. The sum above is that number of ticks, since the terms with λ_j cancel.
//!
//! A job that is due by the target's deadline does all its work before then, from its least to its
//! most. Any other does no more than its most or than time allows. It runs whenever it must until
//! it is done, so it does at least its least work or the time for which it must run.
//!
//! In each stretch, the scenario has all the certain jobs and some of the uncertain ones. Jobs only
//! leave within a stretch, so the scenario passes through ever smaller sets, each with a fixed
//! worth per tick. Staying with the best of them for the whole stretch is worth no less. That set
//! lies between those at the two ends of the stretch, so the path may take it. So the longest path
//! is worth at least the integral, and a bound of at most D − C rules the miss out.

use super::sweep::{sweep, Pending};
use crate::exact::bits::{positions, subsets};
use crate::model::{Job, Quota, Time};

/// The most jobs that may be unfinished at once. A set of them is the bits of a `u64`.
const PENDING: usize = 64;
/// The most uncertain jobs at once. Each has a bit of a `u16` for as long as it is uncertain.
const UNCERTAIN: usize = 12;
/// The most prices tried for one bound.
const STEPS: u32 = 200;
/// The search for prices ends unless this many steps close a sixth of the gap.
const CHECKPOINT: u32 = 20;

/// A stretch of the envelope in which the same jobs are certain and uncertain.
struct Stretch {
    length: i64,
    /// Whether the target has been released.
    counts: bool,
    /// The bits of its uncertain jobs, and of those that were uncertain in the stretch before too.
    uncertain: u16,
    continuing: u16,
    /// In priority order, each with its bit if it is uncertain.
    jobs: Vec<(usize, u16)>,
    /// Where its nodes start. They follow in the order of `subsets`.
    first_node: usize,
}

/// A stretch with some of its uncertain jobs there.
struct Node {
    /// By position among the stretch's jobs.
    running: u64,
    there: u16,
    blocks: bool,
    /// The uncertain jobs that were there before, on the longest path to it.
    before: u16,
}

/// The envelope up to the target's deadline.
pub(super) struct Priced {
    stretches: Vec<Stretch>,
    nodes: Vec<Node>,
    /// For each job above the target, the least and the most that it runs in that time.
    work: Vec<(Time, Time)>,
    /// A price of 1.
    unit: i64,
}

impl Priced {
    /// `jobs` are in priority order and end with the target. The others are taken to meet their
    /// deadlines.
    pub fn new(jobs: &[Job], processors: u32, quota: &mut Quota) -> Option<Self> {
        let (target, above) = jobs.split_last()?;
        // No path can then overflow, with prices of at most 2.
        let unit = 1
            << 53u32
                .checked_sub((target.deadline - jobs.iter().map(|job| job.release).min()?).ilog2())?
                .min(20);
        let mut priced = Self {
            stretches: Vec::new(),
            nodes: Vec::new(),
            work: Vec::new(),
            unit,
        };
        // For each job, the time for which it must run.
        let (mut musts, mut fits) = (vec![0; above.len()], true);
        sweep(above, processors, quota, |time, pending| {
            let end = time.end.min(target.deadline);
            if time.start < end && fits {
                for job in pending {
                    musts[job.rank] += if job.chance.must { end - time.start } else { 0 };
                }
                let before = target.release.clamp(time.start, end);
                for (length, counts) in [(before - time.start, false), (end - before, true)]
                    .into_iter()
                    .filter(|part| part.0 > 0)
                {
                    fits &= priced.extend(pending, length as i64, counts).is_some();
                }
            }
        })?;
        let work = |(job, must): (&Job, Time)| match job.deadline <= target.deadline {
            true => (job.bcet, job.wcet),
            false => (
                job.bcet.min(must),
                job.wcet.min(target.deadline.saturating_sub(job.release)),
            ),
        };
        priced.work = above.iter().zip(musts).map(work).collect();
        for stretch in priced.stretches.iter_mut().filter(|_| fits) {
            stretch.first_node = priced.nodes.len();
            quota.spend_or_none(1 + (1 << stretch.uncertain.count_ones()) / 8)?;
            priced.nodes.extend(subsets(stretch.uncertain).map(|there| {
                let (mut free, mut running) = (processors, 0);
                for (position, &(rank, bit)) in stretch.jobs.iter().enumerate() {
                    if there & bit == bit && jobs[rank].width <= free {
                        free -= jobs[rank].width;
                        running |= 1 << position;
                    }
                }
                Node {
                    running,
                    there,
                    blocks: stretch.counts && free < target.width,
                    before: 0,
                }
            }));
        }
        fits.then_some(priced)
    }

    /// Adds a stretch. `None` if it has too many jobs.
    fn extend(&mut self, pending: &[Pending], length: i64, counts: bool) -> Option<()> {
        let earlier = self.stretches.last().map_or(&[][..], |last| &last.jobs);
        let bit = |job: &Pending| {
            earlier
                .iter()
                .find(|old| old.0 == job.rank)
                .map_or(0, |old| old.1)
        };
        let mut jobs: Vec<(usize, u16)> = pending.iter().map(|job| (job.rank, bit(job))).collect();
        let continuing = jobs.iter().fold(0, |bits, job| bits | job.1);
        let mut uncertain = continuing;
        for (job, _) in jobs
            .iter_mut()
            .zip(pending)
            .filter(|(job, pending)| job.1 == 0 && pending.left.lo == 0)
        {
            job.1 = 1 << Some(uncertain.trailing_ones()).filter(|&free| free < UNCERTAIN as u32)?;
            uncertain |= job.1;
        }
        (jobs.len() <= PENDING).then(|| {
            self.stretches.push(Stretch {
                length,
                counts,
                uncertain,
                continuing,
                jobs,
                first_node: 0,
            })
        })
    }

    /// The bound in ticks under some prices. `used` gets the work of each job on the longest path.
    fn bound(&mut self, prices: &[i64], used: &mut [f64]) -> Time {
        // For each set of uncertain jobs, the longest path to it and the set that it came from.
        let (mut longest, mut before) = (
            vec![
                (0i64, 0u16);
                1 + usize::from(
                    self.stretches
                        .iter()
                        .fold(0, |bits, stretch| bits | stretch.uncertain)
                )
            ],
            0u16,
        );
        let mut own = [0; PENDING];
        for stretch in &self.stretches {
            // Any job may end between two stretches.
            for bit in positions(before.into()).map(|bit| 1u16 << bit) {
                for rest in subsets(before & !bit).map(usize::from) {
                    let with = longest[rest | usize::from(bit)];
                    longest[rest] = if with.0 > longest[rest].0 {
                        with
                    } else {
                        longest[rest]
                    };
                }
            }
            stretch
                .jobs
                .iter()
                .zip(&mut own)
                .for_each(|(job, own)| *own = prices[job.0]);
            // Larger sets come first, so each still finds the path of its continuing jobs.
            for node in &mut self.nodes[stretch.first_node..][..1 << stretch.uncertain.count_ones()]
            {
                let worth = positions(node.running).fold(
                    if node.blocks { self.unit } else { 0 },
                    |worth, position| worth - own[position],
                );
                let length;
                (length, node.before) = longest[usize::from(node.there & stretch.continuing)];
                longest[usize::from(node.there)] = (length + worth * stretch.length, node.there);
            }
            before = stretch.uncertain;
        }
        let (length, mut there) = subsets(before)
            .map(|set| longest[usize::from(set)])
            .max()
            .unwrap_or_default();
        used.fill(0.0);
        for stretch in self.stretches.iter().rev() {
            let Some(node) = self.nodes[stretch.first_node..]
                .iter()
                .find(|node| node.there == there)
            else {
                break;
            };
            positions(node.running)
                .for_each(|position| used[stretch.jobs[position].0] += stretch.length as f64);
            there = node.before;
        }
        let paid = self
            .work
            .iter()
            .zip(prices)
            .map(|(&(least, most), &price)| {
                i128::from(price) * i128::from(if price < 0 { least } else { most })
            });
        Time::try_from((paid.sum::<i128>() + i128::from(length)).max(0) / i128::from(self.unit))
            .unwrap_or(Time::MAX)
    }

    /// The least bound that it finds. It stops once that is at most `enough`, or is no longer
    /// getting there.
    ///
    /// This is the volume algorithm: each try starts from the best prices so far, and raises those
    /// of the jobs that recent paths, on average, made run for longer than they can.
    pub fn least_bound(&mut self, enough: Time, quota: &mut Quota) -> Option<Time> {
        let count = self.work.len();
        let (mut centre, mut prices, mut used) =
            (vec![0.0f64; count], vec![0.0f64; count], vec![0.0; count]);
        let (mut best, mut checkpoint, mut mean, mut pace) =
            (Time::MAX, Time::MAX, vec![0.0; count], 0.3);
        for step in 1..=STEPS {
            quota.spend_or_none(1 + self.nodes.len() / 16)?;
            let bound = self.bound(
                &Vec::from_iter(prices.iter().map(|price| (price * self.unit as f64) as i64)),
                &mut used,
            );
            pace *= if bound < best { 1.3 } else { 0.85 };
            if bound < best {
                best = bound;
                centre.copy_from_slice(&prices);
            }
            if best <= enough
                || (step % CHECKPOINT == 0
                    && std::mem::replace(&mut checkpoint, best) - best < (best - enough) / 6)
            {
                break;
            }
            let recent = (1.0 / f64::from(step)).max(0.15);
            mean.iter_mut()
                .zip(&used)
                .for_each(|(mean, used)| *mean += recent * (used - *mean));
            let excess = |j: usize| {
                let (least, most) = (self.work[j].0 as f64, self.work[j].1 as f64);
                mean[j]
                    - if centre[j] > 0.0 {
                        most
                    } else if centre[j] < 0.0 {
                        least
                    } else {
                        mean[j].clamp(least, most)
                    }
            };
            let scaled = |j: usize| excess(j) / (self.work[j].1 as f64).max(1.0);
            let length = pace * (best - enough + best / 100 + 1) as f64
                / (0..count)
                    .map(|j| excess(j) * scaled(j))
                    .sum::<f64>()
                    .max(1e-9);
            for (j, price) in prices.iter_mut().enumerate() {
                let next = (centre[j] + (length * scaled(j)).clamp(-0.5, 0.5)).clamp(-2.0, 2.0);
                *price = if next * centre[j] < 0.0 { 0.0 } else { next };
            }
        }
        Some(best)
    }
}

/// Brings forward the deadline of each job above the target to when it is surely done, by its own
/// bound. The envelope then drops it sooner, which helps all the jobs below it.
///
/// **Proof.** Take a job with release r, and let d be the earlier of the target's deadline and the
/// instant by which the envelope has it done. Let prices show that it is blocked for at most b
/// ticks between r and d. If it were unfinished at r + C + b ≤ d, it would have been blocked for
/// more. That bound rests on the jobs above it that are due by d. They are due by the target's
/// deadline, so they meet their own, and by induction the new ones too.
pub(super) fn tighten(jobs: &mut [Job], processors: u32, quota: &mut Quota) -> Option<()> {
    let count = jobs.len() - 1;
    let horizon = jobs[count].deadline;
    // For each job: the jobs above it that are under way at its release, when it is surely done,
    // and whether it is ever in doubt.
    let (mut carried, mut done, mut doubtful) =
        (vec![Vec::new(); count], vec![0; count], vec![false; count]);
    sweep(&jobs[..count], processors, quota, |time, pending| {
        for (position, job) in pending.iter().enumerate() {
            if jobs[job.rank].release == time.start {
                carried[job.rank] = pending[..position].to_vec();
            }
            done[job.rank] = time.end;
            doubtful[job.rank] |= job.chance.may && !job.chance.must;
        }
    })?;
    for rank in (0..count).filter(|&rank| doubtful[rank]) {
        let target = Job {
            deadline: done[rank].min(horizon),
            ..jobs[rank]
        };
        if target.deadline <= target.release {
            continue;
        }
        let under_way = carried[rank].iter().map(|job| {
            (
                job.rank,
                Job {
                    release: target.release,
                    bcet: job.left.lo,
                    wcet: job.left.hi,
                    ..jobs[job.rank]
                },
            )
        });
        let later = jobs[..rank]
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, job)| target.release < job.release && job.release < target.deadline);
        let mut window: Vec<(usize, Job)> = under_way
            .filter(|(_, job)| job.deadline > target.release)
            .chain(later)
            .chain([(rank, target)])
            .collect();
        window.sort_unstable_by_key(|entry| entry.0);
        quota.spend_or_none(1 + rank / 64)?;
        let window: Vec<Job> = window.into_iter().map(|entry| entry.1).collect();
        let blocked = Priced::new(&window, processors, quota)
            .and_then(|mut priced| priced.least_bound(0, quota));
        let finish = blocked.map(|blocked| (target.release + target.wcet).saturating_add(blocked));
        jobs[rank].deadline = finish
            .filter(|&finish| finish <= target.deadline)
            .unwrap_or(done[rank]);
    }
    Some(())
}
