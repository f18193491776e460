//! Confirms a miss in any model, by finding an instant before it at which the system is certainly
//! empty. From such an instant on, the schedule can simply be followed.
//!
//! Nothing is known of the earliest jobs, except that they meet their deadlines. That bounds how
//! long they delay the next jobs, which therefore end well before their own deadlines, and so on.
//!
//! # Proof
//!
//! **Assumes** rigid or moldable periodic tasks with D ≤ T, whose jobs keep their widths and are
//! released when they arrive. They run with or without preemption, under either rule and in any
//! order. The *earlier schedule* is the one from time 0 in which every job takes its wcet, or the
//! one in which every job takes the bcet of the width that it gets. The latter needs a scheduler
//! without slots.
//!
//! **Claims** that if the bounds below show the earlier schedule to be empty at an instant, and the
//! WCET schedule from an empty system at that instant misses, then some scenario misses no later.
//! If the earlier schedule is the WCET schedule, that one does.
//!
//! If the earlier schedule misses by that instant, it is such a scenario. So suppose that it does
//! not. Then each job is done by its deadline, which is its first bound. The jobs from before the
//! origin of the stretch are due by its start, so only the jobs from the start on get a better
//! bound. With a choice of widths, e and the work of each job below are the most over its widths.
//!
//! *A job waits only while others hold at least B processors.* Under the rule of `gang`, the job
//! itself does not fit, and B = m − w + 1 for the greatest width w that it may have to wait for.
//! Under the rule of `limited` some job does not fit, so B is the least such number of any task.
//!
//! *A better bound.* Let a job be released at r and take at most e ticks, and suppose that it is
//! not done by r + y + e. Then it has waited for y + 1 ticks before that instant. Without
//! preemption, those are the first y + 1 ticks. In each of them, the widths of the other jobs that
//! run add up to at least B, also if each width is cut to B. Another job runs in at most y + 1 of
//! those ticks, for at most its execution time, and only between its release and its own bound. If
//! all that adds up to less than B · (y + 1), the job is therefore done by r + y + e.
//!
//! The earlier schedule is empty at an instant if each job that is released before has its bound by
//! then. A scenario that takes the times of that schedule before the instant, and the wcets from
//! then on, has the same schedule up to the instant. After it, it has that of an empty start.

use std::ops::Range;

use ganglab_model::prelude::*;
use ganglab_model::{JobId, OutOfBudget, Preemption, Quota, Rank, Rule, Size, TasksRef, Time};

use super::distant::DistantMiss;
use super::stretch::Stretch;

/// How often a bound that holds is lowered. It only affects which misses can be confirmed.
const REFINEMENTS: usize = 6;
/// What adding up the work of one job costs, in the work of the search.
const WORK_OF_A_TERM: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum EarlierJobs {
    TakeTheirWcet,
    TakeTheirBcet,
}

/// The first miss after the first instant of the stretch at which the system is certainly empty.
pub(super) fn confirm(
    stretch: &Stretch,
    rule: Rule,
    earlier: EarlierJobs,
    quota: &mut Quota,
) -> Result<Option<DistantMiss>, OutOfBudget> {
    let tasks = TasksRef::from(&stretch.tasks);
    let candidates = stretch.start..stretch.target.release + 1;
    let Some(idle) = first_idle_instant(tasks, rule, earlier, candidates, stretch.end, quota)?
    else {
        return Ok(None);
    };
    Ok(stretch.first_miss_from(idle, rule).map(|miss| DistantMiss {
        follows_early_finishes: earlier == EarlierJobs::TakeTheirBcet,
        ..stretch.miss_at_wcet(miss)
    }))
}

/// The first release among the `candidates` at which the earlier schedule is certainly empty,
/// unless it has missed. Any job that is released before time 0 is due by the first candidate. Only
/// the jobs before `end` are looked at.
pub(super) fn first_idle_instant(
    tasks: TasksRef<'_>,
    rule: Rule,
    earlier: EarlierJobs,
    candidates: Range<Time>,
    end: Time,
    quota: &mut Quota,
) -> Result<Option<Time>, OutOfBudget> {
    let Some(bounds) = Bounds::new(tasks, rule, earlier, end) else {
        return Ok(None);
    };
    let mut unfinished: Vec<Bounded> = Vec::new();
    for (place, job) in bounds.jobs.iter().enumerate() {
        let release = job.id.release;
        if release >= candidates.end {
            break;
        }
        unfinished.retain(|other| other.done_by > release);
        let mut job = *job;
        if release >= candidates.start {
            if unfinished.is_empty() {
                return Ok(Some(release));
            }
            let others = Others {
                earlier: &unfinished,
                later: &bounds.jobs[place + 1..],
            };
            job.done_by = bounds.better_bound(job, others, quota)?;
        }
        unfinished.push(job);
    }
    Ok(None)
}

/// A job, with an instant by which it is done.
#[derive(Clone, Copy)]
struct Bounded {
    id: JobId<Rank>,
    done_by: Time,
}

/// The jobs that may run after the release of some job.
#[derive(Clone, Copy)]
struct Others<'a> {
    earlier: &'a [Bounded],
    /// In order of release.
    later: &'a [Bounded],
}

/// One way in which a job can run in the earlier schedule.
#[derive(Clone, Copy)]
struct Demand {
    width: u32,
    ticks: Time,
}

struct Bounds {
    preemption: Preemption,
    /// All that are released before `end`, in order of release, each with its deadline.
    jobs: Vec<Bounded>,
    end: Time,
    /// Those of each task, by rank.
    demands: Vec<Vec<Demand>>,
    /// B of each task, by rank.
    least_busy: Vec<u32>,
}

impl Bounds {
    /// `None` for malleable tasks.
    fn new(model: TasksRef<'_>, rule: Rule, earlier: EarlierJobs, end: Time) -> Option<Self> {
        let problem = model.problem();
        let sizes: Vec<Vec<Size>> = match &problem.molding {
            Some(molding) if !molding.fit.keeps_widths() => return None,
            Some(molding) => Vec::from_iter(molding.tables.iter().map(|table| table.to_vec())),
            None => Vec::from_iter(problem.tasks.iter().map(|task| vec![task.size()])),
        };
        let demand = |size: &Size| Demand {
            width: size.width,
            ticks: match earlier {
                EarlierJobs::TakeTheirWcet => size.wcet,
                EarlierJobs::TakeTheirBcet => size.bcet,
            },
        };
        let with_deadline = |id: JobId<Rank>| Bounded {
            id,
            done_by: id.release + problem.tasks[id.task].deadline,
        };
        let mut jobs = Vec::from_iter(JobId::released(&problem.tasks, 0..end).map(with_deadline));
        jobs.sort_by_key(|job| job.id.release);
        Some(Self {
            preemption: model.preemption(),
            jobs,
            end,
            demands: Vec::from_iter(sizes.iter().map(|own| own.iter().map(demand).collect())),
            least_busy: least_busy(model, rule, &sizes),
        })
    }

    /// Tries ever longer waits until one is a bound, and then lowers that.
    fn better_bound(
        &self,
        job: Bounded,
        others: Others<'_>,
        quota: &mut Quota,
    ) -> Result<Time, OutOfBudget> {
        let done_after = |wait: Time| job.id.release + wait + self.longest(job.id.task);
        let mut wait = 0;
        while done_after(wait) < job.done_by.min(self.end) {
            let filled = self.ticks_filled(job.id, wait, others, quota)?;
            if filled > wait {
                wait = filled.max(wait + wait / 2).min(self.end);
                continue;
            }
            // The work of the others does not grow as the wait shrinks. So the ticks that they fill
            // are a bound whenever the wait is one.
            wait = filled;
            for _ in 0..REFINEMENTS {
                wait = self.ticks_filled(job.id, wait, others, quota)?;
            }
            return Ok(done_after(wait));
        }
        Ok(job.done_by)
    }

    /// The work that other jobs can do in `wait` + 1 ticks for which a job waits, over B and rounded
    /// down. The wait is a bound if it is no less than this.
    fn ticks_filled(
        &self,
        job: JobId<Rank>,
        wait: Time,
        Others { earlier, later }: Others<'_>,
        quota: &mut Quota,
    ) -> Result<Time, OutOfBudget> {
        let until = match self.preemption {
            Preemption::Preemptive => job.release + wait + self.longest(job.task),
            Preemption::NonPreemptive => job.release + wait + 1,
        };
        let later = &later[..later.partition_point(|other| other.id.release < until)];
        quota.spend(WORK_OF_A_TERM * (earlier.len() + later.len()))?;

        let least_busy = self.least_busy[job.task];
        let mut work = 0;
        for other in earlier.iter().chain(later) {
            let overlap = other.done_by.min(until) - other.id.release.max(job.release);
            let most_ticks = overlap.min(wait + 1);
            let work_of = |demand: &Demand| {
                u128::from(demand.width.min(least_busy)) * u128::from(demand.ticks.min(most_ticks))
            };
            work += self.demands[other.id.task]
                .iter()
                .map(work_of)
                .fold(0, u128::max);
        }
        Ok(Time::try_from(work / u128::from(least_busy)).unwrap_or(Time::MAX))
    }

    /// e of a task.
    fn longest(&self, task: Rank) -> Time {
        let ticks = self.demands[task].iter().map(|demand| demand.ticks);
        ticks.fold(0, Time::max)
    }
}

/// B of each task, given its sizes from the narrowest to the widest.
///
/// A job that chooses by the free processors alone starts as soon as its narrowest size fits. It
/// can wait for a wider one only after a preemption, or if it chooses by its deadline.
fn least_busy(model: TasksRef<'_>, rule: Rule, sizes: &[Vec<Size>]) -> Vec<u32> {
    let problem = model.problem();
    let molding = problem.molding.as_ref();
    let chooses_by_deadline = molding.is_some_and(|molding| molding.fit.looks_at_the_deadline());
    let may_wait_for_any = chooses_by_deadline || model.preemption().is_preemptive();
    let of_task = |own: &Vec<Size>| {
        let awaited = if may_wait_for_any { own.len() - 1 } else { 0 };
        problem.processors - own[awaited].width + 1
    };
    let own = Vec::from_iter(sizes.iter().map(of_task));
    match rule {
        Rule::Skip => own,
        Rule::Stop => vec![own.iter().copied().fold(u32::MAX, u32::min); own.len()],
    }
}
