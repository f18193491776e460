//! Draws job sets that only just meet their deadlines at WCET, so that any delay is a miss.

use ganglab_decide::prelude::*;
use ganglab_decide::Test;
use ganglab_generate::{between, Random};
use ganglab_model::error::Result;
use ganglab_model::{Job, JobSet, Time};
use ganglab_simulate::user::Purpose;
use ganglab_simulate::Ranked;

const MOST_PROCESSORS: u64 = 6;
const LONGEST_WCET: Time = 8;
/// A scheduler may look at the deadlines, so its schedule can change whenever they are fitted.
const FITTINGS: usize = 3;

/// A set with this many jobs. A user's scheduler may spend the `budget` on each schedule.
pub(super) fn draw(random: &mut Random, jobs: usize, test: Test, budget: u64) -> Result<JobSet> {
    let processors = between(random, 2, MOST_PROCESSORS);
    let longest = between(random, 2, LONGEST_WCET);
    let last_release = between(random, 0, longest);
    let mut draw_job = |_| {
        let release = between(random, 0, last_release);
        let wcet = between(random, 1, longest);
        let slack = between(random, 0, longest * jobs as Time);
        let width = between(random, 1, processors) as u32;
        Job::new(wcet, release..release + wcet + slack)
            .with_bcet(1)
            .with_width(width)
    };
    let mut jobs = Vec::from_iter((0..jobs).map(&mut draw_job));
    let as_a_set =
        |jobs: &[Job]| JobSet::new(processors as u32, jobs.to_vec()).expect("each job is valid");

    let mut passing = None;
    for _ in 0..FITTINGS {
        let set = as_a_set(&jobs);
        let ranked = Ranked::new(&set, test.policy())?;
        let dispatcher = test.need_dispatcher(&set, Purpose::verdict(budget))?;
        let finish = ranked.by_row(
            &ranked
                .engine(&*dispatcher)
                .run_each_at(|job| job.wcet)
                .finish,
        );
        if jobs
            .iter()
            .zip(&finish)
            .all(|(job, &end)| end <= job.deadline)
        {
            passing = Some(set);
        }
        for (job, end) in jobs.iter_mut().zip(finish) {
            // Some keep their slack, since a job may be delayed only by one that has some.
            if end > job.deadline || between(random, 0, 2) > 0 {
                job.deadline = end;
            }
        }
    }
    Ok(passing.unwrap_or_else(|| as_a_set(&jobs)))
}
