//! EDF: a table of tasks that release jobs, and a queue of jobs sorted by deadline.
//!
//! The queue has one entry per task, finished jobs included. When a task releases, its previous
//! deadline has passed, so the head of the queue is a job that is done. One pass drops the head and
//! slides entries up until the new job fits in. A step releases at most one job per lane; others of
//! the same instant follow in steps of no length.

use super::lanes::Lanes;
use super::policy::Policy;
use super::walk::{is_timed, Walk, Work, ENVELOPE};
use crate::model::Task;

/// A tag is a task's position above its width, so tags compare as ties are broken.
const WIDTH_BITS: u32 = 16;
const _: () = assert!(
    crate::model::MAX_PROCESSORS < 1 << WIDTH_BITS
        && crate::model::MAX_TASKS < 1 << (31 - WIDTH_BITS)
);

#[derive(Clone, Copy)]
struct Source<V> {
    next: V,
    period: V,
    deadline: V,
    wcet: V,
    tag: V,
    bcet: V,
    /// The least time from the end of a job to its deadline.
    margin: V,
}

#[derive(Clone, Copy)]
struct Entry<V: Lanes> {
    work: Work<V>,
    due: V,
    tag: V,
    /// The margin of its task when it was released.
    margin: V,
}

/// An entry in registers.
#[derive(Clone, Copy)]
struct Held<V> {
    hi: V,
    lo: V,
    due: V,
    tag: V,
    margin: V,
}

impl<V: Lanes> Held<V> {
    /// An entry at `now`, `elapsed` ticks on. A job that has ended with a new least margin tells
    /// its source.
    #[inline(always)]
    fn of<const MODE: u8>(entry: &Entry<V>, now: V, elapsed: V, sources: &mut [Source<V>]) -> Self {
        let (hi, lo) = entry.work.after::<MODE>(elapsed);
        if is_timed(MODE) {
            let margin = entry.due.sub(now).sub(hi);
            let mut lanes = V::bits(V::both(entry.work.ended(hi), entry.margin.gt(margin)));
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                let least = &mut sources[(entry.tag.get(lane) >> WIDTH_BITS) as usize].margin;
                least.set(lane, margin.get(lane).min(least.get(lane)));
                lanes &= lanes - 1;
            }
        }
        Self {
            hi,
            lo,
            due: entry.due,
            tag: entry.tag,
            margin: entry.margin,
        }
    }

    #[inline(always)]
    fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self {
            hi: V::select(mask, yes.hi, no.hi),
            lo: V::select(mask, yes.lo, no.lo),
            due: V::select(mask, yes.due, no.due),
            tag: V::select(mask, yes.tag, no.tag),
            margin: V::select(mask, yes.margin, no.margin),
        }
    }
}

pub(super) struct Edf<V: Lanes> {
    sources: Vec<Source<V>>,
    /// Entries beyond a lane's tasks are never due, and there is always one more than sources.
    queue: Vec<Entry<V>>,
}

impl<V: Lanes, const MODE: u8> Policy<V, MODE> for Edf<V> {
    #[inline(always)]
    fn new(count: usize) -> Self {
        let (zero, never) = (V::splat(0), V::splat(V::NEVER));
        Self {
            sources: vec![
                Source {
                    next: never,
                    period: zero,
                    deadline: zero,
                    wcet: zero,
                    tag: zero,
                    bcet: zero,
                    margin: zero
                };
                count
            ],
            queue: vec![
                Entry {
                    work: Work::done(),
                    due: never,
                    tag: zero,
                    margin: zero
                };
                count + 1
            ],
        }
    }

    fn truncate(&mut self, count: usize) {
        self.sources.truncate(count);
        self.queue.truncate(count + 1);
    }

    fn load(&mut self, lane: usize, tasks: &[Task]) {
        for (position, (source, entry)) in self.sources.iter_mut().zip(&mut self.queue).enumerate()
        {
            entry.work.hi.set(lane, 0);
            entry.work.lo.set(lane, 0);
            entry
                .due
                .set(lane, if position < tasks.len() { 0 } else { V::NEVER });
            source.next.set(
                lane,
                tasks
                    .get(position)
                    .map_or(V::NEVER, |task| task.offset as i64),
            );
        }
        for (position, (source, task)) in self.sources.iter_mut().zip(tasks).enumerate() {
            source.period.set(lane, task.period as i64);
            source.deadline.set(lane, task.deadline as i64);
            source.wcet.set(lane, task.wcet as i64);
            source.bcet.set(lane, task.bcet as i64);
            source.margin.set(lane, task.deadline as i64);
            source.tag.set(
                lane,
                (position as i64) << WIDTH_BITS | i64::from(task.width),
            );
        }
    }

    #[inline(always)]
    fn step(&mut self, now: V, elapsed: V, walk: &mut Walk<V, MODE>) -> V {
        let zero = V::splat(0);
        let (mut release, mut looking) = (V::splat(V::NEVER), zero.eq(zero));
        let mut new = Held {
            hi: zero,
            lo: zero,
            due: zero,
            tag: zero,
            margin: zero,
        };
        for source in &mut self.sources {
            let chosen = source.next.at_most_where(looking, now);
            looking = V::both(looking, source.next.gt(now));
            source.next = source.next.add_where(chosen, source.period);
            release = release.min(source.next);
            let lo = if MODE == ENVELOPE { source.bcet } else { zero };
            new = Held::select(
                chosen,
                Held {
                    hi: source.wcet,
                    lo,
                    due: source.deadline,
                    tag: source.tag,
                    margin: source.margin,
                },
                new,
            );
        }
        // Where the new job is not yet in its place. A lane without one has it due at 0, before
        // every entry.
        let mut sliding = new.hi.gt(zero);
        new.due = new.due.add_where(sliding, now);

        let (one, widths) = (V::splat(1), V::splat((1 << WIDTH_BITS) - 1));
        let Some((mut entry, rest)) = self.queue.split_first_mut() else {
            return release;
        };
        let mut current = Held::of::<MODE>(entry, now, elapsed, &mut self.sources);
        for next_entry in rest {
            let below = Held::of::<MODE>(next_entry, now, elapsed, &mut self.sources);
            let goes_first = new.due.add_where(new.tag.gt(below.tag), one).gt(below.due);
            let job = Held::select(goes_first, below, Held::select(sliding, new, current));
            (entry.due, entry.tag) = (job.due, job.tag);
            if is_timed(MODE) {
                entry.margin = job.margin;
            }
            walk.visit(
                &mut entry.work,
                (job.hi, job.lo),
                job.tag.and(widths),
                Some(job.due),
            );
            (entry, sliding, current) = (next_entry, goes_first, below);
        }
        release
    }

    #[inline(always)]
    fn settle(&mut self, now: V, elapsed: V) {
        for entry in &mut self.queue {
            let job = Held::of::<MODE>(entry, now, elapsed, &mut self.sources);
            (entry.work.hi, entry.work.lo, entry.work.must) = (job.hi, job.lo, V::none());
        }
    }

    fn response(&self, lane: usize, task: usize) -> i64 {
        self.sources[task].deadline.get(lane) - self.sources[task].margin.get(lane)
    }

    fn work(&self, lane: usize, position: usize) -> (usize, &Work<V>) {
        let entry = &self.queue[position];
        ((entry.tag.get(lane) >> WIDTH_BITS) as usize, &entry.work)
    }

    fn move_origin(&mut self, lane: usize, tasks: usize, by: i64) {
        for (source, entry) in self.sources.iter_mut().zip(&mut self.queue).take(tasks) {
            source.next.set(lane, source.next.get(lane) - by);
            entry.due.set(lane, (entry.due.get(lane) - by).max(0));
        }
    }
}
