//! A witness with a change that shrinking has yet to check.

use super::witness::Witness;
use crate::model::{Job, Time};

/// A changed copy of a witness, which may be invalid or show nothing.
#[derive(Debug, Clone)]
pub(super) struct Draft {
    pub processors: u32,
    pub jobs: Vec<Job>,
    pub actual: Vec<Time>,
}

impl Draft {
    pub fn of(witness: &Witness) -> Self {
        Self {
            processors: witness.set.processors(),
            jobs: witness.set.jobs().to_vec(),
            actual: witness.actual.clone(),
        }
    }

    pub fn without(self, rows: &[usize]) -> Self {
        let mut kept = vec![true; self.jobs.len()];
        rows.iter().for_each(|&row| kept[row] = false);
        let (jobs, actual) = self
            .jobs
            .into_iter()
            .zip(self.actual)
            .zip(kept)
            .filter(|entry| entry.1)
            .map(|entry| entry.0)
            .unzip();
        Self {
            processors: self.processors,
            jobs,
            actual,
        }
    }

    /// Applies `change` to each job with its row, then restores 1 ≤ bcet ≤ actual ≤ wcet.
    pub fn map(witness: &Witness, change: impl Fn(usize, &mut Job, &mut Time)) -> Self {
        let mut draft = Self::of(witness);
        for (row, (job, actual)) in draft.jobs.iter_mut().zip(&mut draft.actual).enumerate() {
            change(row, job, actual);
            job.wcet = job.wcet.max(1);
            *actual = (*actual).clamp(1, job.wcet);
            job.bcet = job.bcet.clamp(1, *actual);
        }
        draft
    }

    pub fn edit(witness: &Witness, row: usize, change: impl Fn(&mut Job, &mut Time)) -> Self {
        Self::map(witness, |other, job, actual| {
            if other == row {
                change(job, actual);
            }
        })
    }
}
