//! The simulator as the library offers it.

use ganglab_model::error::{Error, Result};
use ganglab_model::prelude::*;
use ganglab_model::{by_row, Fit, JobSet, Policy, Priority, Scheduler, Time};

use crate::Ranked;

/// When each job of one schedule starts and finishes, in row order.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// The instant at which each job's own work starts.
    pub start: Vec<Time>,
    /// The instant at which each job's own work ends. A late job runs on to its end.
    pub finish: Vec<Time>,
    /// The width of each job. That of a malleable one is the last that its slot had.
    pub widths: Vec<u32>,
}

/// The schedule in which each job executes for its entry in `actual`, from its bcet to its wcet,
/// and is released when it arrives.
pub fn simulate(
    set: &JobSet,
    scheduler: Scheduler,
    priority: Priority,
    actual: &[Time],
) -> Result<Schedule> {
    simulate_with_jitter(set, scheduler, priority, actual, &vec![0; set.jobs().len()])
}

/// As [`simulate`], with each job released its entry in `delays` after it arrives, from 0 to its
/// jitter.
pub fn simulate_with_jitter(
    set: &JobSet,
    scheduler: Scheduler,
    priority: Priority,
    actual: &[Time],
    delays: &[Time],
) -> Result<Schedule> {
    if set.is_moldable() {
        return Err(Error::Input(
            "jobs with a choice of widths need `simulate_moldable`".into(),
        ));
    }
    run(set, scheduler, priority.into(), actual, delays)
}

/// As [`simulate_with_jitter`], for jobs whose widths `fit` chooses. Each entry of `actual` is
/// raised to the bcet, or lowered to the wcet, of the width that its job takes.
///
/// ```
/// # mod ganglab { pub use {ganglab_simulate::*, ganglab_model::{error::Error, *}}; }
/// use ganglab::{simulate_moldable, Fit, Job, JobSet, Scheduler, Size};
///
/// let job = (Job::new(8, 0..10), vec![Size::new(1, 8), Size::new(2, 5)]);
/// let set = JobSet::moldable(3, vec![job.clone(), job])?;
/// let order = "file".parse()?;
/// let schedule = simulate_moldable(&set, Scheduler::Gang, order, Fit::Fastest, &[8, 8], &[0, 0])?;
/// assert_eq!((schedule.widths, schedule.finish), (vec![2, 1], vec![5, 8]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn simulate_moldable(
    set: &JobSet,
    scheduler: Scheduler,
    priority: Priority,
    fit: Fit,
    actual: &[Time],
    delays: &[Time],
) -> Result<Schedule> {
    let policy = Policy { priority, fit };
    policy.check(scheduler).map_err(Error::Input)?;
    run(set, scheduler, policy, actual, delays)
}

fn run(
    set: &JobSet,
    scheduler: Scheduler,
    policy: Policy,
    actual: &[Time],
    delays: &[Time],
) -> Result<Schedule> {
    let jobs = set.jobs();
    let mut times = jobs.iter().zip(actual);
    if actual.len() != jobs.len() || times.any(|(job, time)| !(job.bcet..=job.wcet).contains(time))
    {
        return Err(Error::Input(
            "a scenario needs one execution time per job, from its bcet to its wcet".into(),
        ));
    }
    if delays.len() != jobs.len()
        || jobs
            .iter()
            .zip(delays)
            .any(|(job, &delay)| delay > job.jitter)
    {
        return Err(Error::Input(
            "a scenario needs one delay per job, from 0 to its jitter".into(),
        ));
    }
    let ranked = Ranked::new(set, policy)?.released_after(delays);
    let mut engine = ranked.engine(scheduler);
    let times = engine.run(&ranked.by_rank(actual), &mut ());
    let widths = ranked
        .jobs
        .iter()
        .enumerate()
        .map(|(rank, job)| times.size(rank, job).width);
    Ok(Schedule {
        start: ranked.by_row(&times.start),
        finish: ranked.by_row(&times.finish),
        widths: by_row(&ranked.rows, widths.collect()),
    })
}
