//! A job set in priority order.

use crate::error::Result;
use crate::model::{Job, JobSet, Priority, Row, Scheduler, Time};

use super::engine::Engine;

/// Jobs with the highest priority first, and the row that each came from.
#[derive(Debug, Clone)]
pub(crate) struct Ranked {
    pub processors: u32,
    pub jobs: Vec<Job>,
    pub rows: Vec<Row>,
}

impl Ranked {
    pub fn new(set: &JobSet, priority: Priority) -> Result<Self> {
        let rows: Vec<Row> = priority.rank_jobs(set)?.into_iter().map(Row::new).collect();
        Ok(Self {
            processors: set.processors(),
            jobs: rows.iter().map(|&row| *set.job(row)).collect(),
            rows,
        })
    }

    /// The same jobs in the same order, each released this long after it arrives, by row.
    pub fn released_after(mut self, delays: &[Time]) -> Self {
        for (job, row) in self.jobs.iter_mut().zip(&self.rows) {
            job.release += delays[row.index()];
            job.jitter = 0;
        }
        self
    }

    pub fn engine(&self, scheduler: Scheduler) -> Engine<'_> {
        Engine::new(&self.jobs, self.processors, scheduler)
    }

    /// Values given by row, put in priority order.
    pub fn by_rank<T: Copy>(&self, by_row: &[T]) -> Vec<T> {
        self.rows.iter().map(|&row| by_row[row.index()]).collect()
    }

    /// Values given by rank, put in row order.
    pub fn by_row<T: Copy>(&self, by_rank: &[T]) -> Vec<T> {
        let mut values = by_rank.to_vec();
        for (&row, &value) in self.rows.iter().zip(by_rank) {
            values[row.index()] = value;
        }
        values
    }
}
