//! Single scenarios of a list of jobs.

use ganglab_model::{PreemptiveJobs, Rank, Scheduler, Time};
use ganglab_simulate::Engine;

/// The execution time of each job: that in `changes`, or else its wcet.
pub(super) fn scenario(
    set: PreemptiveJobs<'_>,
    changes: impl IntoIterator<Item = (Rank, Time)>,
) -> Vec<Time> {
    let mut actual: Vec<Time> = set.jobs().iter().map(|job| job.wcet).collect();
    for (rank, time) in changes {
        actual[rank] = time;
    }
    actual
}

/// The highest job that misses with these execution times.
pub(super) fn first_late(
    set: PreemptiveJobs<'_>,
    scheduler: Scheduler,
    actual: &[Time],
) -> Option<Rank> {
    let jobs = set.jobs();
    let mut engine = Engine::new(jobs, set.processors(), scheduler);
    let finish = &engine.run(actual, &mut ()).finish;
    Rank::all(jobs.len()).find(|&rank| finish[rank] > jobs[rank].deadline)
}

pub(super) fn meets_at_wcet(set: PreemptiveJobs<'_>, scheduler: Scheduler) -> bool {
    let wcets = scenario(set, []);
    first_late(set, scheduler, &wcets).is_none()
}
