//! A witness with a change that shrinking has yet to check.

use super::witness::Witness;
use crate::model::{Job, Row, Time};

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

    pub fn without(mut self, rows: &[Row]) -> Self {
        let mut is_kept = vec![true; self.jobs.len()];
        for row in rows {
            is_kept[row.index()] = false;
        }
        let mut kept = 0;
        for (place, &is_kept) in is_kept.iter().enumerate() {
            if is_kept {
                self.jobs[kept] = self.jobs[place];
                self.actual[kept] = self.actual[place];
                kept += 1;
            }
        }
        self.jobs.truncate(kept);
        self.actual.truncate(kept);
        self
    }

    /// Applies `change` to each job with its row and its actual time, then restores
    /// 1 ≤ bcet ≤ actual ≤ wcet.
    pub fn map(witness: &Witness, change: impl Fn(Row, &mut Job, &mut Time)) -> Self {
        let mut draft = Self::of(witness);
        for row in witness.rows() {
            let job = &mut draft.jobs[row.index()];
            let actual = &mut draft.actual[row.index()];
            change(row, job, actual);
            job.wcet = job.wcet.max(1);
            *actual = (*actual).clamp(1, job.wcet);
            job.bcet = job.bcet.clamp(1, *actual);
        }
        draft
    }

    /// The same for the job of one row.
    pub fn edit(witness: &Witness, row: Row, change: impl Fn(&mut Job, &mut Time)) -> Self {
        Self::map(witness, |other, job, actual| {
            if other == row {
                change(job, actual);
            }
        })
    }
}
