//! The plain envelope of a finite list of jobs.

use std::cmp::Reverse;
use std::ops::Range;

use crate::exact::free_counts::{Chance, FreeCounts};
use crate::model::{Job, Quota, Time};

/// A job that may be unfinished, at the start of a stretch of time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pending {
    pub rank: usize,
    /// The least and the most work that it has left.
    pub lo: Time,
    pub hi: Time,
    pub chance: Chance,
}

/// Gives `visit` each stretch in which nothing changes and some job may be unfinished. `jobs` are
/// in priority order, and each is taken to be done by its deadline. `None` if the quota ran out.
pub(crate) fn sweep(
    jobs: &[Job],
    processors: u32,
    quota: &mut Quota,
    mut visit: impl FnMut(Range<Time>, &[Pending]),
) -> Option<()> {
    let mut arrivals: Vec<usize> = (0..jobs.len()).collect();
    arrivals.sort_by_key(|&rank| Reverse(jobs[rank].release));
    let (mut free, mut pending, mut now) = (FreeCounts::new(processors), Vec::<Pending>::new(), 0);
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
                lo: jobs[rank].bcet,
                hi: jobs[rank].wcet,
                chance: Chance {
                    may: false,
                    must: false,
                },
            });
        }
        pending.sort_by_key(|job| job.rank);
        quota.spend_or_none(1 + pending.len() * free.words() / 8)?;
        free.reset();
        let mut until = arrivals
            .last()
            .map_or(Time::MAX, |&rank| jobs[rank].release);
        for job in &mut pending {
            job.chance = free.offer(jobs[job.rank].width, job.lo > 0);
            until = until.min(if job.chance.may && job.lo > 0 {
                now + job.lo
            } else {
                Time::MAX
            });
            until = until
                .min(if job.chance.must {
                    now + job.hi
                } else {
                    Time::MAX
                })
                .min(jobs[job.rank].deadline);
        }
        visit(now..until, &pending);
        pending.retain_mut(|job| {
            job.lo = job
                .lo
                .saturating_sub(if job.chance.may { until - now } else { 0 });
            job.hi -= if job.chance.must { until - now } else { 0 };
            job.hi > 0 && jobs[job.rank].deadline > until
        });
        now = until;
    }
}
