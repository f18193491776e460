//! What is known after the walk of an instant.

use super::zone::{Holder, Zone, NOW, ZERO};
use crate::interval::{Interval, Tick};
use crate::stream::{Serial, Stream, StreamJob};

/// A job that has arrived and not started.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Pending {
    pub serial: Serial,
    pub is_released: bool,
    /// The position of the narrowest configuration with which it can start at the present.
    pub needed_configuration: usize,
}

/// The part of a state that is not in its zone. Queues are ordered by their progress.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Queue {
    /// The arrivals, releases and starts so far, and then the sum of the positions of the needed
    /// configurations. It grows from each state to the next.
    progress: (usize, usize),
    /// The first job that has not arrived.
    pub next: Serial,
    /// Highest priority first.
    pub pending: Vec<Pending>,
}

impl Queue {
    pub fn new(next: Serial, pending: Vec<Pending>) -> Self {
        let arrivals = next;
        let releases = next - pending.iter().filter(|job| !job.is_released).count();
        let starts = next - pending.len();
        Self {
            progress: (
                arrivals + releases + starts,
                pending.iter().map(|job| job.needed_configuration).sum(),
            ),
            next,
            pending,
        }
    }

    /// The same queue of jobs that come `jobs` positions earlier.
    pub fn moved_back(&self, jobs: usize) -> Self {
        let moved = |job: &Pending| Pending {
            serial: job.serial - jobs,
            ..*job
        };
        Self::new(self.next - jobs, self.pending.iter().map(moved).collect())
    }
}

/// A job that started before the first instant of an exploration.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Running {
    pub(in super::super) serial: Serial,
    pub(in super::super) width: u32,
    pub(in super::super) end: Interval,
}

/// No pending job that is released could start at the present of any point of the zone.
#[derive(Debug, Clone)]
pub(crate) struct State {
    pub(super) queue: Queue,
    pub(super) zone: Zone,
}

impl State {
    /// The state one tick before the job `next` arrives, which is the first of its instant. The
    /// jobs before it have ended, except those that are `running` and the released ones that are
    /// `waiting`.
    pub(in super::super) fn before(
        stream: &Stream,
        next: Serial,
        running: &[Running],
        mut waiting: Vec<StreamJob>,
    ) -> Self {
        let now = stream.job(next).arrival - 1;
        let mut zone = Zone::at(now);
        for &Running { serial, width, end } in running {
            zone = zone.with_end(Holder { serial, width }, ZERO, end);
        }
        waiting.sort_by_key(|job| stream.priority(job));
        let pending = waiting.iter().map(|job| Pending {
            serial: job.serial,
            is_released: true,
            needed_configuration: stream.needed_configuration(job, now),
        });
        Self {
            queue: Queue::new(next, pending.collect()),
            zone: zone.tidied(),
        }
    }
}

/// The processor time up to the last end on each processor, if everything is as late as it can be.
/// Of two zones with the same queue, the one with more is likelier to lead to a miss.
pub(super) fn backlog(zone: &Zone, processors: u32) -> i128 {
    let now: Tick = zone.most(NOW, ZERO);
    let held = zone.ends().map(|(holder, end)| {
        i128::from((zone.most(end, ZERO) - now).max(0)) * i128::from(holder.width)
    });
    i128::from(now) * i128::from(processors) + held.sum::<i128>()
}
