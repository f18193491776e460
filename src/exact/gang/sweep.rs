//! The plain envelope of a finite list of jobs.

use std::cmp::Reverse;
use std::ops::Range;

use crate::exact::envelope::{EnvelopeWalk, WorkLeft};
use crate::exact::free_counts::Chance;
use crate::model::{Job, Quota, Rule, Time};

/// A job that may be unfinished, at the start of a stretch of time.
#[derive(Debug, Clone, Copy)]
pub(in crate::exact) struct Pending {
    pub rank: usize,
    pub left: WorkLeft,
    pub chance: Chance,
}

/// Gives `visit` each stretch in which nothing changes and some job may be unfinished. `jobs` are
/// in priority order, and each is taken to be done by its deadline. `None` if the quota ran out.
pub(in crate::exact) fn sweep(
    jobs: &[Job],
    processors: u32,
    quota: &mut Quota,
    mut visit: impl FnMut(Range<Time>, &[Pending]),
) -> Option<()> {
    let mut arrivals: Vec<usize> = (0..jobs.len()).collect();
    arrivals.sort_by_key(|&rank| Reverse(jobs[rank].release));
    let (mut free, mut pending, mut now) = (
        EnvelopeWalk::new(Rule::Skip, processors),
        Vec::<Pending>::new(),
        0,
    );
    loop {
        if pending.is_empty() {
            let Some(&next) = arrivals.last() else {
                return Some(());
            };
            now = jobs[next].release;
        }
        while let Some(rank) = arrivals.pop_if(|rank| jobs[*rank].release <= now) {
            pending.push(Pending {
                rank,
                left: WorkLeft {
                    lo: jobs[rank].bcet,
                    hi: jobs[rank].wcet,
                },
                chance: Chance::NONE,
            });
        }
        pending.sort_by_key(|job| job.rank);
        quota.spend_or_none(1 + pending.len() * free.words() / 8)?;
        free.start();
        let mut until = arrivals
            .last()
            .map_or(Time::MAX, |&rank| jobs[rank].release);
        for job in &mut pending {
            job.chance = free.offer(jobs[job.rank].width, job.left.presence());
            until = until
                .min(now.saturating_add(job.left.time_to_zero(job.chance)))
                .min(jobs[job.rank].deadline);
        }
        visit(now..until, &pending);
        pending.retain_mut(|job| {
            job.left = job.left.after(job.chance, until - now);
            !job.left.is_surely_done() && jobs[job.rank].deadline > until
        });
        now = until;
    }
}
