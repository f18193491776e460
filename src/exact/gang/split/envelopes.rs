//! The envelopes between two slabs, as a table with a row for each and a column for each job.

use ganglab_model::{with_ranks, Rank, Time};

use super::span::Span;
use crate::envelope::WorkLeft;
use crate::gang::envelope_window::{EnvelopeJob, EnvelopeWindow};

/// A job of the window, which may be its target.
#[derive(Clone, Copy)]
pub(super) struct Column {
    rank: Rank,
    pub release: Time,
    pub width: u32,
    work: WorkLeft,
    /// It is followed no further than this: its `done_by`, or the deadline of the target.
    dropped_at: Time,
}

impl Column {
    /// In priority order, so that the target is last.
    pub fn all_of(window: &EnvelopeWindow) -> Vec<Self> {
        let column = |(rank, job): (Rank, &EnvelopeJob)| Self {
            rank,
            release: job.release,
            width: job.width,
            work: job.work,
            dropped_at: job.done_by,
        };
        with_ranks(&window.jobs).map(column).collect()
    }
}

pub(super) struct Envelopes {
    target: Rank,
    /// The jobs that may be unfinished, in priority order.
    pub columns: Vec<Column>,
    /// The rows, end to end.
    pub spans: Vec<Span>,
    /// The number of rows.
    pub count: usize,
}

impl Envelopes {
    /// One envelope, before any release.
    pub fn new(window: &EnvelopeWindow) -> Self {
        Self {
            target: window.lowest(),
            columns: Vec::new(),
            spans: Vec::new(),
            count: 1,
        }
    }

    /// The last column, once the target has been released.
    pub fn target_column(&self) -> Option<usize> {
        match self.columns.last() {
            Some(last) if last.rank == self.target => Some(self.columns.len() - 1),
            _ => None,
        }
    }

    /// The first instant at which a job is dropped. `None` if no job is there.
    pub fn first_drop(&self) -> Option<Time> {
        self.columns.iter().map(|job| job.dropped_at).min()
    }

    /// The most work that the target has left in any envelope. It has been released.
    pub fn most_left_of_target(&self) -> Time {
        let bounds = self.bounds_in(self.columns.len() - 1);
        bounds.map(|left| left.hi).max().unwrap_or(0)
    }

    /// Adds a job to every envelope.
    pub fn admit(&mut self, job: Column) {
        let row_length = self.columns.len();
        let column = self.columns.partition_point(|other| other.rank < job.rank);
        let mut spans = Vec::with_capacity(self.count * (row_length + 1));
        for index in 0..self.count {
            let row = &self.spans[index * row_length..][..row_length];
            spans.extend_from_slice(&row[..column]);
            spans.push(Span::new(job.work));
            spans.extend_from_slice(&row[column..]);
        }
        self.spans = spans;
        self.columns.insert(column, job);
    }

    /// Removes the jobs that are dropped now, or are surely done in every envelope.
    pub fn retire(&mut self, now: Time) {
        for column in (0..self.columns.len()).rev() {
            let is_dropped = self.columns[column].dropped_at == now;
            if is_dropped || self.bounds_in(column).all(WorkLeft::is_surely_done) {
                self.remove(column);
            }
        }
    }

    /// The bounds of one job in each envelope.
    fn bounds_in(&self, column: usize) -> impl Iterator<Item = WorkLeft> + '_ {
        let spans = self.spans.iter().skip(column).step_by(self.columns.len());
        spans.map(|span| span.left)
    }

    fn remove(&mut self, column: usize) {
        let mut column_of_span = (0..self.columns.len()).cycle();
        self.spans.retain(|_| column_of_span.next() != Some(column));
        self.columns.remove(column);
    }
}
