//! The step of shrinking that cuts ticks out of the stretches between events.

use super::draft::Draft;
use super::witness::Witness;
use crate::model::{Job, Rank, Time};
use crate::simulate::{Engine, Observer, Place, Step};

/// One step of a schedule. It starts where the one before it ends.
struct Stretch {
    end: Time,
    working: Vec<Rank>,
}

/// The jobs that work during each step of a schedule.
#[derive(Default)]
struct Timeline {
    stretches: Vec<Stretch>,
}

impl Observer for Timeline {
    fn step(&mut self, step: Step<'_>) {
        let working = step
            .active
            .iter()
            .filter(|job| matches!(job.place, Place::Running | Place::Served(_)))
            .map(|job| job.rank)
            .collect();
        self.stretches.push(Stretch {
            end: step.to,
            working,
        });
    }
}

impl Timeline {
    fn record(engine: &mut Engine<'_>, actual: &[Time]) -> Self {
        let mut timeline = Self::default();
        engine.run(actual, &mut timeline);
        timeline
    }

    fn works_at(&self, time: Time, job: Rank) -> bool {
        let stretch = self.stretches.iter().find(|stretch| time < stretch.end);
        stretch.is_some_and(|stretch| stretch.working.contains(&job))
    }
}

/// The three schedules of a witness whose rows are in priority order.
struct Schedules<'a> {
    witness: &'a Witness,
    at_wcet: Timeline,
    at_actual: Timeline,
    at_bcet: Timeline,
}

impl<'a> Schedules<'a> {
    fn of(witness: &'a Witness) -> Self {
        let jobs = witness.set.jobs();
        let wcets: Vec<Time> = jobs.iter().map(|job| job.wcet).collect();
        let bcets: Vec<Time> = jobs.iter().map(|job| job.bcet).collect();
        let mut engine = Engine::new(jobs, witness.set.processors(), witness.scheduler);
        let released: Vec<Job> = jobs.iter().map(Job::at_latest_release).collect();
        let mut delayed = Engine::new(&released, witness.set.processors(), witness.scheduler);
        Self {
            witness,
            at_wcet: Timeline::record(&mut engine, &wcets),
            at_actual: Timeline::record(&mut delayed, &witness.actual),
            at_bcet: Timeline::record(&mut engine, &bcets),
        }
    }

    /// Time 0, the deadlines, and the instants at which any of the schedules changes, in order.
    fn events(&self) -> Vec<Time> {
        let mut events = vec![0];
        events.extend(self.witness.set.jobs().iter().map(|job| job.deadline));
        for timeline in [&self.at_wcet, &self.at_actual, &self.at_bcet] {
            events.extend(timeline.stretches.iter().map(|stretch| stretch.end));
        }
        events.sort_unstable();
        events.dedup();
        events
    }

    /// The witness without some ticks from the instant `from` on. Later instants move forward, and
    /// a job that works then in one of the schedules has that much less to do there.
    fn cut(&self, from: Time, ticks: Time) -> Draft {
        Draft::map(self.witness, |row, job, actual| {
            let rank = Rank::new(row.index());
            if (job.release..job.release + job.jitter).contains(&from) {
                job.jitter = job.jitter.saturating_sub(ticks);
            }
            if job.release > from {
                job.release = job.release.saturating_sub(ticks);
            }
            if job.deadline > from {
                job.deadline = job.deadline.saturating_sub(ticks);
            }
            if self.at_wcet.works_at(from, rank) {
                job.wcet = job.wcet.saturating_sub(ticks);
            }
            if self.at_bcet.works_at(from, rank) {
                job.bcet = job.bcet.saturating_sub(ticks);
            }
            if self.at_actual.works_at(from, rank) {
                *actual = actual.saturating_sub(ticks);
            }
        })
    }
}

/// Cuts ticks out of a stretch in which nothing happens in any of the three schedules. That keeps
/// the order of all events, so it brings microseconds down to a few ticks. Rows are in priority
/// order.
pub(super) fn less_time(witness: &Witness) -> Vec<Draft> {
    let schedules = Schedules::of(witness);
    let mut drafts = Vec::new();
    for pair in schedules.events().windows(2) {
        let from = pair[0];
        let gap = pair[1] - from;
        for ticks in [gap, gap - 1, gap / 2] {
            if ticks > 0 {
                drafts.push(schedules.cut(from, ticks));
            }
        }
    }
    drafts
}
