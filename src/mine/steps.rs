//! The steps that shrinking may take. They only propose; `shrink` decides.

use super::draft::Draft;
use super::witness::Witness;
use crate::model::{Job, Time};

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
