//! From one state to all that can follow it.
//!
//! The *due instant* of a state is the next at which a job arrives, reaches its latest release,
//! or comes to need a wider configuration. So until then each job needs the same width.
//! The next instant t that matters is that one, or an earlier one at which a job starts or is
//! released. Nothing else changes the queue, so an end alone takes no step.
//!
//! # Proof that no scenario is lost, and none added
//!
//! **Assumes** jobs under `np-gang` or `np-limited`, or the slots of `np-idling`. They are rigid or
//! moldable, with or without jitter, in a fixed order or under EDF. Jobs are released and end only
//! at whole ticks. The state is one just after a walk, so no released job could start at its
//! present, and no job has failed.
//!
//! **Claims** that up to the first failing job, the successors have just the schedules that can
//! follow a point of the state. Scenarios that differ only in a release that changes nothing count
//! as one.
//!
//! **A release can wait until it matters.** Under `np-gang` a job that waits affects no other. So
//! releasing it when it starts, or at its latest release if that is sooner, gives the same
//! schedule. Under `np-limited` it matters only once a walk reaches it, where it starts or ends the
//! walk. So only these releases are tried, and each is one that the job allows.
//!
//! **No job starts between the two instants.** Processors only become free in between. So that is
//! so just if, in the tick before t, there is no room for the job that would start first: the
//! narrowest released one under `np-gang`, and the highest under `np-limited`.
//!
//! **The walk at t** depends on the zone only by which configurations of each job fit. [`split`]
//! divides a zone by which jobs have ended, until that is the same at all points of each part. Each
//! division is by one constraint and its negation, so each point goes to exactly one part. So is
//! that by whether a start is doomed.

use ganglab_model::{OutOfBudget, Quota, Rule};

use super::state::{Pending, Queue};
use super::zone::{Holder, Variable, Zone, NOW, ZERO};
use crate::configurations::Configuration;
use crate::interval::{Interval, Tick};
use crate::stream::{Serial, Stream, StreamJob};

/// Making a zone counts as one step of a budget, and one more for this many of its entries. A step
/// then stands for at most about 700 bytes.
const ENTRIES_PER_STEP: usize = 64;

/// Passing over a job in this many walks counts as one step.
const OFFERS_PER_STEP: usize = 16;

/// One way in which an instant can go.
#[derive(Clone)]
pub(super) struct Branch {
    /// It still has the jobs that have ended.
    pub zone: Zone,
    /// In the order of the walk.
    pub started: Vec<Serial>,
    /// A job that was released at this instant, before it had to be, and ended the walk.
    pub blocker: Option<Serial>,
    /// No job of this width or more can start in the rest of the walk.
    too_wide: u32,
}

/// The points at which a job is the first to fail.
pub(super) struct Failure {
    pub serial: Serial,
    pub zone: Zone,
    /// The jobs that start at that instant, up to and including a doomed one.
    pub started: Vec<Serial>,
}

/// What follows a zone.
#[derive(Default)]
pub(super) struct Successors {
    pub failures: Vec<Failure>,
    pub branches: Vec<(Queue, Branch)>,
}

#[derive(Clone, Copy)]
struct Queued {
    job: StreamJob,
    is_released: bool,
    needed_configuration: usize,
}

impl Queued {
    fn needed_width(&self, stream: &Stream) -> u32 {
        stream.configurations(self.job.rank)[self.needed_configuration].width
    }
}

/// What the successors of all zones with one queue share.
pub(super) struct NextInstant<'a> {
    stream: &'a Stream,
    /// The pending job with the least urgency key.
    urgent: Option<StreamJob>,
    due: Option<Tick>,
    /// The width of the released job that would start first.
    needed: Option<u32>,
    /// The first job that has not arrived, and those that are pending, before the due instant.
    before_due: (Serial, Vec<Queued>),
    at_due: (Serial, Vec<Queued>),
}

impl<'a> NextInstant<'a> {
    pub fn new(stream: &'a Stream, queue: &Queue) -> Self {
        let queued = |pending: &Pending| Queued {
            job: stream.job(pending.serial),
            is_released: pending.is_released,
            needed_configuration: pending.needed_configuration,
        };
        let pending: Vec<Queued> = queue.pending.iter().map(queued).collect();
        let unreleased = pending.iter().filter(|queued| !queued.is_released);
        let arrival = stream.get(queue.next).map(|job| job.arrival);
        let widening = pending.iter().filter_map(|queued| {
            stream
                .is_enough_until(&queued.job, queued.needed_configuration)
                .checked_add(1)
        });
        let due = unreleased
            .map(|queued| queued.job.latest_release)
            .chain(arrival)
            .chain(widening)
            .min();

        let mut released = pending
            .iter()
            .filter(|queued| queued.is_released)
            .map(|queued| queued.needed_width(stream));
        let needed = match stream.rule() {
            Rule::Skip => released.min(),
            Rule::Stop => released.next(),
        };

        let mut next = queue.next;
        let mut at_due = pending.clone();
        while let Some(job) = stream.get(next).filter(|job| Some(job.arrival) == due) {
            at_due.push(Queued {
                job,
                is_released: false,
                needed_configuration: 0,
            });
            next += 1;
        }
        for queued in &mut at_due {
            queued.is_released |= Some(queued.job.latest_release) == due;
            queued.needed_configuration =
                due.map_or(0, |due| stream.needed_configuration(&queued.job, due));
        }
        at_due.sort_by_key(|queued| stream.priority(&queued.job));

        let urgent = pending
            .iter()
            .map(|queued| queued.job)
            .min_by_key(StreamJob::urgency);
        Self {
            stream,
            urgent,
            due,
            needed,
            before_due: (queue.next, pending),
            at_due: (next, at_due),
        }
    }

    pub fn successors(&self, mut zone: Zone, quota: &mut Quota) -> Result<Successors, OutOfBudget> {
        let mut successors = Successors::default();
        // One tick after a last start is far enough to see a late job.
        let first_late = self.urgent.map(|job| job.last_start() + 1);
        let Some(latest) = self.due.into_iter().chain(first_late).min() else {
            return Ok(successors);
        };
        zone.advance(latest);
        let parts = match self.needed {
            Some(width) => {
                split(zone, self.stream.processors, width, Look::TickBefore, quota)?.without_room
            }
            None => vec![zone],
        };
        for mut zone in parts {
            if let Some(first_late) = first_late.filter(|&instant| zone.most(NOW, ZERO) == instant)
            {
                let late = self.urgent.zip(restricted(&zone, Interval::at(first_late)));
                successors.failures.extend(late.map(|(job, zone)| Failure {
                    serial: job.serial,
                    zone,
                    started: Vec::new(),
                }));
                if zone.constrain(NOW, ZERO, first_late - 1).is_err() {
                    continue;
                }
            }
            self.walk_at_each_instant(zone, &mut successors, quota)?;
        }
        Ok(successors)
    }

    fn walk_at_each_instant(
        &self,
        mut zone: Zone,
        found: &mut Successors,
        quota: &mut Quota,
    ) -> Result<(), OutOfBudget> {
        if let Some(due) = self.due {
            if let Some(at_due) = restricted(&zone, Interval::at(due)) {
                let (next, pending) = &self.at_due;
                for branch in self.walk(at_due, pending, &mut found.failures, quota)? {
                    found.branches.push((branch.queue(*next, pending), branch));
                }
            }
            if zone.constrain(NOW, ZERO, due - 1).is_err() {
                return Ok(());
            }
        }
        let (next, pending) = &self.before_due;
        for branch in self.walk(zone, pending, &mut found.failures, quota)? {
            if !branch.started.is_empty() || branch.blocker.is_some() {
                found.branches.push((branch.queue(*next, pending), branch));
            }
        }
        Ok(())
    }

    fn walk(
        &self,
        zone: Zone,
        pending: &[Queued],
        failures: &mut Vec<Failure>,
        quota: &mut Quota,
    ) -> Result<Vec<Branch>, OutOfBudget> {
        let mut branches = vec![Branch {
            zone,
            started: Vec::new(),
            blocker: None,
            too_wide: u32::MAX,
        }];
        let mut offers = 0;
        for queued in pending {
            for branch in std::mem::take(&mut branches) {
                self.offer(branch, queued, &mut branches, failures, quota)?;
            }
            offers += branches.len();
            quota.spend(offers / OFFERS_PER_STEP)?;
            offers %= OFFERS_PER_STEP;
        }
        Ok(branches)
    }

    /// One step of the walk, in each way that it can go.
    fn offer(
        &self,
        branch: Branch,
        queued: &Queued,
        next: &mut Vec<Branch>,
        failures: &mut Vec<Failure>,
        quota: &mut Quota,
    ) -> Result<(), OutOfBudget> {
        let Queued {
            job,
            is_released,
            needed_configuration,
        } = *queued;
        let needed = queued.needed_width(self.stream);
        if needed >= branch.too_wide {
            next.push(branch);
            return Ok(());
        }
        if !is_released {
            // It is not released at this instant either. In all other branches it is.
            pay(&branch.zone, quota)?;
            next.push(branch.clone());
        }
        let Branch {
            zone,
            started,
            blocker,
            too_wide,
        } = branch;
        let parts = split(zone, self.stream.processors, needed, Look::Now, quota)?;
        for (zone, configuration) in
            self.configurations_taken(&job, needed_configuration, parts.with_room, quota)?
        {
            pay(&zone, quota)?;
            let started = [&started[..], &[job.serial]].concat();
            if let Some(zone) = in_time(zone, &job, configuration, &started, failures) {
                let holder = Holder {
                    serial: job.serial,
                    width: configuration.width,
                };
                let zone = zone.with_end(holder, NOW, configuration.time);
                next.push(Branch {
                    zone,
                    started,
                    blocker,
                    too_wide,
                });
            }
        }
        let (blocker, too_wide) = match (self.stream.rule(), is_released) {
            // Its release can wait.
            (Rule::Skip, false) => return Ok(()),
            (Rule::Skip, true) => (None, needed),
            (Rule::Stop, false) => (Some(job.serial), 0),
            (Rule::Stop, true) => (None, 0),
        };
        for zone in parts.without_room {
            next.push(Branch {
                zone,
                started: started.clone(),
                blocker,
                too_wide,
            });
        }
        Ok(())
    }

    /// Divides some zones by the configuration that a job takes. They have room for the
    /// configuration that it needs.
    fn configurations_taken(
        &self,
        job: &StreamJob,
        needed_configuration: usize,
        mut zones: Vec<Zone>,
        quota: &mut Quota,
    ) -> Result<Vec<(Zone, Configuration)>, OutOfBudget> {
        let configurations = self.stream.configurations(job.rank);
        let mut configuration = configurations[needed_configuration];
        let wider = if self.stream.chooses_by_time {
            &[]
        } else {
            &configurations[needed_configuration + 1..]
        };
        let mut taken = Vec::with_capacity(zones.len());
        for &next in wider {
            for zone in std::mem::take(&mut zones) {
                let parts = split(zone, self.stream.processors, next.width, Look::Now, quota)?;
                taken.extend(
                    parts
                        .without_room
                        .into_iter()
                        .map(|zone| (zone, configuration)),
                );
                zones.extend(parts.with_room);
            }
            configuration = next;
        }
        taken.extend(zones.into_iter().map(|zone| (zone, configuration)));
        Ok(taken)
    }
}

/// The points of a zone at which a job that starts in a given configuration is not doomed. The
/// others are added to the `failures`, with the jobs that have `started` at this instant.
fn in_time(
    mut zone: Zone,
    job: &StreamJob,
    configuration: Configuration,
    started: &[Serial],
    failures: &mut Vec<Failure>,
) -> Option<Zone> {
    let last_in_time = job.deadline - configuration.wcet();
    let too_late = Interval {
        earliest: last_in_time + 1,
        latest: job.deadline,
    };
    if let Some(zone) = restricted(&zone, too_late) {
        failures.push(Failure {
            serial: job.serial,
            zone,
            started: started.to_vec(),
        });
    }
    zone.constrain(NOW, ZERO, last_in_time).ok()?;
    Some(zone)
}

impl Branch {
    fn queue(&self, next: Serial, pending: &[Queued]) -> Queue {
        let left = pending
            .iter()
            .filter(|queued| !self.started.contains(&queued.job.serial));
        let pending = left.map(|queued| Pending {
            serial: queued.job.serial,
            is_released: queued.is_released || self.blocker == Some(queued.job.serial),
            needed_configuration: queued.needed_configuration,
        });
        Queue::new(next, pending.collect())
    }
}

/// The points of a zone whose present lies within an interval.
fn restricted(zone: &Zone, instants: Interval) -> Option<Zone> {
    if zone.most(NOW, ZERO) < instants.earliest {
        return None;
    }
    let mut zone = zone.clone();
    zone.constrain(ZERO, NOW, -instants.earliest).ok()?;
    zone.constrain(NOW, ZERO, instants.latest).ok()?;
    Some(zone)
}

pub(super) fn pay(zone: &Zone, quota: &mut Quota) -> Result<(), OutOfBudget> {
    quota.spend(1 + zone.entries() / ENTRIES_PER_STEP)
}

/// The tick whose processors are counted.
#[derive(Clone, Copy)]
pub(super) enum Look {
    Now,
    TickBefore,
}

#[derive(Default)]
pub(super) struct Parts {
    pub with_room: Vec<Zone>,
    pub without_room: Vec<Zone>,
}

/// Divides a zone by whether `width` processors are free. It asks first about the widest job in
/// doubt, and stops as soon as the answer is known.
pub(super) fn split(
    zone: Zone,
    processors: u32,
    width: u32,
    look: Look,
    quota: &mut Quota,
) -> Result<Parts, OutOfBudget> {
    // A job holds its processors in the tick just if its end less the present is at least this.
    let holds_from: Tick = match look {
        Look::Now => 1,
        Look::TickBefore => 0,
    };
    let mut parts = Parts::default();
    let mut open = vec![zone];
    while let Some(mut zone) = open.pop() {
        let mut surely_held = 0;
        let mut maybe_held = 0;
        let mut widest_in_doubt: Option<(u32, Variable)> = None;
        for (holder, end) in zone.ends() {
            let left = zone.difference(end, NOW);
            if left.earliest >= holds_from {
                surely_held += u64::from(holder.width);
            } else if left.latest >= holds_from {
                maybe_held += u64::from(holder.width);
                if widest_in_doubt.is_none_or(|(widest, _)| holder.width > widest) {
                    widest_in_doubt = Some((holder.width, end));
                }
            }
        }
        let allowed = u64::from(processors - width);
        match widest_in_doubt {
            _ if surely_held > allowed => parts.without_room.push(zone),
            Some((_, end)) if surely_held + maybe_held > allowed => {
                pay(&zone, quota)?;
                let mut holding = zone.clone();
                open.extend(holding.constrain(NOW, end, -holds_from).map(|()| holding));
                open.extend(zone.constrain(end, NOW, holds_from - 1).map(|()| zone));
            }
            _ => parts.with_room.push(zone),
        }
    }
    Ok(parts)
}
