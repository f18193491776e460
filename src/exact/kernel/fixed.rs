//! Fixed priorities: one row per task, which never moves.

use super::lanes::Lanes;
use super::policy::Policy;
use super::walk::{is_timed, Walk, Work, ENVELOPE};
use crate::model::Task;

#[derive(Clone, Copy)]
struct TaskState<V: Lanes> {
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

impl<V: Lanes> TaskState<V> {
    /// `hi` and `lo` at `now`, `elapsed` ticks on.
    #[inline(always)]
    fn advance<const MODE: u8>(&mut self, now: V, elapsed: V) -> (V, V) {
        let (hi, lo) = self.work.after::<MODE>(elapsed);
        if is_timed(MODE) {
            self.margin = self
                .margin
                .min_where(self.work.ended(hi), self.next.sub(now).sub(hi));
        }
        (hi, lo)
    }

    /// Brings the row up to `now` and dispatches its job. It returns the next release.
    #[inline(always)]
    fn step<const MODE: u8>(
        &mut self,
        now: V,
        elapsed: V,
        walk: &mut Walk<V, MODE>,
        may_miss: bool,
    ) -> V {
        let (hi, lo) = self.advance::<MODE>(now, elapsed);
        let released = self.next.eq(now);
        self.next = self.next.add_where(released, self.period);
        let lo = if MODE == ENVELOPE {
            V::select(released, self.bcet, lo)
        } else {
            lo
        };
        let due = if may_miss {
            Some(self.next.sub(self.gap))
        } else {
            None
        };
        walk.visit(
            &mut self.work,
            (V::select(released, self.wcet, hi), lo),
            self.width,
            due,
        );
        self.next
    }
}

pub(super) struct Fixed<V: Lanes> {
    rows: Vec<TaskState<V>>,
    /// The leading rows that need no check of their deadlines.
    proven: usize,
}

impl<V: Lanes, const MODE: u8> Policy<V, MODE> for Fixed<V> {
    #[inline(always)]
    fn new(count: usize) -> Self {
        let zero = V::splat(0);
        let next = V::splat(V::NEVER);
        let row = TaskState {
            work: Work::done(),
            next,
            period: zero,
            gap: zero,
            width: zero,
            wcet: zero,
            bcet: zero,
            margin: zero,
        };
        Self {
            rows: vec![row; count],
            proven: 0,
        }
    }

    fn truncate(&mut self, count: usize) {
        self.rows.truncate(count);
    }

    fn trust(&mut self, proven: usize) {
        self.proven = proven;
    }

    fn load(&mut self, lane: usize, tasks: &[Task]) {
        for (position, row) in self.rows.iter_mut().enumerate() {
            row.work.hi.set(lane, 0);
            row.work.lo.set(lane, 0);
            row.next.set(
                lane,
                tasks
                    .get(position)
                    .map_or(V::NEVER, |task| task.offset as i64),
            );
        }
        for (row, task) in self.rows.iter_mut().zip(tasks) {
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
        let (proven, others) = self.rows.split_at_mut(self.proven);
        for row in proven {
            release = release.min(row.step(now, elapsed, walk, false));
        }
        for row in others {
            release = release.min(row.step(now, elapsed, walk, true));
        }
        release
    }

    #[inline(always)]
    fn settle(&mut self, now: V, elapsed: V) {
        for row in &mut self.rows {
            (row.work.hi, row.work.lo) = row.advance::<MODE>(now, elapsed);
            row.work.must = V::none();
        }
    }

    fn response(&self, lane: usize, task: usize) -> i64 {
        self.rows[task].period.get(lane) - self.rows[task].margin.get(lane)
    }

    fn work(&self, _: usize, position: usize) -> (usize, &Work<V>) {
        (position, &self.rows[position].work)
    }

    fn move_origin(&mut self, lane: usize, tasks: usize, by: i64) {
        for row in &mut self.rows[..tasks] {
            row.next.set(lane, row.next.get(lane) - by);
        }
    }
}
