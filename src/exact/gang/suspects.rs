//! Clears or refutes the jobs that the plain envelope leaves in doubt, each in a window before its
//! deadline.
//!
//! The order of the steps never depends on the budget, which only cuts them short. So a larger
//! budget decides whatever a smaller one does, and by the same step.

use crate::exact::gang::envelope_window::EnvelopeWindow;
use crate::exact::gang::prices::{bound_blocking, Blocking};
use crate::exact::gang::split::{excess_of_target, Effort};
use crate::exact::gang::tighten::tighten;
use crate::exact::gang::window::Window;
use crate::model::{
    weight, Budget, OutOfBudget, PreemptiveJobs, Quota, Rank, Reason, Scheduler, Time,
};
use crate::search::{Beam, Kind, MostBlocking, ScenarioSearch};

/// What becomes of a list of suspects.
pub(in crate::exact) enum Settled<Witness> {
    /// No job misses, and this is the last step that it took to show that.
    Cleared(Reason),
    /// A search has found a miss, and it has been replayed.
    Refuted(Witness),
    Open,
}

/// Takes a short look for a miss, then tries the proofs, and then searches at length.
pub(in crate::exact) fn settle<S: Suspects>(suspects: &S, budget: Budget) -> Settled<S::Witness> {
    let mut search = MissSearch::new(suspects, Quota(budget.scenarios));
    if let Some(witness) = search.rank_suspects() {
        return Settled::Refuted(witness);
    }
    if let Ok(Some(witness)) = search.try_closest() {
        return Settled::Refuted(witness);
    }
    if suspects.is_complete() {
        let quota = &mut Quota(budget.states);
        match clear_all(suspects, search.hardest_first(), quota) {
            Ok(Clearance::Cleared(step)) => return Settled::Cleared(step),
            Ok(Clearance::Open) | Err(OutOfBudget) => {}
        }
    }
    match search.run_rounds() {
        Ok(Some(witness)) => Settled::Refuted(witness),
        Ok(None) | Err(OutOfBudget) => Settled::Open,
    }
}

// What the proofs and the searches need to know of the suspects of a task set or a job set.

/// How long before the release of a suspect its window starts.
#[derive(Debug, Clone, Copy)]
pub(in crate::exact) struct Lead {
    /// In quarters of the suspect's relative deadline.
    pub quarters: u64,
}

impl Lead {
    pub const fn quarters(quarters: u64) -> Self {
        Self { quarters }
    }

    /// The start of the window of a job, which is never before time 0.
    pub fn start(self, release: Time, relative_deadline: Time) -> Time {
        let ticks = relative_deadline.saturating_mul(self.quarters) / 4;
        release.saturating_sub(ticks)
    }
}

/// How likely a suspect seems to miss: the work that it may have left at its deadline, in
/// thousandths of its wcet. It only sets the order in which suspects are tried.
pub(in crate::exact) fn suspicion(excess: Time, wcet: Time) -> u128 {
    u128::from(excess) * 1000 / u128::from(wcet)
}

/// Some suspects, numbered from 0 by falling [`suspicion`], and the jobs around each.
pub(in crate::exact) trait Suspects {
    /// How the set names a job.
    type Id;
    /// A scenario of the whole set that misses.
    type Witness;

    fn count(&self) -> usize;

    /// Whether there is no other suspect, so that clearing these proves the set.
    fn is_complete(&self) -> bool;

    /// The windows in which a suspect must be cleared, each starting from the envelope. `None` if
    /// one is too large.
    fn envelope_windows(&self, suspect: usize, lead: Lead) -> Option<Vec<EnvelopeWindow>>;

    /// The window that starts from the WCET schedule. `None` if it is too large, or if that
    /// schedule misses before it.
    fn wcet_window(&self, suspect: usize, lead: Lead) -> Option<Window<Self::Id>>;

    /// Runs the whole schedule with these execution times for the jobs of such a window. `None`
    /// unless some job misses.
    fn replay(&self, window: &Window<Self::Id>, actual: &[Time]) -> Option<Self::Witness>;
}

// The search for the miss of a suspect, by beams of growing width and by climbs.
//
// Every find is replayed, so the constants here only affect which misses are found, and how soon.

/// A beam, and the window that it searches.
#[derive(Clone, Copy)]
struct Probe {
    lead: Lead,
    beam: Beam,
}

/// How many suspects are ranked by how close they come to a miss, and the probe that does it.
const RANKED: usize = 48;
const RANKING_PROBE: Probe = Probe {
    lead: Lead::quarters(1),
    beam: Beam {
        states: 4,
        slabs: 32,
        work_value: 16,
    },
};

/// How many of the closest get a second probe before any proof is tried, and that probe.
const CLOSEST: usize = 4;
const SECOND_PROBE: Probe = Probe {
    lead: Lead::quarters(2),
    beam: Beam {
        states: 16,
        slabs: 128,
        work_value: 16,
    },
};

/// The most rounds of the long search.
const ROUNDS: usize = 64;
/// The rounds come in cycles, within which they take these leads and values of work in turn.
const ROUNDS_PER_CYCLE: usize = 3;
const LEADS: [Lead; ROUNDS_PER_CYCLE] = [Lead::quarters(4), Lead::quarters(2), Lead::quarters(8)];
const WORK_VALUES: [u128; ROUNDS_PER_CYCLE] = [10, 20, 14];
/// The states of the beam, which double with each cycle.
const FIRST_STATES: usize = 16;
const MOST_DOUBLINGS_OF_STATES: usize = 10;
/// The slabs of the beam, which double more slowly.
const FIRST_SLABS: u64 = 128;
const ROUNDS_PER_DOUBLING_OF_SLABS: usize = 4;
const MOST_DOUBLINGS_OF_SLABS: usize = 4;
/// How many of the closest suspects a round probes.
const FIRST_SUSPECTS: usize = 3;
const ROUNDS_PER_FURTHER_SUSPECT: usize = 2;

/// The round of each cycle that ends with a climb on single jobs, counted from 0.
const CLIMBING_TURN: usize = 1;
const CLIMB_LEAD: Lead = Lead::quarters(2);
const CLIMB_SCENARIOS: u64 = 400;

/// The closeness of a suspect that no beam has reached.
const UNMEASURED: f64 = f64::MIN;

impl Probe {
    fn of_round(round: usize) -> Self {
        let cycle = round / ROUNDS_PER_CYCLE;
        let turn = round % ROUNDS_PER_CYCLE;
        let doublings_of_slabs = round / ROUNDS_PER_DOUBLING_OF_SLABS;
        Self {
            lead: LEADS[turn],
            beam: Beam {
                states: FIRST_STATES << cycle.min(MOST_DOUBLINGS_OF_STATES),
                slabs: FIRST_SLABS << doublings_of_slabs.min(MOST_DOUBLINGS_OF_SLABS),
                work_value: WORK_VALUES[turn],
            },
        }
    }
}

/// What a probe finds.
enum Probed<Witness> {
    Miss(Witness),
    /// The time that the suspect lacks, as a share of its relative deadline.
    Closeness(f64),
}

struct Candidate {
    suspect: usize,
    /// The most that a ranking probe or a round has found.
    closeness: f64,
}

/// Each of its searches returns the witness of a miss, if it finds one.
struct MissSearch<'a, S> {
    suspects: &'a S,
    /// Counts scenarios.
    quota: Quota,
    /// The first `RANKED` suspects, with the closest to a miss first.
    ranking: Vec<Candidate>,
}

impl<'a, S: Suspects> MissSearch<'a, S> {
    pub fn new(suspects: &'a S, quota: Quota) -> Self {
        Self {
            suspects,
            quota,
            ranking: Vec::new(),
        }
    }

    /// Fills the ranking, even if the quota runs out: the proofs follow its order too.
    pub fn rank_suspects(&mut self) -> Option<S::Witness> {
        for suspect in 0..self.suspects.count().min(RANKED) {
            let closeness = match self.probe(suspect, RANKING_PROBE) {
                Ok(Probed::Miss(witness)) => return Some(witness),
                Ok(Probed::Closeness(closeness)) => closeness,
                Err(OutOfBudget) => UNMEASURED,
            };
            self.ranking.push(Candidate { suspect, closeness });
        }
        self.sort_ranking();
        None
    }

    /// Every suspect: those of the ranking in its order, and then the rest.
    pub fn hardest_first(&self) -> impl Iterator<Item = usize> + '_ {
        let ranked = self.ranking.iter().map(|candidate| candidate.suspect);
        ranked.chain(self.ranking.len()..self.suspects.count())
    }

    /// Probes the closest few again, and leaves the ranking as it is.
    pub fn try_closest(&mut self) -> Result<Option<S::Witness>, OutOfBudget> {
        for place in 0..self.ranking.len().min(CLOSEST) {
            let suspect = self.ranking[place].suspect;
            if let Probed::Miss(witness) = self.probe(suspect, SECOND_PROBE)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    /// Each round tries more suspects with a wider beam, and values work differently.
    pub fn run_rounds(&mut self) -> Result<Option<S::Witness>, OutOfBudget> {
        if self.ranking.is_empty() {
            return Ok(None);
        }
        for round in 0..ROUNDS {
            if let Some(witness) = self.probe_round(round)? {
                return Ok(Some(witness));
            }
            if round % ROUNDS_PER_CYCLE != CLIMBING_TURN {
                continue;
            }
            // Each cycle climbs on the next place of the ranking, and past its end on the first.
            let cycle = round / ROUNDS_PER_CYCLE;
            let place = if cycle < self.ranking.len() { cycle } else { 0 };
            if let Some(witness) = self.climb(self.ranking[place].suspect)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    /// Probes the closest suspects, and ranks them anew.
    fn probe_round(&mut self, round: usize) -> Result<Option<S::Witness>, OutOfBudget> {
        let probe = Probe::of_round(round);
        let wanted = FIRST_SUSPECTS + round / ROUNDS_PER_FURTHER_SUSPECT;
        for place in 0..self.ranking.len().min(wanted) {
            match self.probe(self.ranking[place].suspect, probe)? {
                Probed::Miss(witness) => return Ok(Some(witness)),
                Probed::Closeness(closeness) => {
                    let candidate = &mut self.ranking[place];
                    candidate.closeness = candidate.closeness.max(closeness);
                }
            }
        }
        self.sort_ranking();
        Ok(None)
    }

    fn sort_ranking(&mut self) {
        self.ranking
            .sort_by(|a, b| b.closeness.total_cmp(&a.closeness));
    }

    fn probe(&mut self, suspect: usize, probe: Probe) -> Result<Probed<S::Witness>, OutOfBudget> {
        self.quota.spend(1)?;
        let Some(window) = self.suspects.wcet_window(suspect, probe.lead) else {
            return Ok(Probed::Closeness(UNMEASURED));
        };
        let preemption = Scheduler::Gang.preemption();
        let Some(jobs) = PreemptiveJobs::new(&window.jobs, window.processors, preemption) else {
            return Ok(Probed::Closeness(UNMEASURED));
        };
        let MostBlocking { blocked, actual } = probe.beam.search(jobs, &mut self.quota)?;
        let target = window.target();
        let needed = blocked + target.wcet;
        let available = target.deadline - target.release;
        if needed > available {
            if let Some(witness) = self.suspects.replay(&window, &actual) {
                return Ok(Probed::Miss(witness));
            }
        }
        Ok(Probed::Closeness(needed as f64 / available as f64 - 1.0))
    }

    /// The climb finds the misses that need one job to end at one exact tick.
    fn climb(&mut self, suspect: usize) -> Result<Option<S::Witness>, OutOfBudget> {
        self.quota.spend(1)?;
        let Some(window) = self.suspects.wcet_window(suspect, CLIMB_LEAD) else {
            return Ok(None);
        };
        self.quota.spend(CLIMB_SCENARIOS as usize)?;
        let jobs = &window.jobs;
        let target = Rank::new(jobs.len() - 1);
        let cutoff = jobs[target].deadline;
        let mut search = ScenarioSearch::new(jobs, window.processors, Scheduler::Gang, cutoff);
        let scenarios = CLIMB_SCENARIOS / weight(jobs.len());
        search.pursue(Kind::DeadlineMiss, target, scenarios);
        match search.found(Kind::DeadlineMiss) {
            Some(found) => Ok(self.suspects.replay(&window, &found.actual)),
            None => Ok(None),
        }
    }
}

// The tries at clearing a suspect.

/// Whether some jobs have been shown to meet their deadlines.
#[derive(Debug, Clone, Copy)]
pub(in crate::exact) enum Clearance {
    /// All have, and this is the last step that any of them took.
    Cleared(Reason),
    Open,
}

impl Clearance {
    /// With no suspect, the plain envelope is the proof.
    pub const NO_SUSPECT: Self = Self::Cleared(Reason::Envelope);

    /// That of two groups of jobs together.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Cleared(step), Self::Cleared(other)) => Self::Cleared(step.max(other)),
            (Self::Open, _) | (_, Self::Open) => Self::Open,
        }
    }

    fn is_open(self) -> bool {
        matches!(self, Self::Open)
    }
}

/// A way to clear a suspect.
#[derive(Clone, Copy)]
enum Proof {
    /// Prices, once the jobs above have had their own bounds this many times.
    Prices { tightenings: usize },
    /// The split envelope, with the envelopes kept and the least slabs from release to deadline.
    Split { envelopes: usize, slabs: u64 },
}

struct Try {
    proof: Proof,
    lead: Lead,
}

/// In order. Each is sound with any values, so these only affect speed and reach.
const TRIES: [Try; 5] = [
    Try {
        proof: Proof::Prices { tightenings: 0 },
        lead: Lead::quarters(0),
    },
    Try {
        proof: Proof::Prices { tightenings: 1 },
        lead: Lead::quarters(2),
    },
    Try {
        proof: Proof::Prices { tightenings: 3 },
        lead: Lead::quarters(4),
    },
    Try {
        proof: Proof::Prices { tightenings: 4 },
        lead: Lead::quarters(12),
    },
    Try {
        proof: Proof::Split {
            envelopes: 4096,
            slabs: 4096,
        },
        lead: Lead::quarters(8),
    },
];

/// Clears the suspects in this `order`, up to the first that stays open.
fn clear_all(
    suspects: &impl Suspects,
    order: impl Iterator<Item = usize>,
    quota: &mut Quota,
) -> Result<Clearance, OutOfBudget> {
    let mut clearance = Clearance::NO_SUSPECT;
    for suspect in order {
        clearance = clearance.and(clear(suspects, suspect, quota)?);
        if clearance.is_open() {
            break;
        }
    }
    Ok(clearance)
}

/// Makes the tries until one clears the suspect, or has a window that is too large.
fn clear(
    suspects: &impl Suspects,
    suspect: usize,
    quota: &mut Quota,
) -> Result<Clearance, OutOfBudget> {
    for Try { proof, lead } in TRIES {
        quota.spend(1)?;
        let Some(windows) = suspects.envelope_windows(suspect, lead) else {
            return Ok(Clearance::Open);
        };
        if proof.holds_in_all(windows, quota)? {
            return Ok(Clearance::Cleared(proof.step()));
        }
    }
    Ok(Clearance::Open)
}

impl Proof {
    fn step(self) -> Reason {
        match self {
            Self::Prices { .. } => Reason::Prices,
            Self::Split { .. } => Reason::SplitEnvelope,
        }
    }

    fn holds_in_all(
        self,
        windows: Vec<EnvelopeWindow>,
        quota: &mut Quota,
    ) -> Result<bool, OutOfBudget> {
        for window in windows {
            if !self.holds_in(window, quota)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether it shows that the target meets its deadline.
    fn holds_in(self, mut window: EnvelopeWindow, quota: &mut Quota) -> Result<bool, OutOfBudget> {
        match self {
            Self::Prices { tightenings } => {
                for _ in 0..tightenings {
                    tighten(&mut window, quota)?;
                }
                blocking_is_within_slack(&window, quota)
            }
            Self::Split { envelopes, slabs } => {
                let slab = window.target.relative_deadline().div_ceil(slabs);
                let excess = excess_of_target(&window, Effort { envelopes, slab }, quota)?;
                Ok(excess == 0)
            }
        }
    }
}

/// Whether prices show that the target is blocked for at most D − C.
fn blocking_is_within_slack(
    window: &EnvelopeWindow,
    quota: &mut Quota,
) -> Result<bool, OutOfBudget> {
    let target = window.target;
    let Some(slack) = target.relative_deadline().checked_sub(target.work.hi) else {
        return Ok(false);
    };
    match bound_blocking(window, slack, quota)? {
        Blocking::AtMost(blocked) => Ok(blocked <= slack),
        Blocking::TooLarge => Ok(false),
    }
}
