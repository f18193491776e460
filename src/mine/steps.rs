//! The steps that shrinking may take. They only propose; `shrink` decides.

use super::witness::Witness;
use crate::model::{Job, Time};
use crate::simulate::{Engine, Observer, Place, Step};

/// A changed copy of a witness, which may be invalid or show nothing.
#[derive(Debug, Clone)]
pub(super) struct Draft {
    pub processors: u32,
    pub jobs: Vec<Job>,
    pub actual: Vec<Time>,
}

impl Draft {
    pub fn of(witness: &Witness) -> Self {
        Self {
            processors: witness.set.processors(),
            jobs: witness.set.jobs().to_vec(),
            actual: witness.actual.clone(),
        }
    }

    pub fn without(self, rows: &[usize]) -> Self {
        let mut kept = vec![true; self.jobs.len()];
        rows.iter().for_each(|&row| kept[row] = false);
        let (jobs, actual) = self
            .jobs
            .into_iter()
            .zip(self.actual)
            .zip(kept)
            .filter(|entry| entry.1)
            .map(|entry| entry.0)
            .unzip();
        Self {
            processors: self.processors,
            jobs,
            actual,
        }
    }

    /// Applies `change` to each job with its row, then restores 1 ≤ bcet ≤ actual ≤ wcet.
    fn map(witness: &Witness, change: impl Fn(usize, &mut Job, &mut Time)) -> Self {
        let mut draft = Self::of(witness);
        for (row, (job, actual)) in draft.jobs.iter_mut().zip(&mut draft.actual).enumerate() {
            change(row, job, actual);
            job.wcet = job.wcet.max(1);
            *actual = (*actual).clamp(1, job.wcet);
            job.bcet = job.bcet.clamp(1, *actual);
        }
        draft
    }

    fn edit(witness: &Witness, row: usize, change: impl Fn(&mut Job, &mut Time)) -> Self {
        Self::map(witness, |other, job, actual| {
            if other == row {
                change(job, actual);
            }
        })
    }
}

/// Makes a shortened job take its wcet, by raising the one or lowering the other.
pub(super) fn unshorten(witness: &Witness) -> Vec<Draft> {
    let both = |row| {
        [
            Draft::edit(witness, row, |job, actual| *actual = job.wcet),
            Draft::edit(witness, row, |job, actual| job.wcet = *actual),
        ]
    };
    witness.shortened().flat_map(both).collect()
}

pub(super) fn fewer_processors(witness: &Witness) -> Vec<Draft> {
    let (m, jobs) = (witness.set.processors(), witness.set.jobs());
    let on = |processors: u32, width: &dyn Fn(usize, u32) -> u32| Draft {
        processors,
        ..Draft::map(witness, |row, job, _| {
            job.width = width(row, job.width).min(processors).max(1)
        })
    };
    let mut drafts = Vec::new();
    for (row, job) in jobs.iter().enumerate() {
        drafts.push(on(2, &|other, _| if other == row { 2 } else { 1 }));
        drafts.push(on(2, &|_, width| if width >= job.width { 2 } else { 1 }));
    }
    drafts.extend([
        on(m.div_ceil(2), &|_, width| width.div_ceil(2)),
        on(m / 2, &|_, width| width / 2),
    ]);
    drafts.extend([
        on(m - 1, &|_, width| width),
        on(m - 1, &|_, width| width - 1),
    ]);
    for row in 0..jobs.len() {
        drafts.extend(
            [m - 1, m]
                .map(|processors| on(processors, &|other, width| width - u32::from(other == row))),
        );
        drafts.push(on(m, &|other, width| {
            if other == row {
                width / 2
            } else {
                width
            }
        }));
    }
    drafts
}

/// Halves every time. A violation often rests on one tick, so each job's times may be rounded their
/// own way.
pub(super) fn halve(witness: &Witness) -> Vec<Draft> {
    let halved = |up: Time, odd_row: usize, (wcet_by, actual_by): (i64, i64)| {
        Draft::map(witness, |row, job, actual| {
            for time in [
                &mut job.release,
                &mut job.bcet,
                &mut job.wcet,
                &mut job.deadline,
                &mut *actual,
            ] {
                *time = (*time + up) / 2;
            }
            if row == odd_row {
                (job.wcet, *actual) = (
                    job.wcet.saturating_add_signed(wcet_by),
                    actual.saturating_add_signed(actual_by),
                );
            }
        })
    };
    let mut drafts = vec![halved(1, 0, (0, 0)), halved(0, 0, (0, 0))];
    if witness.set.jobs().iter().any(|job| job.wcet > 8) {
        for (row, nudge) in (0..witness.actual.len())
            .flat_map(|row| [(0, -1), (0, 1), (1, 1), (-1, -1)].map(|nudge| (row, nudge)))
        {
            drafts.extend([1, 0].map(|up| halved(up, row, nudge)));
        }
    }
    drafts
}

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

/// Lowers one time of one job, by all of it, by half, and so on down to one tick.
pub(super) fn smaller_numbers(witness: &Witness) -> Vec<Draft> {
    type Lower = fn(&mut Job, &mut Time, Time);
    let mut drafts = Vec::new();
    for (row, job) in witness.set.jobs().iter().enumerate() {
        let actual = witness.actual[row];
        let fields: [(Time, Lower); 7] = [
            (job.bcet - 1, |job, _, by| job.bcet -= by),
            (job.release, |job, _, by| {
                (job.release, job.deadline) = (job.release - by, job.deadline - by)
            }),
            (job.release, |job, _, by| job.release -= by),
            (actual - 1, |job, actual, by| {
                (job.wcet, *actual) = (job.wcet - by, *actual - by)
            }),
            (job.wcet - 1, |job, _, by| job.wcet -= by),
            (actual - 1, |_, actual, by| *actual -= by),
            (job.deadline - job.release - 1, |job, _, by| {
                job.deadline -= by
            }),
        ];
        for (room, lower) in fields {
            let amounts =
                std::iter::successors(Some(room), |by| Some(by / 2)).take_while(|&by| by > 0);
            drafts.extend(
                amounts.map(|by| Draft::edit(witness, row, |job, actual| lower(job, actual, by))),
            );
        }
    }
    drafts
}
