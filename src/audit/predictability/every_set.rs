//! Lists every job set up to a small size. Each bcet is one tick.

use ganglab_model::{Job, JobSet, Time};

/// The most that a set may have of each.
#[derive(Debug, Clone, Copy)]
pub struct SetSize {
    pub jobs: usize,
    pub processors: u32,
    /// The last deadline.
    pub horizon: Time,
}

/// The anomaly in the paper of Goossens and Berten has this size.
pub const SMALL: SetSize = SetSize {
    jobs: 3,
    processors: 3,
    horizon: 4,
};

/// The small sets with some number of jobs. Sets that differ in the order of their rows are
/// different, since that breaks ties.
pub(super) struct SmallSets {
    jobs: usize,
    /// For each number of processors from 1, every job that fits.
    choices: Vec<Vec<Job>>,
}

pub(super) fn with_jobs(jobs: usize) -> SmallSets {
    SmallSets {
        jobs,
        choices: (1..=SMALL.processors).map(every_job).collect(),
    }
}

/// Each can meet its deadline if it is alone.
fn every_job(processors: u32) -> Vec<Job> {
    let mut jobs = Vec::new();
    for deadline in 1..=SMALL.horizon {
        for release in 0..deadline {
            for wcet in 1..=deadline - release {
                let job = Job::new(wcet, release..deadline).with_bcet(1);
                jobs.extend((1..=processors).map(|width| job.with_width(width)));
            }
        }
    }
    jobs
}

impl SmallSets {
    fn count_of(&self, choices: &[Job]) -> u64 {
        (choices.len() as u64).pow(self.jobs as u32)
    }

    pub fn count(&self) -> u64 {
        self.choices
            .iter()
            .map(|choices| self.count_of(choices))
            .sum()
    }

    /// The sets with fewer processors come first. Among those with as many, each job is a digit of
    /// the index.
    pub fn get(&self, mut index: u64) -> JobSet {
        let mut processors = 1;
        while index >= self.count_of(&self.choices[processors - 1]) {
            index -= self.count_of(&self.choices[processors - 1]);
            processors += 1;
        }
        let choices = &self.choices[processors - 1];
        let base = choices.len() as u64;
        let job = |digit: u32| choices[(index / base.pow(digit) % base) as usize];
        JobSet::new(processors as u32, (0..self.jobs as u32).map(job).collect())
            .expect("each job is valid")
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_set_is_listed_once() {
        let sets = with_jobs(2);
        let distinct = BTreeSet::from_iter((0..sets.count()).map(|index| sets.get(index)));
        // There are 20 ways to place a wcet between a release and a deadline within 4 ticks.
        assert_eq!(distinct.len(), 20 * 20 + 40 * 40 + 60 * 60);
        assert_eq!(distinct.len() as u64, sets.count());
    }
}
