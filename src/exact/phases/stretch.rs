//! The stretches of the real schedule in which a miss of the search can be confirmed.

use num_bigint::{BigInt, BigUint};

use ganglab_model::prelude::*;
use ganglab_model::{
    AnyTasks, JobId, OutOfBudget, Quota, Rank, Row, Rule, Scenario, TasksRef, Time, HORIZON,
};
use ganglab_search::{instants_with, CloseCall, Congruence};
use ganglab_simulate::{Advance, PeriodicSchedule, Unrolled};

use super::distant::{time_to_release, DistantMiss};

/// The most jobs of a stretch.
const MOST_JOBS: u64 = 100_000;
/// The leads that are tried, as multiples of the longest period and then of Σ T. They only affect
/// which misses can be confirmed.
const LEADS_IN_LONGEST_PERIODS: [Time; 2] = [1, 3];
const LEADS_IN_SUMS_OF_PERIODS: [Time; 3] = [1, 4, 16];
/// What following one job of a stretch costs for each task, in the work of the search.
const WORK_OF_A_JOB: u64 = 2;

/// The instants at which a phasing occurs.
pub(super) struct Occurrence {
    /// Those that affect the target.
    tasks: AnyTasks,
    target: Rank,
    instants: Congruence,
    /// The greatest offset of the whole set.
    last_offset: Time,
}

/// The real releases from some time before a job of the target up to its deadline.
///
/// Time counts from an *origin* that no offset lies beyond. So each task has released a job by one
/// longest period after it, and the stretch starts there.
pub(super) struct Stretch {
    origin: BigUint,
    /// Those that affect the target, with their offsets counted from the origin.
    pub tasks: AnyTasks,
    pub start: Time,
    pub target: JobId<Rank>,
    /// The target's deadline.
    pub end: Time,
}

/// The first miss of a run from an empty system.
pub(super) struct FirstMiss {
    pub late: JobId<Rank>,
    /// The last instant before it at which that run is empty.
    pub last_idle: Time,
}

impl Occurrence {
    pub fn of(whole: TasksRef<'_>, CloseCall { target, phasing }: &CloseCall) -> Self {
        let tasks = whole.cut_below(*target);
        let offsets = whole.problem().tasks.iter().map(|task| task.offset);
        Self {
            instants: instants_with(&tasks.tasks, phasing),
            tasks,
            target: *target,
            last_offset: offsets.max().unwrap_or(0),
        }
    }

    /// Tries a proof on stretches that start ever longer before the target's release.
    pub fn confirm(
        &self,
        quota: &mut Quota,
        proof: impl Fn(&Stretch, &mut Quota) -> Result<Option<DistantMiss>, OutOfBudget>,
    ) -> Result<Option<DistantMiss>, OutOfBudget> {
        for stretch in self.stretches() {
            let jobs = Unrolled::count(&stretch.tasks.tasks, 0..stretch.end);
            quota.spend((WORK_OF_A_JOB * jobs) as usize * stretch.tasks.tasks.len())?;
            if let Some(miss) = proof(&stretch, quota)? {
                return Ok(Some(miss));
            }
        }
        Ok(None)
    }

    /// Those that are not too long, from the shortest on.
    pub fn stretches(&self) -> impl Iterator<Item = Stretch> + '_ {
        let periods = self.tasks.tasks.iter().map(|task| task.period);
        let longest = periods.clone().fold(0, Time::max);
        let sum = periods.fold(0, Time::saturating_add);
        let mut leads = Vec::new();
        leads.extend(LEADS_IN_LONGEST_PERIODS.map(|times| longest * times));
        leads.extend(LEADS_IN_SUMS_OF_PERIODS.map(|times| sum.saturating_mul(times)));
        leads.sort_unstable();
        let stretch = move |lead: Time| self.stretch(longest, longest.saturating_add(lead));
        leads.into_iter().map_while(stretch)
    }

    fn stretch(&self, start: Time, release: Time) -> Option<Stretch> {
        let tasks = &self.tasks.tasks;
        let end = release.saturating_add(tasks[self.target].deadline);
        let jobs = tasks.iter().map(|task| end / task.period);
        if end > HORIZON || jobs.fold(0, u64::saturating_add) > MOST_JOBS {
            return None;
        }
        let earliest_instant = BigInt::from(self.last_offset) + release;
        let (_, origin) = (self.instants.first_from(earliest_instant) - release).into_parts();
        let offsets = tasks.iter().map(|task| time_to_release(task, &origin));
        Some(Stretch {
            tasks: self.tasks.with_offsets(offsets),
            origin,
            start,
            target: JobId {
                task: self.target,
                release,
            },
            end,
        })
    }
}

impl Stretch {
    /// Follows the WCET schedule on the plain simulator, from an empty system at `start` to the end
    /// of the stretch.
    pub fn first_miss_from(&self, start: Time, rule: Rule) -> Option<FirstMiss> {
        let first_releases = self.tasks.tasks.iter().map(|task| task.release_from(start));
        let tasks = self.tasks.with_offsets(first_releases);
        let mut schedule = PeriodicSchedule::new(&tasks, rule);
        match schedule.advance_at_wcet(self.end) {
            Advance::InTime => None,
            Advance::Misses(late) => Some(FirstMiss {
                late,
                last_idle: schedule.last_idle.max(start),
            }),
        }
    }

    /// The miss that a scenario shows when it is run from an empty system at `start`.
    pub fn miss(&self, start: Time, scenario: &Scenario) -> DistantMiss {
        let from_start = |job: JobId<Row>| JobId {
            release: job.release - start,
            ..job
        };
        let shortened = scenario.shortened.iter();
        let follows_early_finishes = shortened.clone().any(|(job, _)| job.release < start);
        let shortened = shortened.filter(|(job, _)| job.release >= start);
        DistantMiss {
            start: &self.origin + start,
            scenario: Scenario {
                job: from_start(scenario.job),
                shortened: Vec::from_iter(shortened.map(|&(job, time)| (from_start(job), time))),
                delayed: Vec::new(),
            },
            follows_early_finishes,
        }
    }

    pub fn miss_at_wcet(&self, FirstMiss { late, last_idle }: FirstMiss) -> DistantMiss {
        self.miss(last_idle, &Scenario::at_wcet(late.by_row(&self.tasks)))
    }
}
