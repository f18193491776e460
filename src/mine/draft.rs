//! A witness with a change that shrinking has yet to check.

use ganglab_model::prelude::*;
use ganglab_model::{tables_of, Invalid, Job, JobRows, JobSet, Row, Size, Time, Unit};

use crate::witness::Witness;

/// A changed copy of a witness, which may be invalid or show nothing.
#[derive(Debug, Clone)]
pub(crate) struct Draft {
    pub processors: u32,
    /// Each has its fastest size.
    pub jobs: Vec<Job>,
    /// By row. Empty if the jobs are rigid.
    pub sizes: Vec<Vec<Size>>,
    pub actual: Vec<Time>,
}

impl Draft {
    pub fn of(witness: &Witness) -> Self {
        let mut draft = Self {
            processors: witness.set.processors(),
            jobs: witness.set.jobs().to_vec(),
            sizes: witness
                .set
                .tables()
                .iter()
                .map(|table| table.to_vec())
                .collect(),
            actual: witness.actual.clone(),
        };
        for (job, table) in draft.jobs.iter_mut().zip(witness.set.tables()) {
            *job = job.with_size(table.fastest());
        }
        draft
    }

    /// The set that it makes with these `jobs`, which differ from its own in their deadlines.
    pub fn set_with(&self, jobs: Vec<Job>) -> Result<JobSet, Invalid> {
        let rows = JobRows {
            jobs,
            given: Vec::new(),
            tables: tables_of(self.sizes.clone(), self.processors, Unit::TICKS)?,
        };
        JobSet::of_rows(self.processors, rows, Unit::TICKS)
    }

    pub fn without(mut self, rows: &[Row]) -> Self {
        let mut is_kept = vec![true; self.jobs.len()];
        for row in rows {
            is_kept[row.index()] = false;
        }
        keep(&mut self.jobs, &is_kept);
        keep(&mut self.sizes, &is_kept);
        keep(&mut self.actual, &is_kept);
        self
    }

    /// Applies `change` to each job with its row and its actual time, then restores
    /// 1 ≤ bcet ≤ actual ≤ wcet.
    ///
    /// A job with several sizes is changed at each. The rest of it comes from the one that it takes
    /// in the scenario, which also wins if two end up equally wide.
    pub fn map(witness: &Witness, change: impl Fn(Row, &mut Job, &mut Time)) -> Self {
        let mut draft = Self::of(witness);
        for row in witness.rows() {
            let changed = |mut job: Job, mut actual: Time| {
                change(row, &mut job, &mut actual);
                job.wcet = job.wcet.max(1);
                actual = actual.clamp(1, job.wcet);
                job.bcet = job.bcet.clamp(1, actual);
                (job, actual)
            };
            let taken = witness.job_at_its_size(row);
            let (mut job, actual) = changed(taken, witness.actual_of(row));
            if let Some(sizes) = draft.sizes.get_mut(row.index()) {
                let others = sizes.iter().filter(|size| size.width != taken.width);
                let others = others.map(|&size| changed(taken.with_size(size), size.wcet).0.size());
                *sizes = [job.size()].into_iter().chain(others).collect();
                sizes.sort_by_key(|size| size.width);
                sizes.dedup_by_key(|size| size.width);
                job = job.with_size(
                    sizes
                        .iter()
                        .copied()
                        .min_by_key(|size| size.wcet)
                        .unwrap_or(job.size()),
                );
            }
            draft.jobs[row.index()] = job;
            draft.actual[row.index()] = actual;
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

fn keep<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    items.retain(|_| is_kept.next() == Some(&true));
}
