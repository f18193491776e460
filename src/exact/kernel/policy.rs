//! What the driver needs of a priority policy.

use super::lanes::Lanes;
use super::walk::{Walk, Work};
use crate::model::Task;

/// The jobs of all lanes, kept in priority order.
pub(super) trait Policy<V: Lanes, const MODE: u8> {
    /// Room for `count` tasks per lane, with every lane empty.
    fn new(count: usize) -> Self;
    /// Drops the rows that no lane uses any more.
    fn truncate(&mut self, count: usize);
    /// Says that in every lane that many leading tasks meet their deadlines.
    fn trust(&mut self, _proven: usize) {}
    /// Puts `tasks` in a lane, at time 0.
    fn load(&mut self, lane: usize, tasks: &[Task]);
    /// Does the work of the `elapsed` ticks, releases at `now`, walks the jobs, and returns the
    /// next release.
    fn step(&mut self, now: V, elapsed: V, walk: &mut Walk<V, MODE>) -> V;
    /// Only does the work of the `elapsed` ticks.
    fn settle(&mut self, now: V, elapsed: V);
    /// In a timed mode, the worst response time so far of the task at this position.
    fn response(&self, lane: usize, task: usize) -> i64;
    /// The job at a position of the order, and its task if it is unfinished.
    fn work(&self, lane: usize, position: usize) -> (usize, &Work<V>);
    /// Makes all instants of a lane with this many tasks smaller `by` some ticks.
    fn move_origin(&mut self, lane: usize, tasks: usize, by: i64);
}
