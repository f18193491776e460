//! Response-time bounds for a job set without preemption. They take one pass over the jobs, and so
//! prove a long and easy stream whose orders of starts are too many to follow.
//!
//! # Proof
//!
//! **Assumes** rigid jobs, each with a priority of its own, that may have jitter. The scheduler is
//! `np-gang`, `np-limited` or `np-idling`, whose slots count as jobs that take their wcet.
//!
//! **Claims** that if every job gets a bound within its deadline, each ends by its bound in every
//! scenario.
//!
//! Suppose not, and take the first instant at which some job is unfinished at its bound. Up to then
//! every job has run only between its arrival and its bound. A job whose bound is not known yet is
//! taken at its deadline, which is no earlier.
//!
//! Let that job have width v and wcet C, and be released by r at the latest. Its bound is r + y + C,
//! where y is the least wait that meets the last inequality below. It has then not started by r + y,
//! so it has waited in the y + 1 ticks from r on. In each of them at least h processors were taken.
//! Under the rule of `gang`, h = m − v + 1. Under that of `limited`, the walk may end at a job above
//! it, so the greatest width of this job and those above takes the place of v. So the widths of the
//! jobs that run add up to at least h, also if each is cut to h.
//!
//! Those jobs are of two kinds.
//!
//! - An *interfering* job can start while this one waits. It is above it, or under the rule of
//!   `gang` it may be narrower. It counts if it arrives by r + y, for no more than its wcet and the
//!   time from r to its bound.
//! - Any other is a *blocking* job. It cannot start while this one waits: under `limited` the walk
//!   ends before it, and under `gang` it comes later in the walk and is at least as wide. So it
//!   counts only if it started before r. From r on it runs for less than its wcet, and only up to
//!   its bound. Let b be the longest that any of them runs.
//!
//! Let I and L be the work of the two kinds, as cut widths times ticks. Then h · (y + 1) ≤ I + L.
//! After b ticks no blocking job is left, so also h · (y + 1) ≤ I + h · b. But y is chosen with
//! h · (y + 1) > I + min(L, h · b), which is a contradiction.

use ganglab_model::{Account, Job, NonPreemptiveJobs, Quota, Rank, Rule, Time};

use crate::cost::quota_of_quick_bounds;

/// By rank, the longest that each job takes from its arrival to its end. `None` unless all of those
/// are within their deadlines.
pub fn bounds_of_jobs(
    set: NonPreemptiveJobs<'_>,
    rule: Rule,
    account: &Account,
) -> Option<Vec<Time>> {
    let jobs = set.jobs();
    let mut by_arrival = Vec::from_iter(Rank::all(jobs.len()));
    by_arrival.sort_by_key(|&rank| jobs[rank].release);
    let mut by_latest_release = by_arrival.clone();
    by_latest_release.sort_by_key(|&rank| (latest_release(&jobs[rank]), rank));

    let mut pass = Pass {
        jobs,
        rule,
        least_busy: least_busy(set, rule),
        done_by: jobs.iter().map(|job| job.deadline).collect(),
        earlier: Vec::new(),
        later: &by_arrival,
        quota: quota_of_quick_bounds(account),
    };
    for rank in by_latest_release {
        pass.move_to(latest_release(&jobs[rank]));
        pass.done_by[rank] = pass.bound(rank)?;
    }
    let ends = jobs.iter().zip(pass.done_by);
    Some(ends.map(|(job, end)| end - job.release).collect())
}

/// r.
fn latest_release(job: &Job) -> Time {
    job.release + job.jitter
}

/// h of each job.
fn least_busy(set: NonPreemptiveJobs<'_>, rule: Rule) -> Vec<u32> {
    let mut widest = 0;
    let of_job = |job: &Job| {
        widest = job.width.max(widest);
        let not_fitting = match rule {
            Rule::Skip => job.width,
            Rule::Stop => widest,
        };
        set.processors() - not_fitting + 1
    };
    set.jobs().iter().map(of_job).collect()
}

struct Pass<'a> {
    jobs: &'a [Job],
    rule: Rule,
    least_busy: Vec<u32>,
    /// The bound of each job, or its deadline.
    done_by: Vec<Time>,
    /// The jobs that have arrived before the present instant, and may be unfinished.
    earlier: Vec<Rank>,
    /// Those that arrive from then on, in that order.
    later: &'a [Rank],
    quota: Quota,
}

impl Pass<'_> {
    fn move_to(&mut self, now: Time) {
        let arrived = self
            .later
            .partition_point(|&rank| self.jobs[rank].release < now);
        self.earlier.extend(&self.later[..arrived]);
        self.later = &self.later[arrived..];
        self.earlier.retain(|&rank| self.done_by[rank] > now);
    }

    fn interferes(&self, other: Rank, with: Rank) -> bool {
        let is_narrower = self.jobs[other].width < self.jobs[with].width;
        other < with || (self.rule == Rule::Skip && is_narrower)
    }

    /// r + y + C of a job whose r is the present instant, if that is within its deadline.
    fn bound(&mut self, rank: Rank) -> Option<Time> {
        let job = &self.jobs[rank];
        let release = latest_release(job);
        let busy = self.least_busy[rank];
        let work = |other: Rank, ticks: Time| {
            u128::from(self.jobs[other].width.min(busy)) * u128::from(ticks)
        };
        let ticks_left = |other: Rank| self.jobs[other].wcet.min(self.done_by[other] - release);

        let mut interference = 0; // I
        let mut blocking = 0; // L
        let mut longest_blocking = 0; // b
        for &other in self.earlier.iter().filter(|&&other| other != rank) {
            if self.interferes(other, rank) {
                interference += work(other, ticks_left(other));
            } else {
                let ticks = ticks_left(other).min(self.jobs[other].wcet - 1);
                blocking += work(other, ticks);
                longest_blocking = longest_blocking.max(ticks);
            }
        }
        let blocking = blocking.min(u128::from(busy) * u128::from(longest_blocking));
        let start =
            |interference: u128| u128::from(release) + (interference + blocking) / u128::from(busy);
        let is_in_time = |start: u128| start + u128::from(job.wcet) <= u128::from(job.deadline);

        let mut latest_start = start(interference);
        let mut arrivals = 0;
        for &other in self.later {
            if u128::from(self.jobs[other].release) > latest_start || !is_in_time(latest_start) {
                break;
            }
            arrivals += 1;
            if self.interferes(other, rank) {
                interference += work(other, ticks_left(other));
                latest_start = start(interference);
            }
        }
        self.quota.spend((self.earlier.len() + arrivals) / 2).ok()?;
        is_in_time(latest_start).then(|| latest_start as Time + job.wcet)
    }
}
