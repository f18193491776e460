//! The search through the scenarios of a list of jobs. It knows nothing of which schedulers are
//! predictable, so on those it is a real check of the theorems.

use crate::model::{Feature, Features};
use std::str::FromStr;

use super::moves::Moves;
use super::violation::{ExtremeSchedules, Kind, Violation};
use crate::error::{unknown, Error};
use crate::generate::{between, Random, Seed};
use crate::model::{weight, Job, Scheduler, Time};
use crate::simulate::{Engine, Times};

/// How scenarios are chosen when there are too many to try them all.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strategy {
    Directed,
    /// Uniformly at random: the extremes for the directed search.
    Uniform,
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "directed" => Ok(Self::Directed),
            "uniform" => Ok(Self::Uniform),
            _ => Err(Error::Input(unknown(
                "strategy",
                name,
                &["directed", "uniform"],
            ))),
        }
    }
}

/// A search over jobs in priority order. Each scenario tried is checked for every kind and every
/// job.
pub(crate) struct ScenarioSearch<'a> {
    engine: Engine<'a>,
    extremes: ExtremeSchedules<'a>,
    found: [Option<Violation>; 5],
    /// The latest finish of each job so far.
    latest: Vec<Time>,
    random: Random,
}

impl<'a> ScenarioSearch<'a> {
    /// The features of jobs that its scenarios vary in full. With any other, no search is
    /// exhaustive.
    const TAKES: Features = Features::NONE.with(Feature::SingleJobs);

    /// `cutoff` is where the list of jobs stops being complete.
    pub fn new(jobs: &'a [Job], processors: u32, scheduler: Scheduler, cutoff: Time) -> Self {
        let mut engine = Engine::new(jobs, processors, scheduler);
        let extremes = ExtremeSchedules::new(&mut engine, cutoff);
        let latest = extremes.at_wcet.finish.clone();
        Self {
            engine,
            extremes,
            found: Default::default(),
            latest,
            random: Seed::of("search").stream(0),
        }
    }

    pub fn meets_deadlines_at_wcet(&self) -> bool {
        self.extremes.meets_deadlines()
    }

    /// The first violation of this kind that was seen, with jobs by rank.
    pub fn found(&self, kind: Kind) -> Option<&Violation> {
        self.found[kind as usize].as_ref()
    }

    /// Looks for `kinds` within a budget of scenarios, and says whether it tried them all.
    pub fn search(&mut self, kinds: &[Kind], scenarios: u64, strategy: Strategy) -> bool {
        let jobs = self.engine.jobs;
        let scenarios = scenarios / weight(jobs.len());
        let all = jobs.iter().try_fold(1u64, |count, job| {
            count.checked_mul(job.wcet - job.bcet + 1)
        });
        let features: Features = jobs.iter().map(Job::features).collect();
        let exhaustive =
            features.are_within(Self::TAKES) && all.is_some_and(|count| count <= scenarios.max(1));
        match strategy {
            _ if exhaustive => self.try_all(),
            Strategy::Directed => self.direct(kinds, scenarios),
            Strategy::Uniform => {
                for _ in 0..scenarios {
                    let actual: Vec<Time> = jobs
                        .iter()
                        .map(|job| between(&mut self.random, job.bcet, job.wcet))
                        .collect();
                    self.evaluate(&actual, Kind::DeadlineMiss, 0);
                }
            }
        }
        exhaustive
    }

    /// Counts down from the WCET scenario, so that the first finds have few shortened jobs.
    fn try_all(&mut self) {
        let jobs = self.engine.jobs;
        let mut actual: Vec<Time> = jobs.iter().map(|job| job.wcet).collect();
        loop {
            self.evaluate(&actual, Kind::DeadlineMiss, 0);
            let Some(digit) = (0..jobs.len()).find(|&rank| actual[rank] > jobs[rank].bcet) else {
                return;
            };
            actual[digit] -= 1;
            (0..digit).for_each(|rank| actual[rank] = jobs[rank].wcet);
        }
    }

    /// Takes turns over the kinds not yet found, each time with a short climb on one job.
    fn direct(&mut self, kinds: &[Kind], mut scenarios: u64) {
        let longest_climb = (scenarios / 16).clamp(8, 200);
        for (turn, &kind) in kinds.iter().cycle().enumerate() {
            if scenarios == 0 || kinds.iter().all(|&kind| self.found(kind).is_some()) {
                return;
            }
            if self.found(kind).is_none() {
                let target = self.choose_target(kind);
                scenarios -= self.climb(
                    kind,
                    target,
                    scenarios.min(longest_climb),
                    turn / kinds.len() % 2 == 1,
                );
            }
        }
    }

    /// The best of a few random jobs. For a miss: one that has been delayed, and is close to its
    /// deadline.
    fn choose_target(&mut self, kind: Kind) -> usize {
        let (jobs, at_wcet) = (self.engine.jobs, &self.extremes.at_wcet);
        let entrants = 1 << between(&mut self.random, 0, u64::from(jobs.len().ilog2()));
        let ranks =
            (0..entrants).map(|_| between(&mut self.random, 0, jobs.len() as u64 - 1) as usize);
        let best = ranks.max_by_key(|&rank| match kind {
            Kind::DeadlineMiss => (
                self.latest[rank] > at_wcet.finish[rank],
                i128::from(self.latest[rank]) - i128::from(jobs[rank].deadline),
            ),
            _ => (false, rank as i128),
        });
        best.unwrap_or(0)
    }

    /// Spends `scenarios` on one job, in a few climbs.
    pub fn pursue(&mut self, kind: Kind, target: usize, mut scenarios: u64) {
        let (longest_climb, mut scatter) = (scenarios.div_ceil(2), false);
        while scenarios > 0 && self.found(kind).is_none() {
            scenarios -= self.climb(kind, target, scenarios.min(longest_climb), scatter);
            scatter = !scatter;
        }
    }

    /// Changes a job or two at a time, and keeps every change that leaves the target no further
    /// from a violation. Starts from the extreme scenario, or a `scatter`ed one. Returns the
    /// scenarios used.
    fn climb(&mut self, kind: Kind, target: usize, scenarios: u64, scatter: bool) -> u64 {
        let jobs = self.engine.jobs;
        let mut actual: Vec<Time> = jobs
            .iter()
            .map(|job| if kind.is_early() { job.bcet } else { job.wcet })
            .collect();
        let mut moves = Moves::new(jobs, target, &self.extremes.at_wcet);
        if moves.is_empty() {
            return 1;
        }
        if scatter {
            moves.scatter(&mut actual, &mut self.random);
        }
        let (mut best, mut trial, mut used, mut traced) = (i128::MIN, actual.clone(), 0, 0);
        let mut patience = moves.patience();
        while used < scenarios && patience > 0 && self.found(kind).is_none() {
            let excess = self.evaluate(&trial, kind, target);
            (used, patience) = (used + 1, patience - 1);
            if excess > best {
                patience = moves.patience();
            }
            if excess >= best {
                actual.copy_from_slice(&trial);
                if used < scenarios && (best == i128::MIN || used >= traced + 12) {
                    moves.trace(&mut self.engine, &actual);
                    (used, traced) = (used + 1, used);
                }
                best = excess;
            }
            trial.copy_from_slice(&actual);
            moves.change(&mut trial, &mut self.random);
        }
        used.max(1)
    }

    /// Runs a scenario, notes what it breaks, and returns the target's excess.
    fn evaluate(&mut self, actual: &[Time], kind: Kind, target: usize) -> i128 {
        let times: &Times = self.engine.run(actual, &mut ());
        for (kind, found) in Kind::ALL
            .into_iter()
            .zip(&mut self.found)
            .filter(|entry| entry.1.is_none())
        {
            let job = (0..actual.len()).find(|&rank| self.extremes.is_broken(kind, rank, times));
            *found = job.map(|job| Violation {
                kind,
                job,
                actual: actual.to_vec(),
            });
        }
        self.latest
            .iter_mut()
            .zip(&times.finish)
            .for_each(|(latest, &finish)| *latest = finish.max(*latest));
        self.extremes.excess(kind, target, times)
    }
}
