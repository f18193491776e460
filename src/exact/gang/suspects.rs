//! Clears or refutes the jobs that the plain envelope leaves in doubt, each in a window before its
//! deadline.
//!
//! The order of the steps never depends on the budget, which only cuts them short. So a larger
//! budget decides whatever a smaller one does, and by the same step.

use super::prices::{tighten, Priced};
use super::split::{self, Effort};
use super::window::Window;
use crate::model::{weight, Budget, Job, PreemptiveJobs, Quota, Rank, Reason, Scheduler, Time};
use crate::search::{Beam, Kind, MostBlocking, ScenarioSearch};

/// A way to clear a suspect.
#[derive(Clone, Copy)]
enum Proof {
    Prices,
    /// Prices, once the jobs above have had their own bounds this many times.
    TightenedPrices(usize),
    /// The split envelope, with the envelopes kept and the slabs to the deadline.
    Split(usize, Time),
}

/// The tries at clearing a suspect, each with the quarters of its deadline by which the window
/// starts before its release.
const PROOFS: [(Proof, Time); 5] = [
    (Proof::Prices, 0),
    (Proof::TightenedPrices(1), 2),
    (Proof::TightenedPrices(3), 4),
    (Proof::TightenedPrices(4), 12),
    (Proof::Split(4096, 4096), 8),
];
/// The suspects that a narrow beam ranks by how close they come to a miss.
const RANKED: usize = 48;
/// The scenarios of one climb on single jobs.
const CLIMB: u64 = 400;
/// The most rounds of the search.
const ROUNDS: usize = 64;

/// Some suspects, numbered with the most likely first, and the jobs around each. Leads are in
/// quarters of a deadline.
pub(crate) trait Suspects {
    type Witness;

    fn count(&self) -> usize;
    /// The windows in which a suspect must be cleared, each starting from the envelope. `None` if
    /// one is too large.
    fn envelope_windows(&self, suspect: usize, lead: Time) -> Option<Vec<Vec<Job>>>;
    /// The window that starts from the WCET schedule.
    fn wcet_window(&self, suspect: usize, lead: Time) -> Option<Window>;
    /// Runs the whole schedule with these execution times for the jobs of such a window. `None`
    /// unless some job misses.
    fn replay(&self, window: &Window, actual: &[Time]) -> Option<Self::Witness>;
}

/// The step that clears every suspect, or a witness of a miss. Proofs are tried only if the
/// suspects are `complete`.
pub(crate) fn settle<S: Suspects>(
    suspects: &S,
    complete: bool,
    processors: u32,
    budget: Budget,
) -> Result<Option<Reason>, S::Witness> {
    let mut search = Search {
        suspects,
        processors,
        quota: Quota(budget.scenarios),
    };
    let mut ranking = Vec::new();
    for suspect in 0..suspects.count().min(RANKED) {
        ranking.push((
            search.beam(
                suspect,
                1,
                Beam {
                    states: 4,
                    slabs: 32,
                    work_value: 16,
                },
            )?,
            suspect,
        ));
    }
    ranking.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut hardest_first = ranking
        .iter()
        .map(|entry| entry.1)
        .chain(ranking.len()..suspects.count());
    let quota = &mut Quota(budget.states);
    let clear =
        |step: Reason, suspect| Some(step.max(clear(suspects, suspect, processors, quota)?));
    for &(_, suspect) in ranking.iter().take(4) {
        search.beam(
            suspect,
            2,
            Beam {
                states: 16,
                slabs: 128,
                work_value: 16,
            },
        )?;
    }
    if let Some(step) = complete
        .then(|| hardest_first.try_fold(Reason::Envelope, clear))
        .flatten()
    {
        return Ok(Some(step));
    }
    // Each round tries more suspects with a wider beam, and values work differently.
    for round in 0..ROUNDS {
        let (states, work_value) = (16 << (round / 3).min(10), [10, 20, 14][round % 3]);
        for entry in ranking.iter_mut().take(3 + round / 2) {
            let beam = Beam {
                states,
                slabs: 128 << (round / 4).min(4),
                work_value,
            };
            entry.0 = entry
                .0
                .max(search.beam(entry.1, [4, 2, 8][round % 3], beam)?);
        }
        ranking.sort_by(|a, b| b.0.total_cmp(&a.0));
        match ranking
            .get(round / 3)
            .or(ranking.first())
            .filter(|_| search.quota.0 > 0)
        {
            Some(&(_, suspect)) if round % 3 == 1 => search.climb(suspect)?,
            Some(_) => {}
            None => break,
        }
    }
    Ok(None)
}

/// The step that clears a suspect, if any does.
fn clear(
    suspects: &impl Suspects,
    suspect: usize,
    processors: u32,
    quota: &mut Quota,
) -> Option<Reason> {
    for (proof, lead) in PROOFS {
        quota.spend_or_none(1)?;
        if suspects
            .envelope_windows(suspect, lead)?
            .into_iter()
            .all(|jobs| proof.clears(jobs, processors, quota) == Some(true))
        {
            return Some(if matches!(proof, Proof::Split(..)) {
                Reason::SplitEnvelope
            } else {
                Reason::Prices
            });
        }
    }
    None
}

impl Proof {
    fn clears(self, mut jobs: Vec<Job>, processors: u32, quota: &mut Quota) -> Option<bool> {
        let target = *jobs.last()?;
        let passes = match self {
            Self::Split(envelopes, slabs) => {
                let effort = Effort {
                    envelopes,
                    slab: (target.deadline - target.release).div_ceil(slabs),
                };
                return Some(split::excess(&jobs, processors, effort, quota)? == 0);
            }
            Self::TightenedPrices(passes) => passes,
            Self::Prices => 0,
        };
        (0..passes).try_for_each(|_| tighten(&mut jobs, processors, quota))?;
        let slack = (target.deadline - target.release).checked_sub(target.wcet)?;
        Some(Priced::new(&jobs, processors, quota)?.least_bound(slack, quota)? <= slack)
    }
}

struct Search<'a, S> {
    suspects: &'a S,
    processors: u32,
    quota: Quota,
}

impl<S: Suspects> Search<'_, S> {
    fn window(&mut self, suspect: usize, lead: Time) -> Option<Window> {
        self.quota.spend_or_none(1)?;
        self.suspects.wcet_window(suspect, lead)
    }

    /// How close a suspect comes to a miss: the time that it lacks, as a share of its deadline.
    fn beam(&mut self, suspect: usize, lead: Time, beam: Beam) -> Result<f64, S::Witness> {
        let Some(window) = self.window(suspect, lead) else {
            return Ok(f64::MIN);
        };
        let Some(set) =
            PreemptiveJobs::new(&window.jobs, self.processors, Scheduler::Gang.preemption())
        else {
            return Ok(f64::MIN);
        };
        let Ok(MostBlocking { blocked, actual }) = beam.search(set, &mut self.quota) else {
            return Ok(f64::MIN);
        };
        let Job {
            release,
            wcet,
            deadline,
            ..
        } = window.jobs[window.jobs.len() - 1];
        match (blocked + wcet > deadline - release)
            .then(|| self.suspects.replay(&window, &actual))
            .flatten()
        {
            Some(witness) => Err(witness),
            None => Ok((blocked + wcet) as f64 / (deadline - release) as f64 - 1.0),
        }
    }

    /// The climb finds the misses that need one job to end at one exact tick.
    fn climb(&mut self, suspect: usize) -> Result<(), S::Witness> {
        let Some(window) = self
            .window(suspect, 2)
            .filter(|_| self.quota.spend_or_none(CLIMB as usize).is_some())
        else {
            return Ok(());
        };
        let target = window.jobs.len() - 1;
        let mut search = ScenarioSearch::new(
            &window.jobs,
            self.processors,
            Scheduler::Gang,
            window.jobs[target].deadline,
        );
        search.pursue(
            Kind::DeadlineMiss,
            Rank::new(target),
            CLIMB / weight(window.jobs.len()),
        );
        search
            .found(Kind::DeadlineMiss)
            .and_then(|found| self.suspects.replay(&window, &found.actual))
            .map_or(Ok(()), Err)
    }
}
