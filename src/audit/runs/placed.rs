//! Simulates jobs under the scheduler that a test has built for their set.
//!
//! At each instant it walks the jobs in priority order. One runs if enough processors are free, and
//! if no running job holds any of those of its task. Without preemption, the jobs that have started
//! come first. A job that cannot run ends the walk unless its task allows the others to pass.

use fixedbitset::FixedBitSet;

use ganglab_decide::OwnScheduler;
use ganglab_model::{Preemption, Time};

use super::jobs::Lineup;

/// The processors that the jobs of one walk have taken.
struct Platform<'a> {
    own: &'a OwnScheduler,
    free: u32,
    held: FixedBitSet,
}

impl Platform<'_> {
    /// Gives a job of this row its processors, if it can run.
    fn take(&mut self, row: usize, width: u32) -> bool {
        let needed = self.own.processors.get(row).map_or(&[][..], Vec::as_slice);
        let needed = needed.iter().map(|&processor| processor as usize);
        if width > self.free || needed.clone().any(|processor| self.held[processor]) {
            return false;
        }
        self.free -= width;
        self.held.extend(needed);
        true
    }
}

/// When each job ends.
pub(crate) fn finishes(lineup: &Lineup, own: &OwnScheduler, preemption: Preemption) -> Vec<Time> {
    let (jobs, processors) = (&lineup.ranked.jobs, lineup.ranked.processors);
    let row = |job: usize| lineup.jobs[job].id.task.index();
    let mut left = Vec::from_iter(lineup.jobs.iter().map(|job| job.actual));
    let mut finishes = vec![0; jobs.len()];
    let mut unreleased = Vec::from_iter(0..jobs.len());
    unreleased.sort_unstable_by_key(|&job| std::cmp::Reverse(jobs[job].release));
    // Both are positions in priority order.
    let (mut active, mut running) = (Vec::new(), Vec::new());
    let mut platform = Platform {
        own,
        free: 0,
        held: FixedBitSet::with_capacity(processors as usize),
    };
    let mut now = 0;
    while !unreleased.is_empty() || !active.is_empty() {
        while let Some(job) = unreleased.pop_if(|job| jobs[*job].release <= now) {
            active.insert(active.partition_point(|&other| other < job), job);
        }
        platform.free = processors;
        platform.held.clear();
        running.retain(|&job: &usize| {
            !preemption.is_preemptive() && left[job] > 0 && platform.take(row(job), jobs[job].width)
        });
        let started = running.len();
        for &job in &active {
            if running[..started].contains(&job) {
                continue;
            }
            if platform.take(row(job), jobs[job].width) {
                running.push(job);
            } else if own.allows.get(row(job)) == Some(&false) {
                break;
            }
        }
        let next_release = unreleased
            .last()
            .map_or(Time::MAX, |&job| jobs[job].release);
        let next = running
            .iter()
            .fold(next_release, |next, &job| next.min(now + left[job]));
        for &job in &running {
            left[job] -= next - now;
            finishes[job] = next;
        }
        active.retain(|&job| left[job] > 0);
        now = next;
    }
    finishes
}
