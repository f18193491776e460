//! The steps for a stream whose WCET schedule has no miss, from cheap to dear.

use ganglab_model::{Account, OutOfBudget, Quota, Reason, Time};

use super::baseline::Baseline;
use super::intervals::Survey;
use super::refutation::Refutation;
use super::suspects::{Settled, Suspects};
use super::zones::{Aim, Explorer, Outcome, State};
use crate::prices;
use crate::stream::{Stream, StreamJob, Tail};

/// The steps of the zones that one scenario of the budget stands for, in each round of the search.
const STEPS_PER_SCENARIO: u64 = 16;

/// The beams of the search that comes before the proofs. Most misses need only the first.
const NARROW_BEAMS: [usize; 2] = [1, 4];

/// The beams of the search among the suspects that the proofs leave.
const WIDE_BEAMS: [usize; 3] = [8, 64, 512];

/// A survey takes about three steps a job. One that takes more than this many, beyond a first
/// allowance, is mostly of a set that misses, so a search comes before it goes on.
const USUAL_STEPS_PER_JOB: u64 = 16;
const FIRST_ALLOWANCE: u64 = 50_000;

/// The exploration gets one part in this many of the states, after the windows have had them all.
/// It is for small streams, where the windows lose to a long memory or to many processors.
const SHARE_OF_THE_EXPLORATION: u64 = 4;

pub(super) enum Conclusion {
    Proven(Reason),
    Refuted(Reason, Refutation),
    Open,
}

pub(super) fn decide(stream: &Stream, account: &Account) -> Conclusion {
    let usual = FIRST_ALLOWANCE + USUAL_STEPS_PER_JOB * stream.kept().len() as u64;
    let mut survey = Survey::of(
        stream,
        &mut account.quota(account.jobs.min(usual), prices::STEP_OF_INTERVALS),
    );
    if !survey.is_finished && account.jobs > usual {
        if let Some(refutation) = search_all(stream, &survey, account) {
            return Conclusion::Refuted(Reason::Search, refutation);
        }
        survey = Survey::of(
            stream,
            &mut account.quota(account.jobs, prices::STEP_OF_INTERVALS),
        );
    }
    let can_prove = survey.is_finished && !matches!(stream.tail, Tail::CutOff(_));
    if can_prove && survey.suspects.is_empty() {
        return Conclusion::Proven(Reason::Intervals);
    }
    if let Some(refutation) = search_all(stream, &survey, account) {
        return Conclusion::Refuted(Reason::Search, refutation);
    }

    let mut suspects = Suspects::new(stream, &survey);
    let mut left = suspects.likeliest_first();
    if can_prove {
        let quota = &mut account.quota(account.states, prices::STEP_OF_ZONES);
        if let Some(refutation) = settle(&mut suspects, &mut left, quota) {
            return Conclusion::Refuted(Reason::Zones, refutation);
        }
        if left.is_empty() {
            return Conclusion::Proven(Reason::Zones);
        }
    }
    if let Some(refutation) = search(&mut suspects, &left, &WIDE_BEAMS, account) {
        return Conclusion::Refuted(Reason::Search, refutation);
    }
    if can_prove {
        let quota = &mut account.quota(
            account.states / SHARE_OF_THE_EXPLORATION,
            prices::STEP_OF_ZONES,
        );
        return explore(stream, quota).unwrap_or(Conclusion::Open);
    }
    Conclusion::Open
}

fn search_all(stream: &Stream, survey: &Survey, account: &Account) -> Option<Refutation> {
    let mut suspects = Suspects::new(stream, survey);
    let all = suspects.likeliest_first();
    search(&mut suspects, &all, &NARROW_BEAMS, account)
}

/// Tries each beam on each target, as far as the budget goes.
pub(super) fn search(
    suspects: &mut Suspects<'_>,
    targets: &[StreamJob],
    beams: &[usize],
    account: &Account,
) -> Option<Refutation> {
    let quota = &mut account.quota(
        account.scenarios.saturating_mul(STEPS_PER_SCENARIO),
        prices::STEP_OF_ZONES,
    );
    for &zones in beams {
        for target in targets {
            if let Some(refutation) = suspects.search(target, zones, quota).ok()? {
                return Some(refutation);
            }
        }
    }
    None
}

/// Takes out of `left` the suspects that their windows clear. It ends at the first that they leave
/// open, since they then cannot prove the stream.
pub(super) fn settle(
    suspects: &mut Suspects<'_>,
    left: &mut Vec<StreamJob>,
    quota: &mut Quota,
) -> Option<Refutation> {
    let mut cleared = 0;
    for suspect in left.iter() {
        match suspects.settle(suspect, quota) {
            Ok(Settled::Cleared) => cleared += 1,
            Ok(Settled::Refuted(refutation)) => return Some(refutation),
            Ok(Settled::Open) | Err(OutOfBudget) => break,
        }
    }
    left.drain(..cleared);
    None
}

/// Follows every zone from the first job on. The stream is not cut off.
pub(super) fn explore(stream: &Stream, quota: &mut Quota) -> Result<Conclusion, OutOfBudget> {
    let first = State::before(stream, 0, &[], Vec::new());
    Ok(
        match Explorer::explore(stream, vec![first], Aim::Everything, quota)? {
            Outcome::InTime => Conclusion::Proven(Reason::Exploration),
            Outcome::Late(path) => {
                match Refutation::replay(stream, &mut Baseline::new(stream), 0, &path) {
                    Some(refutation) => Conclusion::Refuted(Reason::Exploration, refutation),
                    None => Conclusion::Open,
                }
            }
        },
    )
}

/// For a whole stream with no failing job, the longest that the intervals allow from an arrival to
/// an end, for each of its `ranks`.
pub(super) fn response_bounds(
    stream: &Stream,
    ranks: usize,
    account: &Account,
) -> Option<Vec<Time>> {
    let survey = Survey::of(
        stream,
        &mut account.quota(account.jobs, prices::STEP_OF_INTERVALS),
    );
    if !survey.is_finished {
        return None;
    }
    let mut bounds = vec![0; ranks];
    for job in stream.kept() {
        for (_, end) in survey.ends(stream, job) {
            bounds[job.rank] = ((end.latest - job.arrival) as Time).max(bounds[job.rank]);
        }
    }
    Some(bounds)
}
