//! Watches one job under several phasings of the same tasks, one phasing to a lane. This is the
//! simulator of the search of phases, and nothing that it finds counts until it is confirmed.
//!
//! No deadline is checked. A job that is late is dropped when its task releases the next.
//!
//! A rigid job is watched as a *probe*: it never ends, and never keeps its processors. The time for
//! which the probe runs then says how much room there is for the real job. That changes little by
//! little with the phases, so it guides a search better than the job's response time does.

use ganglab_model::Preemption::{NonPreemptive, Preemptive};
use ganglab_model::{Rank, Rule, Task, Time};
use ganglab_search::{Batch, Observed, Phasing, BATCH};

use super::edf::Edf;
use super::fixed::Fixed;
use super::lanes::Lanes;
use super::molded::Molded;
use super::policy::Policy;
use super::portable::Narrow;
use super::run::Run;
use super::walk::{Walk, NP_SKIP, NP_STOP, SKIP, STOP};

/// The job of the `target` task that is released `lead` ticks after an empty start. The offsets of
/// the run do not count.
#[derive(Clone, Copy)]
pub struct Watch<'a> {
    pub run: Run<'a>,
    pub rule: Rule,
    pub target: Rank,
    /// At most [`MAX_TIME`](ganglab_model::MAX_TIME).
    pub lead: Time,
}

/// What a lane has counted from the job's release on.
struct Counts {
    ran: i64,
    /// Only until it had run for as long as it needs to.
    waited: i64,
    left: i64,
}

impl Watch<'_> {
    /// Whether its times fit 32-bit lanes.
    pub fn is_narrow(&self) -> bool {
        let periods_fit = |task: &Task| task.period <= Narrow::LONGEST;
        self.deadline() <= Narrow::STRIDE && self.run.tasks.iter().all(periods_fit)
    }

    fn task(&self) -> &Task {
        &self.run.tasks[self.target]
    }

    fn deadline(&self) -> Time {
        self.lead + self.task().deadline
    }

    /// For how long a probe must run by its [`Self::end`] if the real job is to be in time. Without
    /// preemption, it must only get to start.
    fn needed_by_probe(&self) -> Option<Time> {
        match (self.run.molding, self.run.preemption) {
            (Some(_), _) => None,
            (None, Preemptive) => Some(self.task().wcet),
            (None, NonPreemptive) => Some(1),
        }
    }

    fn end(&self) -> Time {
        match self.needed_by_probe() {
            Some(needed) => self.deadline() - self.task().wcet + needed,
            None => self.deadline(),
        }
    }

    fn observed(&self, Counts { ran, waited, left }: Counts) -> Observed {
        let Task { wcet, deadline, .. } = *self.task();
        match self.needed_by_probe() {
            Some(needed) => Observed {
                slack: ran - needed as i64,
                response: waited as Time + wcet,
            },
            None => {
                let response = waited + ran + left;
                Observed {
                    slack: deadline as i64 - response,
                    response: response as Time,
                }
            }
        }
    }

    /// Simulates a batch, with as many phasings at once as there are lanes.
    #[inline(always)]
    pub(super) fn observe<V: Lanes>(&self, batch: &Batch) -> [Observed; BATCH] {
        let mut observed = [Observed::default(); BATCH];
        for (phasings, observed) in batch.chunks(V::COUNT).zip(observed.chunks_mut(V::COUNT)) {
            match (self.run.preemption, self.rule) {
                (Preemptive, Rule::Skip) => self.in_mode::<V, SKIP>(phasings, observed),
                (Preemptive, Rule::Stop) => self.in_mode::<V, STOP>(phasings, observed),
                (NonPreemptive, Rule::Skip) => self.in_mode::<V, NP_SKIP>(phasings, observed),
                (NonPreemptive, Rule::Stop) => self.in_mode::<V, NP_STOP>(phasings, observed),
            }
        }
        observed
    }

    #[inline(always)]
    fn in_mode<V: Lanes, const MODE: u8>(&self, phasings: &[Phasing], observed: &mut [Observed]) {
        if self.run.molding.is_some() {
            self.follow::<V, MODE, Molded<V>>(phasings, observed)
        } else if self.run.fixed {
            self.follow::<V, MODE, Fixed<V>>(phasings, observed)
        } else {
            self.follow::<V, MODE, Edf<V>>(phasings, observed)
        }
    }

    /// There is a phasing for each lane.
    #[inline(always)]
    fn follow<V: Lanes, const MODE: u8, P: Policy<V, MODE>>(
        &self,
        phasings: &[Phasing],
        observed: &mut [Observed],
    ) {
        let mut policy = P::new(self.run.tasks.len());
        self.load(&mut policy, phasings);
        let all_free = V::splat(Walk::<V, MODE>::all_free(self.run.processors));
        let due = V::splat(self.deadline() as i64);
        let end = V::splat(self.end() as i64);
        let is_probe = self.needed_by_probe().is_some();
        let needed = V::splat(
            self.needed_by_probe()
                .map_or(V::NEVER, |ticks| ticks as i64),
        );

        let zero = V::splat(0);
        let (mut now, mut elapsed) = (zero, zero);
        let (mut ran, mut waited, mut left) = (zero, zero, zero);
        while V::bits(end.gt(now)) != 0 {
            let mut walk = Walk::<V, MODE>::new(all_free, now);
            let next_release = policy.step(now, elapsed, &mut walk);
            let job = policy.watch(self.target, due, is_probe);
            let event = walk.next_event(next_release.min(end));
            elapsed = event.sub(now);
            now = event;

            let waits = V::except(job.left.gt(zero), job.runs);
            waited = waited.add_where(V::both(waits, needed.gt(ran)), elapsed);
            let progress = V::select(job.runs, elapsed.min(job.left), zero);
            ran = ran.add(progress);
            // A lane that has reached the end takes steps of no length, and its job may be gone.
            left = V::select(elapsed.gt(zero), job.left.sub(progress), left);
        }
        for (lane, observed) in observed.iter_mut().enumerate() {
            *observed = self.observed(Counts {
                ran: ran.get(lane),
                waited: waited.get(lane),
                left: left.get(lane),
            });
        }
    }

    #[inline(never)]
    fn load<V: Lanes, const MODE: u8>(
        &self,
        policy: &mut impl Policy<V, MODE>,
        phasings: &[Phasing],
    ) {
        let mut tasks = self.run.tasks.to_vec();
        for (lane, phasing) in phasings.iter().enumerate() {
            for (task, phase) in tasks.iter_mut().zip(phasing) {
                task.offset = (self.lead + phase) % task.period;
            }
            policy.load(lane, &tasks);
            if let Some(molding) = self.run.molding {
                policy.load_sizes(lane, &tasks, molding);
            }
        }
    }
}
