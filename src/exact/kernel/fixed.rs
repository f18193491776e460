//! Fixed priorities: one row per task, which never moves.

use super::lanes::Lanes;
use super::rows::Rows;
use super::walk::{is_timed, Walk, Work, ENVELOPE};
use crate::model::Task;

#[derive(Clone, Copy)]
struct Row<V: Lanes> {
    work: Work<V>,
    next: V,
    period: V,
    /// T − D, so that the deadline follows from the next release.
    gap: V,
    width: V,
    wcet: V,
    bcet: V,
    /// The least time from the end of a job to the next release.
    margin: V,
}

impl<V: Lanes> Row<V> {
    /// `hi` and `lo` at `now`, `elapsed` ticks on.
    #[inline(always)]
    fn advance<const MODE: u8>(&mut self, now: V, elapsed: V) -> (V, V) {
        let (hi, lo) = self.work.after::<MODE>(elapsed);
        if is_timed(MODE) {
            self.margin = self.margin.min_where(self.work.ended(hi), self.next.sub(now).sub(hi));
        }
        (hi, lo)
    }
}

pub(super) struct Fixed<V: Lanes>(Vec<Row<V>>);

impl<V: Lanes, const MODE: u8> Rows<V, MODE> for Fixed<V> {
    #[inline(always)]
    fn new(count: usize) -> Self {
        let zero = V::splat(0);
        let next = V::splat(V::NEVER);
        Self(vec![
            Row {
                work: Work::done(),
                next,
                period: zero,
                gap: zero,
                width: zero,
                wcet: zero,
                bcet: zero,
                margin: zero
            };
            count
        ])
    }

    fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    fn load(&mut self, lane: usize, tasks: &[Task]) {
        for (position, row) in self.0.iter_mut().enumerate() {
            row.work.hi.set(lane, 0);
            row.work.lo.set(lane, 0);
            row.next.set(lane, tasks.get(position).map_or(V::NEVER, |task| task.offset as i64));
        }
        for (row, task) in self.0.iter_mut().zip(tasks) {
            row.period.set(lane, task.period as i64);
            row.gap.set(lane, (task.period - task.deadline) as i64);
            row.width.set(lane, task.width.into());
            row.wcet.set(lane, task.wcet as i64);
            row.bcet.set(lane, task.bcet as i64);
            row.margin.set(lane, task.period as i64);
        }
    }

    #[inline(always)]
    fn step(&mut self, now: V, elapsed: V, walk: &mut Walk<V, MODE>) -> V {
        let mut release = V::splat(V::NEVER);
        for row in &mut self.0 {
            let (hi, lo) = row.advance::<MODE>(now, elapsed);
            let released = row.next.eq(now);
            row.next = row.next.add_where(released, row.period);
            release = release.min(row.next);
            let lo = if MODE == ENVELOPE { V::select(released, row.bcet, lo) } else { lo };
            walk.visit(&mut row.work, (V::select(released, row.wcet, hi), lo), row.width, row.next.sub(row.gap));
        }
        release
    }

    #[inline(always)]
    fn settle(&mut self, now: V, elapsed: V) {
        for row in &mut self.0 {
            (row.work.hi, row.work.lo) = row.advance::<MODE>(now, elapsed);
            row.work.must = V::none();
        }
    }

    fn response(&self, lane: usize, task: usize) -> i64 {
        self.0[task].period.get(lane) - self.0[task].margin.get(lane)
    }

    fn work(&self, _: usize, position: usize) -> (usize, &Work<V>) {
        (position, &self.0[position].work)
    }

    fn move_origin(&mut self, lane: usize, tasks: usize, by: i64) {
        for row in &mut self.0[..tasks] {
            row.next.set(lane, row.next.get(lane) - by);
        }
    }
}
