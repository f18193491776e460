//! From a state to its next event.
//!
//! An *event* is an arrival, or the end of a job above one that waits.
//!
//! # Proof that nothing else changes who runs
//!
//! **Assumes** moldable jobs without jitter under preemptive `gang` or `limited`, each of which
//! keeps the width of its first run. The state is one just after a walk, so every job above a
//! waiting one is unfinished.
//!
//! **Claims** that up to the next event, or until a job fails, no job starts, is preempted or
//! resumes.
//!
//! Every job below the last waiting one runs, at a width that it keeps. When one of those ends, the
//! others still fit, and no job above notices. As time passes, a waiting job needs no fewer
//! processors until it fails.
//!
//! So from each point of a state, the jobs that run go on until the next arrival, or until an
//! earlier instant at which some job above a waiting one ends. Of several that end together, the
//! highest counts as the event, and the walk finds out about the others.

use super::state::{Empty, State};
use crate::interval::{Interval, Tick};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Arrival,
    /// Of the job at this position.
    End(usize),
}

/// When an event comes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    pub instant: Interval,
    /// How long after the present.
    elapsed: Interval,
}

impl Event {
    /// The least work that a running job above a waiting one can have left at this event.
    fn least_left(self, position: usize) -> Tick {
        match self {
            Self::End(ending) if position < ending => 1,
            Self::End(_) | Self::Arrival => 0,
        }
    }
}

impl State {
    /// The events that may come next, apart from an arrival.
    pub fn ends(&self) -> impl Iterator<Item = Event> + '_ {
        let above = self.jobs[..self.above_the_last_waiting()]
            .iter()
            .enumerate();
        above
            .filter(|(_, job)| job.is_running())
            .map(|(position, _)| Event::End(position))
    }

    /// When, within `instant`, an event can be the next. `None` if it cannot.
    pub fn timing(&self, event: Event, mut instant: Interval) -> Option<Timing> {
        let mut elapsed = Interval {
            earliest: 1,
            latest: Tick::MAX,
        };
        for (position, job) in self.jobs[..self.above_the_last_waiting()]
            .iter()
            .enumerate()
        {
            if event == Event::End(position) {
                instant.narrow(job.end);
                elapsed.narrow(job.left);
            } else if job.is_running() {
                let least_left = event.least_left(position);
                instant.latest = instant.latest.min(job.end.latest - least_left);
                elapsed.latest = elapsed.latest.min(job.left.latest - least_left);
            }
        }
        if instant.is_empty() {
            return None;
        }
        elapsed.narrow(instant.minus(self.now));
        instant.narrow(self.now.plus(elapsed));
        (!elapsed.is_empty() && !instant.is_empty()).then_some(Timing { instant, elapsed })
    }

    /// The state at an event, before its arrivals and its walk. It lacks the job that ends.
    pub fn advanced(
        &self,
        event: Event,
        Timing { instant, elapsed }: Timing,
    ) -> Result<Self, Empty> {
        let above = self.above_the_last_waiting();
        let mut next = self.clone();
        next.now = instant;
        for (position, job) in next.jobs.iter_mut().enumerate() {
            if !job.is_running() {
                job.end = job.end.plus(elapsed);
                continue;
            }
            job.left = job.left.minus(elapsed);
            if position < above {
                job.left.earliest = job.left.earliest.max(event.least_left(position));
            }
        }
        if let Event::End(position) = event {
            next.jobs.remove(position);
        }
        next.tighten()?;
        Ok(next)
    }
}
