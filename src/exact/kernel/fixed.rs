//! Fixed priorities: each task has its place in the order, which never changes.

use ganglab_model::{Rank, Task};

use super::lanes::Lanes;
use super::policy::{first_release, Policy, Unfinished};
use super::walk::{is_timed, preempts, Left, Walk, Watched, Work, ENVELOPE};

/// The task of one rank in each lane, and its latest job.
#[derive(Clone, Copy)]
struct TaskState<V: Lanes> {
    work: Work<V>,
    next_release: V,
    period: V,
    /// T − D, so that the deadline follows from the next release.
    gap: V,
    width: V,
    wcet: V,
    bcet: V,
    /// The least time from the end of a job to the next release.
    margin: V,
}

/// Whether a task's deadlines are checked.
#[derive(Clone, Copy)]
enum Deadlines {
    Proven,
    Checked,
}

impl<V: Lanes> TaskState<V> {
    /// No task in any lane.
    #[inline(always)]
    fn empty() -> Self {
        let zero = V::splat(0);
        Self {
            work: Work::done(),
            next_release: V::splat(V::NEVER),
            period: zero,
            gap: zero,
            width: zero,
            wcet: zero,
            bcet: zero,
            margin: zero,
        }
    }

    /// What is left at `now`, `elapsed` ticks on. In a timed mode, a job that has ended lowers the
    /// margin.
    #[inline(always)]
    fn advance<const MODE: u8>(&mut self, now: V, elapsed: V) -> Left<V> {
        let left = self.work.after::<MODE>(elapsed);
        if is_timed(MODE) {
            let ended = self.work.ended(left.hi);
            // Where it has ended, it did so at `now + hi`.
            let margin = self.next_release.sub(now).sub(left.hi);
            self.margin = self.margin.min_where(ended, margin);
        }
        left
    }

    /// Brings the task up to `now` and dispatches its job. It returns the next release.
    #[inline(always)]
    fn step<const MODE: u8>(
        &mut self,
        now: V,
        elapsed: V,
        walk: &mut Walk<V, MODE>,
        deadlines: Deadlines,
    ) -> V {
        let mut left = self.advance::<MODE>(now, elapsed);
        let released = self.next_release.eq(now);
        self.next_release = self.next_release.add_where(released, self.period);
        if MODE == ENVELOPE {
            left.lo = V::select(released, self.bcet, left.lo);
        }
        let due = match deadlines {
            Deadlines::Proven => None,
            Deadlines::Checked => Some(self.next_release.sub(self.gap)),
        };
        left.hi = V::select(released, self.wcet, left.hi);
        walk.visit(&mut self.work, left, self.width, due);
        self.next_release
    }
}

pub(super) struct Fixed<V: Lanes> {
    /// By rank.
    states: Vec<TaskState<V>>,
    /// How many leading tasks need no check of their deadlines.
    proven: usize,
}

impl<V: Lanes, const MODE: u8> Policy<V, MODE> for Fixed<V> {
    #[inline(always)]
    fn new(count: usize) -> Self {
        Self {
            states: vec![TaskState::empty(); count],
            proven: 0,
        }
    }

    fn truncate(&mut self, count: usize) {
        self.states.truncate(count);
    }

    fn trust(&mut self, proven: usize) {
        self.proven = proven;
    }

    fn load(&mut self, lane: usize, tasks: &[Task]) {
        for (position, state) in self.states.iter_mut().enumerate() {
            let release = first_release::<V>(tasks, position);
            state.work.clear(lane);
            state.next_release.set(lane, release);
        }
        for (state, task) in self.states.iter_mut().zip(tasks) {
            state.period.set(lane, task.period as i64);
            state.gap.set(lane, (task.period - task.deadline) as i64);
            state.width.set(lane, task.width.into());
            state.wcet.set(lane, task.wcet as i64);
            state.bcet.set(lane, task.bcet as i64);
            state.margin.set(lane, task.period as i64);
            if !preempts(MODE) {
                state.work.left.lo.set(lane, task.wcet as i64);
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, now: V, elapsed: V, walk: &mut Walk<V, MODE>) -> V {
        if !preempts(MODE) {
            for state in &self.states {
                walk.set_aside(state.work.after::<MODE>(elapsed), state.width);
            }
        }
        let mut next_release = V::splat(V::NEVER);
        let (proven, others) = self.states.split_at_mut(self.proven);
        for state in proven {
            let release = state.step(now, elapsed, walk, Deadlines::Proven);
            next_release = next_release.min(release);
        }
        for state in others {
            let release = state.step(now, elapsed, walk, Deadlines::Checked);
            next_release = next_release.min(release);
        }
        next_release
    }

    #[inline(always)]
    fn settle(&mut self, now: V, elapsed: V) {
        for state in &mut self.states {
            let left = state.advance::<MODE>(now, elapsed);
            state.work.settle(left);
        }
    }

    #[inline(always)]
    fn watch(&mut self, task: Rank, due: V, is_probe: bool) -> Watched<V> {
        let state = &mut self.states[task];
        let is_latest = state.next_release.sub(state.gap).eq(due);
        state.work.watch(is_latest, is_probe)
    }

    fn response(&self, lane: usize, task: Rank) -> i64 {
        let state = &self.states[task];
        state.period.get(lane) - state.margin.get(lane)
    }

    fn unfinished(&self, lane: usize, position: usize) -> Option<Unfinished> {
        let left = &self.states[position].work.left;
        if left.hi.get(lane) <= 0 {
            return None;
        }
        Some(Unfinished {
            task: Rank::new(position),
            hi: left.hi.get(lane),
            lo: left.lo.get(lane),
        })
    }

    fn move_origin(&mut self, lane: usize, count: usize, by: i64) {
        for state in &mut self.states[..count] {
            let release = state.next_release.get(lane);
            state.next_release.set(lane, release - by);
        }
    }
}
