//! The step of shrinking that cuts ticks out of the stretches between events.

use super::draft::Draft;
use super::witness::Witness;
use crate::model::Time;
use crate::simulate::{Engine, Observer, Place, Step};

/// The jobs that work during each step of a schedule.
#[derive(Default)]
struct Workers(Vec<(Time, Vec<usize>)>);

impl Observer for Workers {
    fn step(&mut self, step: Step<'_>) {
        let working = step
            .active
            .iter()
            .filter(|job| matches!(job.place, Place::Running | Place::Served(_)));
        self.0
            .push((step.to, working.map(|job| job.rank.index()).collect()));
    }
}

impl Workers {
    fn at(&self, time: Time, row: usize) -> bool {
        self.0
            .iter()
            .find(|step| time < step.0)
            .is_some_and(|step| step.1.contains(&row))
    }
}

/// Cuts ticks out of a stretch in which nothing happens in any of the three schedules. That keeps
/// the order of all events, so it brings microseconds down to a few ticks. Rows are in priority
/// order.
pub(super) fn less_time(witness: &Witness) -> Vec<Draft> {
    let jobs = witness.set.jobs();
    let mut engine = Engine::new(jobs, witness.set.processors(), witness.scheduler);
    let scenarios = [
        jobs.iter().map(|job| job.wcet).collect(),
        witness.actual.clone(),
        jobs.iter().map(|job| job.bcet).collect(),
    ];
    let [at_wcet, at_actual, at_bcet] = scenarios.map(|actual: Vec<Time>| {
        let mut workers = Workers::default();
        engine.run(&actual, &mut workers);
        workers
    });
    let ends = [&at_wcet, &at_actual, &at_bcet]
        .into_iter()
        .flat_map(|workers| workers.0.iter().map(|step| step.0));
    let mut events: Vec<Time> = ends
        .chain(jobs.iter().map(|job| job.deadline))
        .chain([0])
        .collect();
    events.sort_unstable();
    events.dedup();
    let cut = |from: Time, ticks: Time| {
        Draft::map(witness, |row, job, actual| {
            let less = |time: Time, applies: bool| {
                if applies {
                    time.saturating_sub(ticks)
                } else {
                    time
                }
            };
            (job.release, job.deadline) = (
                less(job.release, job.release > from),
                less(job.deadline, job.deadline > from),
            );
            (job.wcet, job.bcet) = (
                less(job.wcet, at_wcet.at(from, row)),
                less(job.bcet, at_bcet.at(from, row)),
            );
            *actual = less(*actual, at_actual.at(from, row));
        })
    };
    let mut drafts = Vec::new();
    for pair in events.windows(2) {
        let gap = pair[1] - pair[0];
        drafts.extend(
            [gap, gap - 1, gap / 2]
                .into_iter()
                .filter(|&ticks| ticks > 0)
                .map(|ticks| cut(pair[0], ticks)),
        );
    }
    drafts
}
