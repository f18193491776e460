//! Fixed priorities, for jobs that choose a width when they first run and then keep it.
//!
//! A job has yet to start just if it has all of its wcet left. At each step such a job takes the
//! last of its [configurations](ganglab_model::Fit::configurations) whose threshold it has reached.
//! Under `fit-narrowest` the thresholds are on the time, and under the others on the free
//! processors. Then it is dispatched as a rigid job is.
//!
//! # Proof
//!
//! **Assumes** moldable periodic tasks with D ≤ T and no jitter, in a fixed order, with or without
//! preemption. Each task has a configuration with C ≤ D. The run is not timed.
//!
//! **Claims** that the kernel follows their WCET schedule, and finds a miss just if that has one.
//!
//! The rules by which [`walk`](super::walk) keeps events few still hold. A job below the last
//! waiting one has started, so an end above it changes nothing for it. And as time passes, a job
//! that waits needs no fewer processors until it is too late for its fastest configuration.
//!
//! A job that has yet to start misses just if it waits for too long for its fastest configuration,
//! or starts in a configuration that is too slow.

use ganglab_model::prelude::*;
use ganglab_model::{Molding, Rank, Size, Task, Time};

use super::lanes::Lanes;
use super::policy::{first_release, Policy, Unfinished};
use super::walk::{preempts, Left, Walk, Watched, Work};

/// One configuration of the task of one rank in each lane.
#[derive(Clone, Copy)]
struct Configuration<V> {
    /// It is never reached in a lane whose task has fewer configurations.
    threshold: V,
    width: V,
    wcet: V,
}

/// The task of one rank in each lane, and its latest job.
#[derive(Clone)]
struct TaskState<V: Lanes> {
    work: Work<V>,
    next_release: V,
    period: V,
    /// T − D, so that the deadline follows from the next release.
    gap: V,
    /// The width of the latest job, once it has started.
    width: V,
    /// Its wcet at that width, and until then the least of any configuration.
    wcet: V,
    least_wcet: V,
    /// The first has no threshold.
    configurations: Vec<Configuration<V>>,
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
            wcet: V::splat(1),
            least_wcet: zero,
            configurations: vec![Configuration {
                threshold: V::splat(V::NEVER),
                width: zero,
                wcet: zero,
            }],
        }
    }

    /// What is left `elapsed` ticks on, as the walk takes it.
    #[inline(always)]
    fn left<const MODE: u8>(&self, elapsed: V) -> Left<V> {
        Left {
            hi: self.work.after::<MODE>(elapsed).hi,
            lo: self.wcet,
        }
    }

    /// The last configuration whose threshold is at most `key`.
    #[inline(always)]
    fn configuration_at(&self, key: V) -> Configuration<V> {
        let mut chosen = self.configurations[0];
        for configuration in &self.configurations[1..] {
            let is_beyond = configuration.threshold.gt(key);
            chosen.width = V::select(is_beyond, chosen.width, configuration.width);
            chosen.wcet = V::select(is_beyond, chosen.wcet, configuration.wcet);
        }
        chosen
    }

    /// Brings the task up to `now` and dispatches its job. It returns the next release.
    #[inline(always)]
    fn step<const MODE: u8>(
        &mut self,
        now: V,
        elapsed: V,
        walk: &mut Walk<V, MODE>,
        by_time: bool,
    ) -> V {
        let hi = self.left::<MODE>(elapsed).hi;
        let released = self.next_release.eq(now);
        self.next_release = self.next_release.add_where(released, self.period);
        let due = self.next_release.sub(self.gap);
        let unstarted = V::either(released, hi.eq(self.wcet));

        let configuration = self.configuration_at(if by_time { now.sub(due) } else { walk.free() });
        let is_too_wide = configuration.width.gt(walk.free());
        let wcet = V::select(is_too_wide, self.least_wcet, configuration.wcet);
        self.width = V::select(unstarted, configuration.width, self.width);
        self.wcet = V::select(unstarted, wcet, self.wcet);

        let is_too_slow = V::both(unstarted, wcet.gt(due.sub(now)));
        walk.miss_now(is_too_slow);
        let left = Left {
            hi: V::select(unstarted, wcet, hi),
            lo: self.wcet,
        };
        walk.visit(&mut self.work, left, self.width, Some(due));
        self.next_release
    }

    /// Gives the task in a lane its configurations. Work beyond a deadline comes after the first
    /// miss, so a wcet is cut to one tick more than the deadline, which fits the lane.
    fn load_configurations(
        &mut self,
        lane: usize,
        configurations: &[Size],
        deadline: Time,
        by_time: bool,
    ) {
        let wcet = |configuration: &Size| configuration.wcet.min(deadline + 1) as i64;
        let unused = Configuration {
            threshold: V::splat(V::NEVER),
            ..self.configurations[0]
        };
        self.configurations
            .resize(self.configurations.len().max(configurations.len()), unused);
        for (position, slot) in self.configurations.iter_mut().enumerate() {
            let Some(configuration) = configurations.get(position) else {
                slot.threshold.set(lane, V::NEVER);
                continue;
            };
            // A job needs this configuration once it has less time left than the wcet C of the one
            // before. That is when now − due ≥ 1 − C.
            let threshold = match position.checked_sub(1) {
                Some(before) if by_time => 1 - wcet(&configurations[before]),
                _ => configuration.width.into(),
            };
            slot.threshold.set(lane, threshold);
            slot.width.set(lane, configuration.width.into());
            slot.wcet.set(lane, wcet(configuration));
        }
        self.least_wcet
            .set(lane, configurations.iter().map(wcet).min().unwrap_or(0));
    }
}

pub(super) struct Molded<V: Lanes> {
    /// By rank.
    states: Vec<TaskState<V>>,
    /// Whether the thresholds are on the time. It is the same for all lanes.
    by_time: bool,
}

impl<V: Lanes, const MODE: u8> Policy<V, MODE> for Molded<V> {
    const CHOOSES_WIDTHS: bool = true;

    #[inline(always)]
    fn new(count: usize) -> Self {
        Self {
            states: vec![TaskState::empty(); count],
            by_time: false,
        }
    }

    fn truncate(&mut self, count: usize) {
        self.states.truncate(count);
    }

    fn load(&mut self, lane: usize, tasks: &[Task]) {
        for (position, state) in self.states.iter_mut().enumerate() {
            state.work.clear(lane);
            state.wcet.set(lane, 1);
            state
                .next_release
                .set(lane, first_release::<V>(tasks, position));
        }
        for (state, task) in self.states.iter_mut().zip(tasks) {
            state.period.set(lane, task.period as i64);
            state.gap.set(lane, (task.period - task.deadline) as i64);
        }
    }

    fn load_sizes(&mut self, lane: usize, tasks: &[Task], Molding { fit, tables }: &Molding) {
        self.by_time = fit.looks_at_the_deadline();
        for ((state, task), table) in self.states.iter_mut().zip(tasks).zip(tables) {
            state.load_configurations(
                lane,
                &fit.configurations(table),
                task.deadline,
                self.by_time,
            );
        }
    }

    #[inline(always)]
    fn step(&mut self, now: V, elapsed: V, walk: &mut Walk<V, MODE>) -> V {
        if !preempts(MODE) {
            for state in &self.states {
                walk.set_aside(state.left::<MODE>(elapsed), state.width);
            }
        }
        let mut next_release = V::splat(V::NEVER);
        for state in &mut self.states {
            next_release = next_release.min(state.step(now, elapsed, walk, self.by_time));
        }
        next_release
    }

    #[inline(always)]
    fn settle(&mut self, _: V, elapsed: V) {
        for state in &mut self.states {
            state.work.settle(state.left::<MODE>(elapsed));
        }
    }

    #[inline(always)]
    fn watch(&mut self, task: Rank, due: V, is_probe: bool) -> Watched<V> {
        let state = &mut self.states[task];
        let is_latest = state.next_release.sub(state.gap).eq(due);
        state.work.watch(is_latest, is_probe)
    }

    /// It has no timed mode.
    fn response(&self, _: usize, _: Rank) -> i64 {
        0
    }

    fn unfinished(&self, lane: usize, position: usize) -> Option<Unfinished> {
        let state = &self.states[position];
        let hi = state.work.left.hi.get(lane);
        let has_started = hi < state.wcet.get(lane);
        (hi > 0).then(|| Unfinished {
            task: Rank::new(position),
            hi,
            lo: if has_started {
                state.width.get(lane)
            } else {
                0
            },
        })
    }

    fn move_origin(&mut self, lane: usize, count: usize, by: i64) {
        for state in &mut self.states[..count] {
            let release = state.next_release.get(lane);
            state.next_release.set(lane, release - by);
        }
    }
}
