//! This folder looks for the smallest job set on which a scheduler is not predictable. It first
//! tries `every_set` up to a small size, with every scenario. It then searches `random_sets` with
//! more and more jobs, and stops at the first size that shows each kind of violation.

mod every_set;
mod random_sets;

use ganglab_decide::prelude::*;
use ganglab_decide::Test;
use ganglab_generate::Seed;
use ganglab_mine::Witness;
use ganglab_model::error::Result;
use ganglab_model::{JobSet, Time};
use ganglab_search::{Kind, ScenarioSearch, Strategy};
use ganglab_simulate::user::{Purpose, COST_OF_A_CALL};
use ganglab_simulate::Ranked;
use ganglab_system::parallel::Workers;

pub use every_set::SMALL;

/// The numbers of jobs of the random sets, and how many of those there are for each.
const RANDOM_JOBS: std::ops::RangeInclusive<usize> = 3..=8;
const RANDOM_SETS: u64 = 2_000;
/// The scenarios that are tried on each set. No small set has more.
const SCENARIOS: u64 = 64;
/// What a user's scheduler may spend on each set, in jobs.
const BUDGET: u64 = 1000 * SCENARIOS * COST_OF_A_CALL;
/// The sets that a thread takes at once.
const SETS_PER_TURN: usize = 128;
/// So many violations of each kind are shrunk, and the smallest is kept.
const SHRUNK: usize = 24;

pub struct PredictabilityAudit<'a> {
    /// It must follow a schedule, in an order that job sets can have.
    pub test: Test,
    pub kinds: &'a [Kind],
    pub seed: u64,
    /// Multiplies the number of random sets.
    pub effort: f64,
    pub workers: &'a Workers,
    /// Hears of each [step](Self::steps) that is done.
    pub done: &'a (dyn Fn(u64) + Sync),
}

/// What an audit has tried and found.
#[derive(Debug, Default)]
pub struct Surveyed {
    /// Every small set with up to this many jobs has been tried, with every scenario.
    pub exhaustive_jobs: usize,
    pub exhaustive_sets: u64,
    /// The most jobs of the random sets, or 0 if none was needed.
    pub searched_jobs: usize,
    pub searched_sets: u64,
    /// The sets that meet every deadline at WCET, and so can show a violation.
    pub passing_sets: u64,
    /// At most one of each kind.
    pub witnesses: Vec<Witness>,
}

/// What the search of some sets has shown.
#[derive(Default)]
struct Searched {
    passing_sets: u64,
    /// Whether a scheduler has run out of budget, so that some scenarios were not tried.
    has_given_up: bool,
    witnesses: Vec<Witness>,
}

impl Searched {
    fn add(&mut self, other: Self) {
        self.passing_sets += other.passing_sets;
        self.has_given_up |= other.has_given_up;
        self.witnesses.extend(other.witnesses);
    }
}

impl PredictabilityAudit<'_> {
    /// One for each number of jobs.
    pub fn steps(&self) -> u64 {
        (SMALL.jobs + RANDOM_JOBS.count()) as u64
    }

    pub fn run(&self) -> Result<Surveyed> {
        let mut surveyed = Surveyed::default();
        for jobs in 1..=SMALL.jobs {
            let sets = every_set::with_jobs(jobs);
            let is_exhaustive =
                self.survey(sets.count(), |index| Ok(sets.get(index)), &mut surveyed)?;
            if is_exhaustive && surveyed.exhaustive_jobs + 1 == jobs {
                surveyed.exhaustive_jobs = jobs;
                surveyed.exhaustive_sets += sets.count();
            }
            if self.lacking(&surveyed).is_empty() {
                return Ok(surveyed);
            }
        }
        let count = (RANDOM_SETS as f64 * self.effort).ceil() as u64;
        for jobs in RANDOM_JOBS {
            let seed = Seed::of(&format!("predictability {} {jobs}", self.seed));
            let draw = |index| random_sets::draw(&mut seed.stream(index), jobs, self.test, BUDGET);
            self.survey(count, draw, &mut surveyed)?;
            surveyed.searched_jobs = jobs;
            surveyed.searched_sets += count;
            if self.lacking(&surveyed).is_empty() {
                break;
            }
        }
        Ok(surveyed)
    }

    /// The kinds that have not been found yet.
    fn lacking(&self, surveyed: &Surveyed) -> Vec<Kind> {
        let is_lacking = |kind: &Kind| surveyed.witnesses.iter().all(|found| found.kind != *kind);
        self.kinds.iter().copied().filter(is_lacking).collect()
    }

    /// Searches `count` sets, and keeps the smallest violation of each kind that was lacking. Says
    /// whether the scheduler has answered every call.
    fn survey(
        &self,
        count: u64,
        set: impl Fn(u64) -> Result<JobSet> + Sync,
        surveyed: &mut Surveyed,
    ) -> Result<bool> {
        let kinds = self.lacking(surveyed);
        let firsts = Vec::from_iter((0..count).step_by(SETS_PER_TURN));
        let turns = self.workers.map(&firsts, |&first| {
            let mut searched = Searched::default();
            for index in (first..count).take(SETS_PER_TURN) {
                searched.add(self.search(&set(index)?, &kinds)?);
            }
            Ok(searched)
        })?;
        let mut searched = Searched::default();
        turns.into_iter().for_each(|turn| searched.add(turn));
        surveyed.passing_sets += searched.passing_sets;
        searched.witnesses.sort_by_key(Witness::size);
        for kind in kinds {
            let of_kind = searched.witnesses.iter().filter(|found| found.kind == kind);
            let smallest = Vec::from_iter(of_kind.take(SHRUNK));
            let shrunk = self
                .workers
                .map(&smallest, |&found| Ok(found.clone().shrink()))?;
            surveyed
                .witnesses
                .extend(shrunk.into_iter().min_by_key(Witness::size));
        }
        (self.done)(1);
        Ok(!searched.has_given_up)
    }

    fn search(&self, set: &JobSet, kinds: &[Kind]) -> Result<Searched> {
        let mut searched = Searched::default();
        let ranked = Ranked::new(set, self.test.policy())?;
        let until_a_miss = self.test.need_dispatcher(set, Purpose::verdict(BUDGET))?;
        if !ranked.meets_deadlines_at_wcet(&*until_a_miss) || until_a_miss.has_given_up() {
            searched.has_given_up = until_a_miss.has_given_up();
            return Ok(searched);
        }
        searched.passing_sets = 1;
        let dispatcher = match kinds {
            [Kind::DeadlineMiss] => until_a_miss,
            _ => self
                .test
                .need_dispatcher(set, Purpose::schedules("mine", BUDGET))?,
        };
        let mut search = ScenarioSearch::on(ranked.engine(&*dispatcher), Time::MAX);
        search.search(kinds, SCENARIOS, Strategy::Directed);
        searched.has_given_up = dispatcher.has_given_up();
        for found in kinds.iter().filter_map(|&kind| search.found(kind)) {
            let actual = ranked.by_row(&found.actual);
            let witness = Witness::replay(set.clone(), actual, self.test, found.kind);
            searched.has_given_up |= witness.is_none();
            searched.witnesses.extend(witness);
        }
        Ok(searched)
    }
}
