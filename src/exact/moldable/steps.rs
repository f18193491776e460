//! The steps for a stream with preemption whose WCET schedule has no miss, from cheap to dear.
//!
//! The constants here only affect which sets are left open, and how long that takes.

use std::cmp::Reverse;

use ganglab_model::{Account, OutOfBudget, Quota, Reason};

use super::search::{explore, Candidate, Search};
use super::survey::{Allowance, Survey};
use crate::interval::Tick;
use crate::prices;
use crate::stream::{Stream, StreamJob, Tail};

/// A step of a survey takes about as long as this many jobs of a schedule.
const JOBS_PER_STEP: u64 = 4;

/// The steps that one scenario of the budget stands for, in each round of the search.
const STEPS_PER_SCENARIO: u64 = 32;

/// One suspect gets at most one part in this many of the steps of a round.
const SHARE_OF_A_SUSPECT: u64 = 4;

/// How far back a window reaches and how finely it is followed.
#[derive(Clone, Copy)]
struct WindowEffort {
    /// In quarters of the suspect's relative deadline.
    lead: Tick,
    /// For a search, the states of each shape. For a survey, the pieces of a relative deadline.
    detail: usize,
}

/// The searches that come before the finer surveys. Most misses need only the first.
const NARROW_SEARCHES: [WindowEffort; 2] = [WindowEffort::new(1, 1), WindowEffort::new(4, 2)];
const FINER_SURVEYS: [WindowEffort; 3] = [
    WindowEffort::new(1, 2),
    WindowEffort::new(2, 8),
    WindowEffort::new(4, 32),
];
const WIDE_SEARCHES: [WindowEffort; 2] = [WindowEffort::new(2, 16), WindowEffort::new(8, 64)];

pub(super) enum Conclusion {
    Proven(Reason),
    Refuted(Reason, Candidate),
    Open,
}

pub(super) fn decide(stream: &Stream, account: &Account) -> Conclusion {
    let coarse = &mut account.quota(
        account.jobs / JOBS_PER_STEP,
        prices::STEP_OF_MOLDABLE_STATES,
    );
    let survey = Survey::of(
        stream,
        &[],
        Allowance {
            coarse,
            fine: &mut Quota::of(0),
        },
    );
    let is_whole = !matches!(stream.tail, Tail::CutOff(_));
    let can_prove = survey.is_finished && is_whole;
    if can_prove && survey.suspects.is_empty() {
        return Conclusion::Proven(Reason::Envelope);
    }
    let mut search = Search::new(stream);
    let mut suspects = likeliest_first(stream, &survey);
    if let Some(candidate) = search_among(&mut search, &suspects, &NARROW_SEARCHES, account) {
        return Conclusion::Refuted(Reason::Search, candidate);
    }
    if can_prove {
        refine(stream, &mut suspects, coarse, account);
        if suspects.is_empty() {
            return Conclusion::Proven(Reason::SplitEnvelope);
        }
    }
    if let Some(candidate) = search_among(&mut search, &suspects, &WIDE_SEARCHES, account) {
        return Conclusion::Refuted(Reason::Search, candidate);
    }
    if !is_whole {
        return Conclusion::Open;
    }
    match explore(
        stream,
        &mut account.quota(account.states, prices::STEP_OF_MOLDABLE_STATES),
    ) {
        Ok(None) => Conclusion::Proven(Reason::Exploration),
        Ok(Some(candidate)) => Conclusion::Refuted(Reason::Exploration, candidate),
        Err(OutOfBudget) => Conclusion::Open,
    }
}

impl WindowEffort {
    const fn new(lead: Tick, detail: usize) -> Self {
        Self { lead, detail }
    }

    fn lead_of(self, suspect: &StreamJob) -> Tick {
        (suspect.deadline - suspect.arrival) / 4 * self.lead + 1
    }
}

/// The suspects, with those first that can be the furthest behind, for their deadline. One that may
/// be reached by the cycle before it is followed by its next copy.
fn likeliest_first(stream: &Stream, survey: &Survey) -> Vec<StreamJob> {
    let mut suspects: Vec<StreamJob> = survey
        .suspects
        .keys()
        .map(|&serial| stream.job(serial))
        .collect();
    if let Tail::CutOff(end) = stream.tail {
        suspects.retain(|job| job.deadline <= end);
    }
    suspects.sort_by_cached_key(|job| {
        let excess = i128::from(survey.suspects[&job.serial]);
        Reverse((excess << 32) / i128::from(job.deadline - job.arrival))
    });
    let with_copy = |job: StreamJob| {
        let repeat = stream.repeat().filter(|repeat| job.serial >= repeat.first);
        let repeat =
            repeat.filter(|repeat| job.arrival - stream.longest_deadline < repeat.steady_from);
        [
            Some(job),
            repeat.map(|repeat| stream.job(job.serial + repeat.jobs)),
        ]
    };
    suspects.into_iter().flat_map(with_copy).flatten().collect()
}

/// Tries each window on each suspect, as far as the budget goes.
fn search_among(
    search: &mut Search<'_>,
    suspects: &[StreamJob],
    windows: &[WindowEffort],
    account: &Account,
) -> Option<Candidate> {
    let steps = account.scenarios.saturating_mul(STEPS_PER_SCENARIO);
    for window in windows {
        let mut left = steps;
        for suspect in suspects {
            let granted = left.min(steps / SHARE_OF_A_SUSPECT);
            if granted == 0 {
                break;
            }
            let quota = &mut account.quota(granted, prices::STEP_OF_MOLDABLE_STATES);
            if let Ok(Some(candidate)) =
                search.around(suspect, window.lead_of(suspect), window.detail, quota)
            {
                return Some(candidate);
            }
            left -= granted - quota.left();
        }
    }
    None
}

/// Surveys again, each time with a finer resolution around the suspects that are left. `suspects`
/// ends up with those of the last survey that was finished.
fn refine(stream: &Stream, suspects: &mut Vec<StreamJob>, coarse: &mut Quota, account: &Account) {
    let fine = &mut account.quota(account.states, prices::STEP_OF_MOLDABLE_STATES);
    let mut resolutions: Vec<Option<Tick>> = vec![None; stream.kept().len()];
    for window in FINER_SURVEYS {
        for suspect in suspects.iter() {
            let resolution = ((suspect.deadline - suspect.arrival) / window.detail as Tick).max(1);
            let first =
                stream.first_from(suspect.arrival - window.lead_of(suspect), suspect.serial);
            let jobs = (first.saturating_sub(1)..).map_while(|serial| stream.get(serial));
            for job in jobs.take_while(|job| job.arrival < suspect.deadline) {
                let own = &mut resolutions[stream.original(job.serial)];
                *own = Some(own.map_or(resolution, |own| own.min(resolution)));
                if coarse.spend(1).is_err() {
                    return;
                }
            }
        }
        let survey = Survey::of(stream, &resolutions, Allowance { coarse, fine });
        if !survey.is_finished {
            return;
        }
        *suspects = likeliest_first(stream, &survey);
        if suspects.is_empty() {
            return;
        }
    }
}
