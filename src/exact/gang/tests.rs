//! The bounds and the search on one window, against every scenario of it.

use super::envelope_window::EnvelopeWindow;
use super::prices::{bound_blocking, Blocking};
use super::tighten::tighten;
use crate::model::{Job, JobSet, Preemption, PreemptiveJobs, Quota, Scheduler, Time};
use crate::reference;
use crate::search::{Beam, MostBlocking};

fn preemptive(set: &JobSet) -> PreemptiveJobs<'_> {
    PreemptiveJobs::new(set.jobs(), set.processors(), Preemption::Preemptive).unwrap()
}

/// Job sets in which only the last job can miss, each with the latest finish of every job.
fn windows(name: &str, count: usize) -> Vec<(JobSet, Vec<Time>)> {
    let random = &mut reference::random(name);
    let with_finishes = |set: JobSet| {
        let mut latest = vec![0; set.jobs().len()];
        for actual in reference::scenarios(set.jobs()) {
            let finish =
                reference::schedule(set.jobs(), set.processors(), Scheduler::Gang, &actual).1;
            latest
                .iter_mut()
                .zip(finish)
                .for_each(|(latest, finish)| *latest = finish.max(*latest));
        }
        let above_meet = set
            .jobs()
            .iter()
            .zip(&latest)
            .rev()
            .skip(1)
            .all(|(job, &finish)| finish <= job.deadline);
        above_meet.then_some((set, latest))
    };
    std::iter::repeat_with(|| reference::job_set(random, 7))
        .filter_map(with_finishes)
        .take(count)
        .collect()
}

#[test]
fn no_scenario_blocks_a_job_for_longer_than_the_prices_say() {
    let (mut exact, mut tightened) = (0, 0);
    for (set, latest) in windows("prices", 4000) {
        let mut window = EnvelopeWindow::of_all(preemptive(&set));
        let untightened = window.above.clone();
        let quota = &mut Quota(u64::MAX);
        let last = latest.len() - 1;
        let Job {
            release,
            wcet,
            deadline,
            ..
        } = set.jobs()[last];
        let finish = latest[last];
        for _ in 0..3 {
            let Ok(Blocking::AtMost(blocked)) = bound_blocking(&window, 0, quota) else {
                panic!("no bound for {set:?}");
            };
            assert!(
                release + wcet + blocked >= finish.min(deadline + 1),
                "{set:?}"
            );
            exact += usize::from(blocked > 0 && release + wcet + blocked == finish);
            tighten(&mut window, quota).unwrap();
            let mut above = window.above.iter().zip(&latest);
            assert!(above.all(|(job, &finish)| finish <= job.done_by), "{set:?}");
        }
        tightened += usize::from(window.above != untightened);
    }
    assert!(exact > 1000 && tightened > 100, "{exact}, {tightened}");
}

#[test]
fn the_beam_gives_a_real_scenario_and_finds_most_misses() {
    let (mut misses, mut found) = (0, 0);
    for (set, latest) in windows("beam", 4000) {
        let (jobs, last) = (set.jobs(), latest.len() - 1);
        let beam = Beam {
            states: 16,
            slabs: 128,
            work_value: 16,
        };
        let MostBlocking { blocked, actual } =
            beam.search(preemptive(&set), &mut Quota(u64::MAX)).unwrap();
        assert!(
            jobs.iter()
                .zip(&actual)
                .all(|(job, time)| (job.bcet..=job.wcet).contains(time)),
            "{set:?}"
        );
        let finish = reference::schedule(jobs, set.processors(), Scheduler::Gang, &actual).1[last];
        let claimed = jobs[last].release + jobs[last].wcet + blocked > jobs[last].deadline;
        assert_eq!(claimed, finish > jobs[last].deadline, "{set:?}");
        misses += usize::from(latest[last] > jobs[last].deadline);
        found += usize::from(claimed);
    }
    assert!(
        misses > 100 && 10 * found >= 9 * misses,
        "{found} of {misses}"
    );
}
