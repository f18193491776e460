//! A miss of the WCET schedule, where the hyperperiod is too long to follow.
//!
//! With unrelated periods nearly every phasing of the tasks occurs at some instant. So a search
//! proposes a phasing in which a job misses, and the Chinese remainder theorem gives its instant.
//! The work left there is not known. An envelope therefore starts some time before from any work at
//! all, and the miss counts only if the job is late in all that the envelope holds. Under fixed
//! priorities its lower and upper bounds meet within Σ T.
//!
//! # Proof
//!
//! **Assumes** rigid periodic tasks with D ≤ T and no jitter that are not overloaded, under
//! preemptive `gang` or `limited`, in a fixed order or under EDF. The envelope starts when every
//! task has released a job.
//!
//! **Claims** that if a job is late in all that the envelope holds, then the WCET schedule from
//! time 0 misses a deadline. That need not be the deadline of this job.
//!
//! Suppose that the WCET schedule never misses. Then no job has more work left at the start of the
//! envelope than its wcet, or than its time to its deadline. The envelope starts from all such
//! states, so it holds that schedule. The job is therefore late in it, which is a contradiction.

use std::ops::Range;

use num_bigint::{BigInt, BigUint};

use ganglab_bounds::unproven_tasks;
use ganglab_model::{
    weight, JobId, OutOfBudget, PreemptiveTasks, Quota, Rank, Row, Rule, Scenario, Task, Time,
    HORIZON,
};
use ganglab_search::{instants_with, Arrivals, Freedom, ReleaseSearch};

use crate::envelope::Envelope;
use crate::run::MissingRun;

/// The most jobs that an envelope follows before the miss.
const LEAD_JOBS: u64 = 100_000;
/// An envelope first starts the longest period before the target's release, and then these
/// multiples of Σ T. They only affect which misses can be confirmed.
const LEAD_MULTIPLES: [Time; 3] = [1, 4, 16];

/// A miss at an instant that may be far beyond 64 bits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DistantMiss {
    /// A run from an empty system at this instant shows it.
    pub start: BigUint,
    /// The late job, with its task by row and its release counted from `start`.
    pub job: JobId<Row>,
}

/// The tasks with their offsets counted from `start`, before which they release nothing.
pub fn restarted(tasks: &[Task], start: &BigUint) -> Vec<Task> {
    tasks
        .iter()
        .map(|task| task.with_offset(time_to_release(task, start)))
        .collect()
}

/// From `start` to the task's first release at or after it.
fn time_to_release(task: &Task, start: &BigUint) -> Time {
    match Time::try_from(start) {
        Ok(start) if start <= task.offset => task.offset - start,
        _ => {
            let since_release = Time::try_from((start - task.offset) % task.period)
                .expect("a remainder is below the period");
            (task.period - since_release) % task.period
        }
    }
}

/// Searches a problem that is not overloaded. `None` if it finds no miss within the scenarios.
pub fn search_phases(problem: &PreemptiveTasks, rule: Rule, scenarios: u64) -> Option<DistantMiss> {
    search(problem, rule, &mut Quota(scenarios)).unwrap_or(None)
}

fn search(
    problem: &PreemptiveTasks,
    rule: Rule,
    quota: &mut Quota,
) -> Result<Option<DistantMiss>, OutOfBudget> {
    let targets = unproven_tasks(problem, rule);
    let offsets = problem.tasks.iter().map(|task| task.offset);
    let last_offset = offsets.max().unwrap_or(0);
    let mut search = ReleaseSearch::new(problem, rule, targets, Freedom::Phases);
    while let Some(found) = search.next_miss(quota)? {
        let phasing = Phasing {
            problem: problem.prefix(found.tasks().len()),
            target: found.target(),
            pattern: &found.pattern,
            last_offset,
        };
        if let Some(miss) = phasing.confirm(rule, quota)? {
            return Ok(Some(miss));
        }
    }
    Ok(None)
}

/// A phasing that occurs, and in which the search has seen a job miss.
struct Phasing<'a> {
    /// The tasks that can delay the target.
    problem: PreemptiveTasks,
    target: Rank,
    pattern: &'a [Arrivals],
    /// The greatest offset of the whole set.
    last_offset: Time,
}

impl Phasing<'_> {
    /// Follows envelopes that start ever longer before the target's release, until one shows a
    /// miss.
    ///
    /// Each counts time from an origin that no offset lies beyond. It starts one longest period
    /// after that, when every task has released, and the target is released one lead later.
    fn confirm(&self, rule: Rule, quota: &mut Quota) -> Result<Option<DistantMiss>, OutOfBudget> {
        let tasks = &self.problem.tasks;
        let instants = instants_with(tasks, self.pattern);
        let periods = tasks.iter().map(|task| task.period);
        let longest_period = periods.clone().fold(0, Time::max);
        let sum_of_periods = periods.fold(0, Time::saturating_add);
        let longer_leads = LEAD_MULTIPLES.map(|multiple| sum_of_periods.saturating_mul(multiple));

        for lead in std::iter::once(longest_period).chain(longer_leads) {
            let start = longest_period;
            let release = start.saturating_add(lead);
            let end = release.saturating_add(tasks[self.target].deadline);
            if end > HORIZON {
                break;
            }
            let jobs = tasks
                .iter()
                .map(|task| end / task.period)
                .fold(0, u64::saturating_add);
            if jobs > LEAD_JOBS {
                break;
            }
            quota.spend(weight(jobs as usize) as usize)?;
            let earliest_instant = BigInt::from(self.last_offset) + release;
            let origin = instants.first_from(earliest_instant) - release;
            if let Some(miss) = certain_miss(&self.problem, rule, origin.magnitude(), start..end) {
                return Ok(Some(miss));
            }
        }
        Ok(None)
    }
}

/// The first job that is certainly late during `window`, which is counted from `origin`, if a
/// replay shows it too.
fn certain_miss(
    problem: &PreemptiveTasks,
    rule: Rule,
    origin: &BigUint,
    window: Range<Time>,
) -> Option<DistantMiss> {
    let offsets = problem
        .tasks
        .iter()
        .map(|task| time_to_release(task, origin));
    let shifted = problem.with_offsets(offsets).fixed_at_wcet();
    let CertainlyLate { job, last_idle } = first_certainly_late(&shifted, rule, window)?;
    let late = job.by_row(problem);
    let run = MissingRun::of_periodic(&shifted, rule, last_idle, &Scenario::at_wcet(late))?;
    if run.late != late {
        return None;
    }
    Some(DistantMiss {
        start: origin + last_idle,
        job: JobId {
            task: late.task,
            release: late.release - last_idle,
        },
    })
}

/// A job that is late whatever work is left at the start of a window.
struct CertainlyLate {
    job: JobId<Rank>,
    /// The last instant before its deadline at which no work can be left, or else the start of the
    /// window.
    last_idle: Time,
}

fn first_certainly_late(
    problem: &PreemptiveTasks,
    rule: Rule,
    window: Range<Time>,
) -> Option<CertainlyLate> {
    // One event at a time, so that no idle instant is passed over.
    const EVENTS: usize = 1;
    let mut envelope = Envelope::of_any_state(problem, rule, window.start);
    let mut suspects = Vec::new();
    let mut last_idle = window.start;
    while envelope.now() < window.end {
        if envelope.pending().next().is_none() {
            last_idle = envelope.now();
        }
        suspects.clear();
        envelope.advance(window.end, EVENTS, &mut suspects);
        if let Some(suspect) = suspects.iter().find(|suspect| suspect.certain) {
            return Some(CertainlyLate {
                job: suspect.job,
                last_idle,
            });
        }
    }
    None
}
