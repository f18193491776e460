//! Follows the states that can be reached from some first ones, in order of progress.
//!
//! # Proof
//!
//! **Assumes** jobs under `np-gang` or `np-limited`, or the slots of `np-idling`. They are rigid or
//! moldable, with or without jitter. The future of a point depends only on its queue, its present,
//! and the ends of the jobs that still run. The aim is not a beam, which leaves zones out.
//!
//! **Claims** that if a scenario through a first state has a first failing job that the aim looks
//! for, the exploration finds such a job. An aim with a target looks only until that has started,
//! and may pass over other jobs.
//!
//! A zone is dropped if another with the same queue contains it, since each of its points has the
//! same future there. No scenario is followed beyond its first failing job. Where the stream
//! repeats, a zone is also dropped if one of an earlier cycle contains it, once both are moved into
//! the same cycle.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use ganglab_model::{OutOfBudget, Quota};

use super::history::{History, Path, Step};
use super::instant::{pay, split, Failure, Look, NextInstant};
use super::pruning::Pruner;
use super::state::{backlog, Queue, State};
use super::zone::Zone;
use crate::interval::Tick;
use crate::stream::{Repeat, Serial, Stream, LAST_ARRIVAL};

/// Testing this many pairs of zones for containment counts as one step of a budget.
const COMPARISONS_PER_STEP: usize = 64;

/// A queue counts as one more step for this many pending jobs.
const PENDING_PER_STEP: usize = 32;

/// A beam of up to this many zones costs less than looking ahead would.
const WIDEST_PLAIN_BEAM: usize = 4;

/// What an exploration looks for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Aim {
    /// Any failing job.
    Everything,
    /// Whether this job can be the first failing one. Other failing jobs are passed over.
    Only(Serial),
    /// As `Only`, but any failing job on the way is a find.
    Around(Serial),
    /// As `Around`, but quickly: only so many zones are followed with each queue.
    Beam { target: Serial, zones: usize },
}

impl Aim {
    fn target(self) -> Option<Serial> {
        match self {
            Self::Everything => None,
            Self::Only(target) | Self::Around(target) | Self::Beam { target, .. } => Some(target),
        }
    }

    fn wants(self, late: Serial) -> bool {
        match self {
            Self::Only(target) => late == target,
            Self::Everything | Self::Around(_) | Self::Beam { .. } => true,
        }
    }
}

#[derive(Debug)]
pub(crate) enum Outcome {
    /// There is no such failing job, or a beam found none.
    InTime,
    Late(Path),
}

/// A zone with the step that made it.
struct Reached {
    zone: Zone,
    step: Step,
}

pub(crate) struct Explorer<'a> {
    stream: &'a Stream,
    aim: Aim,
    pruner: Option<Pruner>,
    open: BTreeMap<Queue, Vec<Reached>>,
    history: History,
}

impl<'a> Explorer<'a> {
    /// Explores from the points of the `first` states in which the jobs that run fit on the
    /// platform. With a target, that job has not started there.
    pub(in super::super) fn explore(
        stream: &'a Stream,
        first: Vec<State>,
        aim: Aim,
        quota: &mut Quota,
    ) -> Result<Outcome, OutOfBudget> {
        let pruner = match aim {
            Aim::Only(target) | Aim::Around(target) => Some(Pruner::new(stream, target)),
            Aim::Beam { target, zones } => {
                (zones > WIDEST_PLAIN_BEAM).then(|| Pruner::new(stream, target))
            }
            Aim::Everything => None,
        };
        let mut open = BTreeMap::<Queue, Vec<Reached>>::new();
        for State { queue, zone } in first {
            let parts = split(zone, stream.processors, 0, Look::Now, quota)?;
            let reached = parts.with_room.into_iter().map(|zone| Reached {
                step: Step::new(None, &zone, Vec::new(), None),
                zone: zone.tidied(),
            });
            open.entry(queue).or_default().extend(reached);
        }
        let mut explorer = Self {
            stream,
            aim,
            pruner,
            open,
            history: History::default(),
        };
        match (aim, stream.repeat()) {
            (Aim::Everything, Some(repeat)) => explorer.follow_for_ever(&repeat, quota),
            _ => explorer.follow(Serial::MAX, quota),
        }
    }

    /// Follows each state until the job `last` has arrived, and leaves it open there.
    fn follow(&mut self, last: Serial, quota: &mut Quota) -> Result<Outcome, OutOfBudget> {
        let mut paused = BTreeMap::new();
        while let Some((queue, reached)) = self.open.pop_first() {
            if queue.next > last {
                paused.insert(queue, reached);
            } else if let Outcome::Late(path) = self.expand(&queue, reached, quota)? {
                return Ok(Outcome::Late(path));
            }
        }
        self.open = paused;
        Ok(Outcome::InTime)
    }

    /// Once in each cycle, drops the zones that were there a whole number of cycles before. Those
    /// have the same future, which has been followed or is still open.
    fn follow_for_ever(
        &mut self,
        repeat: &Repeat,
        quota: &mut Quota,
    ) -> Result<Outcome, OutOfBudget> {
        let mut mark = repeat.first;
        while self.stream.job(mark).arrival < repeat.steady_from {
            mark += repeat.jobs;
            quota.spend(1)?;
        }
        let mut seen = FxHashMap::<Queue, Vec<Zone>>::default();
        for cycle in 0.. {
            let last = mark + cycle * repeat.jobs;
            if let Outcome::Late(path) = self.follow(last, quota)? {
                return Ok(Outcome::Late(path));
            }
            for (queue, reached) in &mut self.open {
                let earlier = seen
                    .entry(queue.moved_back(cycle * repeat.jobs))
                    .or_default();
                for candidate in std::mem::take(reached) {
                    let zone = candidate
                        .zone
                        .moved_back(cycle * repeat.jobs, cycle as Tick * repeat.period);
                    quota.spend(earlier.len() / COMPARISONS_PER_STEP)?;
                    if !earlier.iter().any(|old| old.contains(&zone)) {
                        pay(&zone, quota)?;
                        earlier.push(zone);
                        reached.push(candidate);
                    }
                }
            }
            self.open.retain(|_, reached| !reached.is_empty());
            if self.open.is_empty() {
                break;
            }
        }
        Ok(Outcome::InTime)
    }

    fn expand(
        &mut self,
        queue: &Queue,
        reached: Vec<Reached>,
        quota: &mut Quota,
    ) -> Result<Outcome, OutOfBudget> {
        if self
            .stream
            .get(queue.next)
            .is_some_and(|job| job.arrival > LAST_ARRIVAL)
        {
            return Err(OutOfBudget);
        }
        let next_instant = NextInstant::new(self.stream, queue);
        for Reached { zone, step } in self.worth_following(queue, reached, quota)? {
            let previous = Some(self.history.add(step));
            let successors = next_instant.successors(zone, quota)?;
            for Failure {
                serial,
                zone,
                started,
            } in successors.failures
            {
                if self.aim.wants(serial) {
                    let last = Step::new(previous, &zone, started, None);
                    return Ok(Outcome::Late(self.history.path(&last, serial)));
                }
            }
            for (queue, branch) in successors.branches {
                if self
                    .aim
                    .target()
                    .is_some_and(|target| branch.started.contains(&target))
                {
                    continue;
                }
                pay(&branch.zone, quota)?;
                quota.spend(queue.pending.len() / PENDING_PER_STEP)?;
                let step = Step::new(previous, &branch.zone, branch.started, branch.blocker);
                self.open.entry(queue).or_default().push(Reached {
                    zone: branch.zone.tidied(),
                    step,
                });
            }
        }
        Ok(Outcome::InTime)
    }

    /// The zones that can lead to a find, and that no other one contains.
    fn worth_following(
        &mut self,
        queue: &Queue,
        mut reached: Vec<Reached>,
        quota: &mut Quota,
    ) -> Result<Vec<Reached>, OutOfBudget> {
        reached
            .sort_by_cached_key(|reached| Reverse(backlog(&reached.zone, self.stream.processors)));
        if let Some(pruner) = &mut self.pruner {
            let zones: Vec<&Zone> = reached.iter().map(|reached| &reached.zone).collect();
            let mut keep = pruner.keep(self.stream, queue, &zones, quota)?.into_iter();
            reached.retain(|_| keep.next() == Some(true));
        }
        let mut kept: Vec<Reached> = Vec::new();
        for candidate in reached {
            if matches!(self.aim, Aim::Beam { zones, .. } if kept.len() == zones) {
                break;
            }
            quota.spend(kept.len() / COMPARISONS_PER_STEP)?;
            if !kept
                .iter()
                .any(|other| other.zone.contains(&candidate.zone))
            {
                kept.retain(|other| !candidate.zone.contains(&other.zone));
                kept.push(candidate);
            }
        }
        Ok(kept)
    }
}
