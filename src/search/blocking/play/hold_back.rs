//! Releases the jobs that are held back, at the last moment at which they keep another job waiting.
//!
//! That job is the *victim*. A job above it is released at the instant at which the victim would
//! start. Any other must have started a tick before, on processors that are idle then.

use ganglab_model::{Rank, Rule, Walk};

use super::state::{Key, State};
use crate::blocking::plan::Instant;

/// How a job gets in the victim's way.
#[derive(Clone, Copy)]
enum Way {
    GoesAhead,
    SlipsIn,
}

impl State<'_> {
    /// Prepares for the next event, which is at `instant`. `last_walk` is that of the event before.
    pub(super) fn block_at(&mut self, instant: Instant, mut last_walk: Walk) {
        if let Some(shielded) = self.shielded_job(instant) {
            self.keep_waiting(shielded, instant, &mut last_walk);
        }
        if instant >= 0 {
            self.keep_waiting(self.key(self.plan.target, 0), instant, &mut last_walk);
        }
    }

    /// The jobs that take part in the walk of the next event, in no order.
    fn contenders(&self, instant: Instant) -> impl Iterator<Item = Key> + '_ {
        let released = Rank::all(self.next_jobs.len())
            .filter(move |&rank| self.next_jobs[rank].release == Some(instant))
            .map(move |rank| self.key(rank, instant));
        self.waiting.iter().map(|job| job.key).chain(released)
    }

    /// The job of the shielded task, if it contends and its waiting can harm the target.
    fn shielded_job(&self, instant: Instant) -> Option<Key> {
        let task = self.plan.shielded?;
        let job = self.contenders(instant).find(|key| key.task == task)?;
        let ends_the_walk = self.rule == Rule::Stop && job < self.key(self.plan.target, 0);
        (instant < 0 || ends_the_walk).then_some(job)
    }

    /// Releases jobs that keep the victim from starting at `instant`, if there are enough.
    fn keep_waiting(&mut self, victim: Key, instant: Instant, last_walk: &mut Walk) {
        let Some(room) = self.room_for(victim, instant) else {
            return;
        };
        for (rank, way) in self.blockers(victim, room, instant, *last_walk) {
            match way {
                Way::GoesAhead => self.next_jobs[rank].release = Some(instant),
                Way::SlipsIn => {
                    // It fits in what the last walk left over, so it displaces no job.
                    self.release(rank, instant - 1);
                    *last_walk = self.dispatch(instant - 1);
                }
            }
        }
    }

    /// The processors that are left when the next walk reaches the victim, if it then fits.
    fn room_for(&self, victim: Key, instant: Instant) -> Option<u32> {
        let width = self.width(victim.task);
        let mut walk = Walk::new(self.rule, self.free_at(instant));
        if !walk.fits(width) {
            return None;
        }
        let mut above: Vec<Key> = self
            .contenders(instant)
            .filter(|&key| key < victim)
            .collect();
        above.sort_unstable();
        for key in above {
            walk.offer(self.width(key.task));
        }
        walk.fits(width).then(|| walk.idle())
    }

    /// The first jobs in the order of preference that leave the victim too little of its `room`,
    /// without any that is not needed for that. It is empty if all of them are too few.
    fn blockers(
        &self,
        victim: Key,
        room: u32,
        instant: Instant,
        mut last_walk: Walk,
    ) -> Vec<(Rank, Way)> {
        let needed = room - self.width(victim.task) + 1;
        let mut taken = 0;
        let mut chosen = Vec::new();
        for &rank in &self.plan.preference {
            let job = &self.next_jobs[rank];
            if job.release.is_some() || job.allowed_from > instant {
                continue;
            }
            let width = self.width(rank);
            let is_above = self.key(rank, instant) < victim;
            let is_skipped = self.rule == Rule::Skip && width > room - taken;
            let can_straddle = job.allowed_from < instant && job.actual > 1;
            if is_above && !is_skipped {
                chosen.push((rank, Way::GoesAhead));
            } else if can_straddle && last_walk.fits(width) {
                last_walk.offer(width);
                chosen.push((rank, Way::SlipsIn));
            } else {
                continue;
            }
            taken += width;
            if taken >= needed {
                return self.without_spare(chosen, taken - needed);
            }
        }
        Vec::new()
    }

    /// Leaves out jobs whose widths total at most `spare`.
    fn without_spare(&self, mut chosen: Vec<(Rank, Way)>, mut spare: u32) -> Vec<(Rank, Way)> {
        chosen.retain(|&(rank, _)| {
            let is_needed = self.width(rank) > spare;
            if !is_needed {
                spare -= self.width(rank);
            }
            is_needed
        });
        chosen
    }
}
