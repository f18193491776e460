//! A miss of the WCET schedule, where the hyperperiod is too long to follow.
//!
//! With unrelated periods nearly every phasing of the tasks occurs at some instant. So a search
//! proposes a phasing in which a job misses, and the Chinese remainder theorem gives its instant.
//! The work left there is not known. An envelope therefore starts some time before from any work at
//! all, and the miss counts only if the job is late in all that the envelope holds. That assumes
//! only that no other job misses, which would refute the set as well. Under fixed priorities the
//! envelope closes within Σ T.

use std::ops::Range;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

use super::envelope::Envelope;
use super::run::MissingRun;
use super::scenario::Scenario;
use crate::bounds::unproven_tasks;
use crate::model::{weight, PreemptiveTasks, Quota, Row, Rule, Task, Time, HORIZON};
use crate::search::{combine, Arrivals, Freedom, ReleaseSearch};
use crate::simulate::JobId;

/// The most jobs that an envelope follows before the miss.
const LEAD_JOBS: u64 = 100_000;

/// A miss at an instant that may be far beyond 64 bits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct DistantMiss {
    /// A run from an empty system at this instant shows it.
    pub start: BigUint,
    /// The late job, with its task by row and its release counted from `start`.
    pub job: JobId<Row>,
}

/// The tasks with their offsets counted from `start`, before which they release nothing.
pub(crate) fn restarted(tasks: &[Task], start: &BigUint) -> Vec<Task> {
    let restart = |task: &Task| match Time::try_from(start)
        .ok()
        .filter(|&start| start <= task.offset)
    {
        Some(start) => task.with_offset(task.offset - start),
        None => task.with_offset(
            (task.period - Time::try_from((start - task.offset) % task.period).unwrap_or(0))
                % task.period,
        ),
    };
    tasks.iter().map(restart).collect()
}

/// Searches a problem that is not overloaded.
pub(crate) fn search_phases(
    problem: &PreemptiveTasks,
    rule: Rule,
    scenarios: u64,
) -> Option<DistantMiss> {
    let (mut search, quota) = (
        ReleaseSearch::new(
            problem,
            rule,
            unproven_tasks(problem, rule),
            Freedom::Phases,
        ),
        &mut Quota(scenarios),
    );
    loop {
        let (run, pattern) = search.next_miss(quota)?;
        let (above, target) = (problem.prefix(run.tasks.len()), run.target);
        let congruence = |(task, arrivals): (&Task, &Arrivals)| {
            (
                BigInt::from(task.offset) - arrivals.phase,
                BigInt::from(task.period),
            )
        };
        let (instant, period) = above
            .tasks
            .iter()
            .zip(&pattern)
            .map(congruence)
            .fold((0.into(), 1.into()), combine);
        let (longest, sum) =
            above
                .tasks
                .iter()
                .fold((0, 0), |(longest, sum): (Time, Time), task| {
                    (longest.max(task.period), sum.saturating_add(task.period))
                });
        for lead in [longest, sum, sum.saturating_mul(4), sum.saturating_mul(16)] {
            let Some(end) = lead
                .checked_add(longest + above.tasks[target].deadline)
                .filter(|&end| end <= HORIZON)
            else {
                break;
            };
            let jobs = above
                .tasks
                .iter()
                .fold(0, |jobs: u64, task| jobs.saturating_add(end / task.period));
            if jobs > LEAD_JOBS {
                break;
            }
            quota.spend_or_none(weight(jobs as usize) as usize)?;
            // The first such instant that leaves room for the lead after every offset.
            let earliest =
                BigInt::from(problem.tasks.iter().map(|task| task.offset).max()?) + lead + longest;
            let origin: BigInt =
                &earliest + (&instant - &earliest).mod_floor(&period) - lead - longest;
            if let Some(miss) = confirm(&above, rule, origin.magnitude(), longest..end) {
                return Some(miss);
            }
        }
    }
}

/// The first job that is certainly late during `window`, which is counted from `origin`.
fn confirm(
    problem: &PreemptiveTasks,
    rule: Rule,
    origin: &BigUint,
    window: Range<Time>,
) -> Option<DistantMiss> {
    let offsets = restarted(&problem.tasks, origin)
        .into_iter()
        .map(|task| task.offset);
    let shifted = problem.with_offsets(offsets).fixed_at_wcet();
    let (mut envelope, mut suspects, mut idle) = (
        Envelope::of_any_state(&shifted, rule, window.start),
        Vec::new(),
        window.start,
    );
    let late = loop {
        if envelope.pending().next().is_none() {
            idle = envelope.now();
        }
        (envelope.now() < window.end).then(|| envelope.advance(window.end, 1, &mut suspects))?;
        if let Some(suspect) = suspects.drain(..).find(|suspect| suspect.certain) {
            break suspect.job.by_row(problem);
        }
    };
    let run = MissingRun::of_periodic(
        &shifted,
        rule,
        idle,
        &Scenario {
            job: late,
            shortened: Vec::new(),
        },
    )?;
    (run.late == late).then(|| DistantMiss {
        start: origin + idle,
        job: JobId {
            release: late.release - idle,
            ..late
        },
    })
}
