//! Simulated annealing on the phases around one target.
//!
//! A *run* starts from the best of a batch of phasings. Each step simulates a batch of
//! neighbours, and moves to the one with the least slack, give or take some random noise. The size
//! of that noise is the *temperature*, which falls as the run goes on. Many independent runs find
//! more than one long run does, so the runs start short and double in length up to a limit.

use std::array;

use ganglab_model::{ClosestCall, OutOfBudget, Quota, Rank, Task, TasksRef, Time, MAX_TIME};

use super::moves::Moves;
use super::simulator::{Batch, Observed, PhaseSimulator, Phasing, BATCH};
use crate::draws::Draws;

/// A target is passed over if a simulation would have more jobs than this.
const MOST_JOBS: u64 = 100_000;
/// Drawing a batch costs as much as simulating this many jobs more.
const JOBS_OF_DRAWING: u64 = 40;
/// The work of finding the common factors of two periods.
const WORK_OF_A_PAIR: usize = 16;
/// No quota pays for measuring the closest call again, so that is left out if it takes more.
const MOST_WORK_OF_REMEASURING: u64 = 1_000_000;

/// The first runs only draw a batch at random, to see how the slack is distributed.
const SAMPLING_RUNS: u32 = 2;

/// How the runs of a search differ.
struct Runs {
    /// The steps of the longest, for each task.
    most_steps_per_task: usize,
    /// The leads that they start with in turn, as multiples of the short one.
    leads: &'static [Time],
}

/// With preemption and fixed priorities, the slack changes gradually, and earlier jobs soon cease
/// to matter.
const UNDER_FIXED_PRIORITIES: Runs = Runs {
    most_steps_per_task: 60,
    leads: &[1],
};
/// Otherwise the slack jumps wherever two jobs change places, and a job can be delayed through a
/// chain of earlier ones.
const UNDER_OTHER_SCHEDULERS: Runs = Runs {
    most_steps_per_task: 20,
    leads: &[2, 1, 4, 2],
};

/// The temperature of a run starts at this multiple of σ / √n. Here σ is the standard deviation of
/// the slack in random phasings, so σ / √n is about what one of n tasks contributes to it.
const FIRST_TEMPERATURE: f64 = 2.0;
/// It ends at this share of the first.
const COOLING: f64 = 0.01;

/// Annealing is counted on to get at least this multiple of σ √n below the mean slack.
const LEAST_PROGRESS: f64 = 0.3;
/// At this [gap](Annealing::gap), a target is expected to need four times the batches so far.
const SMALL_GAP: f64 = 0.03;
/// The slack may be the same in nearly every phasing, and fall only in a few. So however large its
/// gap, a target is expected to need at most one batch for this much work so far.
const LEAST_WORK_PER_EXPECTED_BATCH: f64 = 4.0;

/// A phasing, with what became of the target in it.
#[derive(Clone)]
struct Simulated {
    phasing: Phasing,
    observed: Observed,
}

/// The moments of the slack in random phasings.
#[derive(Default)]
struct Sample {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Sample {
    fn add(&mut self, observed: &[Observed]) {
        for slack in observed.iter().map(|observed| observed.slack as f64) {
            self.count += 1.0;
            self.sum += slack;
            self.squares += slack * slack;
        }
    }

    fn mean(&self) -> f64 {
        self.sum / self.count
    }

    fn deviation(&self) -> f64 {
        let variance = self.squares / self.count - self.mean() * self.mean();
        variance.max(0.0).sqrt()
    }
}

pub(super) struct Annealing<'a> {
    model: TasksRef<'a>,
    /// Those that affect the target.
    tasks: &'a [Task],
    pub target: Rank,
    kind_of_runs: Runs,
    /// The least lead with which a run starts. A miss must also show with the long one.
    short_lead: Time,
    long_lead: Time,
    /// They are worked out for the first run.
    moves: Option<Moves<'a>>,
    runs: u32,
    batches: u64,
    /// What they have cost.
    work: u64,
    sample: Sample,
    /// The phasings without a miss that had the least slack, and the longest response.
    tightest: Option<Simulated>,
    latest: Option<Simulated>,
}

impl<'a> Annealing<'a> {
    /// `None` if there is nothing to search, or too much to simulate.
    pub fn new(model: TasksRef<'a>, target: Rank) -> Option<Self> {
        let tasks = model.affecting(target);
        let others = Rank::all(tasks.len()).filter(|&rank| rank != target);
        let longest_other_deadline = others.map(|rank| tasks[rank].deadline).max()?;
        let annealing = Self {
            model,
            tasks,
            target,
            kind_of_runs: if model.preemption().is_preemptive() && model.problem().fixed {
                UNDER_FIXED_PRIORITIES
            } else {
                UNDER_OTHER_SCHEDULERS
            },
            short_lead: longest_other_deadline.div_ceil(2),
            long_lead: MAX_TIME.min(2 * longest_other_deadline),
            moves: None,
            runs: 0,
            batches: 0,
            work: 0,
            sample: Sample::default(),
            tightest: None,
            latest: None,
        };
        (annealing.jobs(annealing.short_lead) <= MOST_JOBS).then_some(annealing)
    }

    /// The slack that is left to remove, over that which has been removed.
    pub fn gap(&self) -> f64 {
        let Some(tightest) = &self.tightest else {
            return 0.0;
        };
        let least = tightest.observed.slack as f64;
        let removed = (self.sample.mean() - least).max(0.0);
        let counted_on = LEAST_PROGRESS * self.sample.deviation() * self.root_of_tasks();
        (least + 1.0) / (removed + counted_on)
    }

    /// A guess at the batches that it takes to find a miss. It grows with those that were spent in
    /// vain, and faster with the gap.
    pub fn expected_batches(&self) -> f64 {
        let Some(moves) = self.moves.as_ref().filter(|_| self.runs >= SAMPLING_RUNS) else {
            return 0.0;
        };
        let has_tried_all = self.batches as f64 >= moves.phasings();
        if has_tried_all {
            return f64::INFINITY;
        }
        let distance = 1.0 + self.gap() / SMALL_GAP;
        let by_the_gap = self.batches as f64 * distance * distance;
        by_the_gap.min(self.work as f64 / LEAST_WORK_PER_EXPECTED_BATCH)
    }

    /// Makes one more run, which ends early if it finds a phasing in which the target misses.
    pub fn run(
        &mut self,
        simulator: &impl PhaseSimulator,
        draws: &mut Draws,
        quota: &mut Quota,
    ) -> Result<Option<Phasing>, OutOfBudget> {
        let moves = match self.moves.take() {
            Some(moves) => moves,
            None => {
                quota.spend(WORK_OF_A_PAIR * self.tasks.len().pow(2))?;
                Moves::new(self.model, self.target)
            }
        };
        let found = self.anneal(&moves, simulator, draws, quota);
        self.moves = Some(moves);
        self.runs += 1;
        found
    }

    fn anneal(
        &mut self,
        moves: &Moves<'_>,
        simulator: &impl PhaseSimulator,
        draws: &mut Draws,
        quota: &mut Quota,
    ) -> Result<Option<Phasing>, OutOfBudget> {
        let steps = self.steps_of_next_run();
        let cooling_per_step = libm::pow(COOLING, 1.0 / steps.max(1) as f64);
        let mut lead = self.lead_of_next_run();
        let mut batch: Batch = array::from_fn(|_| moves.anywhere(draws));
        let mut observed = self.observe(simulator, lead, &batch, quota)?;
        self.sample.add(&observed);
        let starts_aligned = self.runs % 2 == 1 && first_miss(&observed).is_none();
        if starts_aligned {
            batch = array::from_fn(|_| moves.all_aligned(draws));
            observed = self.observe(simulator, lead, &batch, quota)?;
        }

        let mut temperature = FIRST_TEMPERATURE * self.sample.deviation() / self.root_of_tasks();
        let mut current = Phasing::new();
        let mut current_slack = f64::INFINITY;
        for step in 0..=steps {
            if step > 0 {
                for neighbour in &mut batch {
                    neighbour.clone_from(&current);
                    moves.change(neighbour, draws);
                }
                observed = self.observe(simulator, lead, &batch, quota)?;
            }
            if first_miss(&observed).is_some() {
                let with_long_lead = self.observe(simulator, self.long_lead, &batch, quota)?;
                if let Some(place) = first_miss(&with_long_lead) {
                    return Ok(Some(batch[place].clone()));
                }
                // The miss came from starting empty. Slacks under another lead do not compare.
                lead = self.long_lead.min(2 * lead);
                observed = self.observe(simulator, lead, &batch, quota)?;
                current_slack = f64::INFINITY;
            }
            let (place, noisy_slack) = least_noisy_slack(&observed, temperature, draws);
            if noisy_slack <= current_slack {
                current.clone_from(&batch[place]);
                current_slack = observed[place].slack as f64;
            }
            temperature *= cooling_per_step;
        }
        Ok(None)
    }

    fn lead_of_next_run(&self) -> Time {
        let leads = self.kind_of_runs.leads;
        let multiple = leads[self.runs.saturating_sub(SAMPLING_RUNS) as usize % leads.len()];
        self.long_lead.min(multiple * self.short_lead)
    }

    fn steps_of_next_run(&self) -> usize {
        let Some(doublings) = self.runs.checked_sub(SAMPLING_RUNS) else {
            return 0;
        };
        let count = self.tasks.len();
        let doubled = count.saturating_mul(2usize.saturating_pow(doublings)) / 2;
        doubled.min(self.kind_of_runs.most_steps_per_task * count)
    }

    /// Pays for a batch, has it simulated, and keeps its records.
    fn observe(
        &mut self,
        simulator: &impl PhaseSimulator,
        lead: Time,
        batch: &Batch,
        quota: &mut Quota,
    ) -> Result<[Observed; BATCH], OutOfBudget> {
        let work = self.work_of_a_batch(simulator, lead);
        quota.spend(work as usize)?;
        self.work += work;
        self.batches += 1;
        let all_observed = simulator.observe(self.target, lead, batch);
        for (phasing, observed) in batch.iter().zip(all_observed) {
            if observed.slack < 0 {
                continue;
            }
            let record = || {
                let phasing = phasing.clone();
                Some(Simulated { phasing, observed })
            };
            let is_tighter = |old: &Simulated| observed.slack < old.observed.slack;
            if self.tightest.as_ref().is_none_or(is_tighter) {
                self.tightest = record();
            }
            let is_later = |old: &Simulated| observed.response > old.observed.response;
            if self.latest.as_ref().is_none_or(is_later) {
                self.latest = record();
            }
        }
        Ok(all_observed)
    }

    fn work_of_a_batch(&self, simulator: &impl PhaseSimulator, lead: Time) -> u64 {
        let jobs = self.jobs(lead) * simulator.slowdown(self.target, lead) + JOBS_OF_DRAWING;
        jobs * self.tasks.len() as u64
    }

    /// The most jobs of a simulation.
    fn jobs(&self, lead: Time) -> u64 {
        let length = lead + self.tasks[self.target].deadline;
        let jobs = self.tasks.iter().map(|task| length / task.period + 1);
        jobs.fold(0, u64::saturating_add)
    }

    fn root_of_tasks(&self) -> f64 {
        (self.tasks.len() as f64).sqrt()
    }

    pub fn tightest(&self) -> Option<&Phasing> {
        Some(&self.tightest.as_ref()?.phasing)
    }

    pub fn longest_wait(&self) -> Option<ClosestCall> {
        Some(self.share_waited(self.latest.as_ref()?.observed))
    }

    /// The longest wait in its two records, when those are simulated with the long lead.
    pub fn longest_wait_with_long_lead(
        &self,
        simulator: &impl PhaseSimulator,
    ) -> Option<ClosestCall> {
        if self.work_of_a_batch(simulator, self.long_lead) > MOST_WORK_OF_REMEASURING {
            return self.longest_wait();
        }
        let records = [self.latest.as_ref()?, self.tightest.as_ref()?];
        let batch = array::from_fn(|place| records[place % records.len()].phasing.clone());
        let observed = simulator.observe(self.target, self.long_lead, &batch);
        let shares = observed.map(|observed| self.share_waited(observed));
        shares.into_iter().max()
    }

    fn share_waited(&self, observed: Observed) -> ClosestCall {
        let wcet = self.model.problem().least_wcet(self.target);
        ClosestCall::of(observed.response, wcet, self.tasks[self.target].deadline)
    }
}

fn first_miss(observed: &[Observed]) -> Option<usize> {
    observed.iter().position(|observed| observed.slack < 0)
}

/// The place with the least slack after each has been lowered by random noise, and that slack.
fn least_noisy_slack(observed: &[Observed], temperature: f64, draws: &mut Draws) -> (usize, f64) {
    let mut least = (0, f64::INFINITY);
    for (place, observed) in observed.iter().enumerate() {
        let noisy_slack = observed.slack as f64 - temperature * draws.exponential();
        if noisy_slack < least.1 {
            least = (place, noisy_slack);
        }
    }
    least
}
