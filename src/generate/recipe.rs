//! From the parameters of one point to its task sets.

use std::sync::Arc;

use super::decimal::Decimal;
use super::periods::{PeriodSampler, Periods};
use super::seeds::{between, Random, Seed, Weighted};
use super::utilizations::Utilizations;
use super::widths::Widths;
use super::VERSION;
use crate::model::{Task, TaskSet, Time};

/// A point is refused if its probe discards more draws than this for each set that it gets.
const DISCARDS_PER_SET: u64 = 10_000;
/// The sets that the probe asks for.
const PROBE_SETS: u64 = 16;

/// When tasks release their first job.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Offsets {
    Zero,
    /// Uniform in [0, T).
    Random,
}

impl Offsets {
    pub const ALL: [Self; 2] = [Self::Zero, Self::Random];

    pub fn name(self) -> &'static str {
        match self {
            Self::Zero => "zero",
            Self::Random => "random",
        }
    }
}

/// How a wcet becomes a whole number of ticks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    Nearest,
    Down,
}

impl Rounding {
    pub const ALL: [Self; 2] = [Self::Nearest, Self::Down];

    pub fn name(self) -> &'static str {
        match self {
            Self::Nearest => "nearest",
            Self::Down => "down",
        }
    }
}

/// The parameters of one point of a campaign.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Recipe {
    pub processors: u32,
    pub tasks: usize,
    pub load: Decimal,
    pub utilizations: Utilizations,
    pub widths: Widths,
    pub periods: Periods,
    pub deadline_ratio: Decimal,
    pub offsets: Offsets,
    pub bcet_ratio: Decimal,
    /// The most that C/T may be.
    pub max_share: Decimal,
    pub rounding: Rounding,
    /// The most that J/(D − C) may be.
    pub jitter_ratio: Decimal,
}

impl Recipe {
    /// The text that seeds the point. Widths are resolved, so `"m/2"` and its number give the same
    /// sets.
    fn identity(&self, seed: u64) -> Result<String, String> {
        let Self {
            processors,
            tasks,
            load,
            deadline_ratio,
            bcet_ratio,
            ..
        } = self;
        let widths: Vec<String> = self
            .widths
            .resolve(*processors)?
            .iter()
            .map(|(v, weight)| format!("{v}:{weight}"))
            .collect();
        let (utilizations, periods, offsets) = (
            self.utilizations.name(),
            self.periods.toml(),
            self.offsets.name(),
        );
        let widths = widths.join(" ");
        // Keys that are left at their default add nothing, so older configs keep their sets.
        // Rounding is no part of it, so that both ways round the same draws. Nor is the jitter
        // ratio, so that a sweep of it adds jitter to the same tasks.
        let cap = if self.max_share == Decimal::ONE {
            String::new()
        } else {
            format!("|{}", self.max_share)
        };
        Ok(format!(
            "{VERSION}|{seed}|{processors}|{tasks}|{load}|{utilizations}|{widths}|{periods}|{deadline_ratio}|{offsets}|{bcet_ratio}{cap}"
        ))
    }
}

/// One generated set.
pub(crate) struct Generated {
    pub set: TaskSet,
    /// How often the widths were drawn again because they could not carry the load.
    pub redraws: u64,
}

/// Makes the sets of one point.
#[derive(Debug, Clone)]
pub(crate) struct Generator {
    recipe: Recipe,
    seed: Seed,
    scenarios: Seed,
    widths: Weighted,
    periods: Arc<PeriodSampler>,
}

impl Generator {
    /// `periods` is the sampler of `recipe.periods`, which many points share.
    pub fn new(recipe: Recipe, periods: Arc<PeriodSampler>, seed: u64) -> Result<Self, String> {
        let widths = recipe.widths.sampler(recipe.processors)?;
        let identity = recipe.identity(seed)?;
        Ok(Self {
            seed: Seed::of(&identity),
            scenarios: Seed::of(&format!("scenario|{identity}")),
            recipe,
            widths,
            periods,
        })
    }

    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// Says why the load cannot be generated, if so. The answer does not depend on the seed.
    pub fn probe(&self) -> Result<(), String> {
        let Recipe {
            tasks,
            processors,
            load,
            ..
        } = self.recipe;
        let total = Decimal {
            billionths: load.billionths * u64::from(processors),
        };
        let capacity = self
            .widths
            .values
            .iter()
            .max()
            .map_or(0, |widest| widest * tasks as u64);
        if !self.carries(capacity) {
            let capacity = Decimal {
                billionths: capacity * self.recipe.max_share.billionths,
            };
            return Err(format!(
                "{tasks} tasks carry a utilization of at most {capacity}, and load {load} needs \
                 {total}"
            ));
        }
        let (mut random, mut tries) = (Seed::of("probe").stream(0), DISCARDS_PER_SET * PROBE_SETS);
        let mut redraws = 0;
        if (0..PROBE_SETS).all(|_| self.shares(&mut random, &mut tries, &mut redraws).is_some()) {
            Ok(())
        } else if redraws * 2 > DISCARDS_PER_SET * PROBE_SETS {
            Err(format!(
                "the widths of {tasks} tasks add up to {total} in fewer than 1 of \
                 {DISCARDS_PER_SET} draws"
            ))
        } else {
            Err(format!(
                "uunifast-discard keeps fewer than 1 of {DISCARDS_PER_SET} draws; `utilizations = \
                 \"uniform\"` has the same distribution"
            ))
        }
    }

    /// The set with this index. It fails only where UUniFast-Discard meets widths that are hopeless
    /// for it.
    pub fn generate(&self, index: u64) -> Result<Generated, String> {
        let random = &mut self.seed.stream(index);
        let (mut tries, mut redraws) = (DISCARDS_PER_SET * DISCARDS_PER_SET, 0);
        let (widths, shares) = self
            .shares(random, &mut tries, &mut redraws)
            .ok_or_else(|| {
                format!(
                    "set {index} cannot be generated: 10^8 draws were discarded; use \
                     `utilizations = \"uniform\"`"
                )
            })?;
        let mut tasks: Vec<Task> = widths
            .iter()
            .zip(shares)
            .map(|(&width, share)| self.task(width, share, random))
            .collect();
        if self.recipe.rounding == Rounding::Down && self.recipe.load <= Decimal::ONE {
            self.remove_overload(&mut tasks);
        }
        if self.recipe.jitter_ratio != Decimal::ZERO {
            self.add_jitter(&mut tasks, random);
        }
        let set = TaskSet::new(self.recipe.processors, tasks).map_err(|invalid| invalid.cause)?;
        Ok(Generated { set, redraws })
    }

    /// The stream for random execution times of the set with this index.
    pub fn scenario_stream(&self, index: u64) -> Random {
        self.scenarios.stream(index)
    }

    fn carries(&self, capacity: u64) -> bool {
        capacity * self.recipe.max_share.billionths
            >= self.recipe.load.billionths * u64::from(self.recipe.processors)
    }

    /// Widths, then their utilizations.
    fn shares(
        &self,
        random: &mut Random,
        tries: &mut u64,
        redraws: &mut u64,
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        let total = Decimal {
            billionths: self.recipe.load.billionths * u64::from(self.recipe.processors),
        }
        .to_f64();
        loop {
            let widths: Vec<f64> = (0..self.recipe.tasks)
                .map(|_| self.widths.draw(random) as f64)
                .collect();
            if self.carries(widths.iter().sum::<f64>() as u64) {
                let bounds: Vec<f64> = widths
                    .iter()
                    .map(|width| width * self.recipe.max_share.to_f64())
                    .collect();
                let shares = self
                    .recipe
                    .utilizations
                    .draw(&bounds, total, tries, random)?;
                return Some((widths, shares));
            }
            *redraws += 1;
            *tries = tries.checked_sub(1)?;
        }
    }

    /// A wcet below one tick is rounded up all the same. If that leaves U > m, the longest wcet
    /// makes up for it.
    fn remove_overload(&self, tasks: &mut [Task]) {
        let excess = tasks.iter().map(Task::utilization).sum::<f64>()
            - f64::from(self.recipe.processors) * (1.0 + 1e-14);
        if let Some(task) = tasks
            .iter_mut()
            .max_by_key(|task| task.wcet)
            .filter(|_| excess > 0.0)
        {
            task.wcet = task
                .wcet
                .saturating_sub(
                    libm::ceil(excess * task.period as f64 / f64::from(task.width)) as Time,
                )
                .max(1);
            task.bcet = self.recipe.bcet_ratio.floor_of(task.wcet).max(1);
        }
    }

    /// These are the last draws of a set, so they change nothing else in it.
    fn add_jitter(&self, tasks: &mut [Task], random: &mut Random) {
        for task in tasks {
            let slack = task.deadline - task.wcet;
            task.jitter = between(random, 0, self.recipe.jitter_ratio.floor_of(slack));
        }
    }

    fn task(&self, width: f64, share: f64, random: &mut Random) -> Task {
        let period = self.periods.draw(random);
        let exact = share * period as f64 / width;
        let rounded = match self.recipe.rounding {
            Rounding::Nearest => libm::round(exact),
            Rounding::Down => libm::floor(exact),
        };
        let wcet = (rounded as Time)
            .min(self.recipe.max_share.floor_of(period))
            .max(1);
        let deadline = between(
            random,
            self.recipe.deadline_ratio.ceil_of(period).max(wcet),
            period,
        );
        let offset = match self.recipe.offsets {
            Offsets::Zero => 0,
            Offsets::Random => between(random, 0, period - 1),
        };
        Task {
            jitter: 0,
            offset,
            width: width as u32,
            bcet: self.recipe.bcet_ratio.floor_of(wcet).max(1),
            wcet,
            deadline,
            period,
        }
    }
}
