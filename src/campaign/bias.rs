//! How the generated sets differ from what the config asks for. `run`, its dry run and `generate`
//! all warn of it.

use ganglab_generate::{Decimal, Recipe, Rounding};
use ganglab_model::error::Result;
use ganglab_system::parallel::Workers;

use crate::plan::Plan;
use crate::point::Point;

/// Loads are summed in these units.
pub const BILLION: f64 = 1e9;
/// A mean realised load further than this share from the nominal one is reported.
const DRIFT: f64 = 0.01;
/// The most tasks that a dry run generates to find the bias.
const SAMPLE_TASKS: u64 = 2_000_000;

/// Sums over the sets of one point.
#[derive(Debug, Clone, Copy, Default)]
pub struct Realised {
    pub sets: u64,
    load: u128,
    /// The sets whose widths were drawn more than once.
    pub redrawn: u64,
    /// The sets with U > m.
    overloaded: u64,
}

impl Realised {
    pub fn count(&mut self, load: f64, redrawn: bool) {
        // The margin keeps out the sets with U = m, whose sum of floats may be a little more.
        let overloaded = u64::from(load > 1.0 + 1e-13);
        self.add(Self {
            sets: 1,
            load: ((load * BILLION).round() as u64).into(),
            redrawn: redrawn.into(),
            overloaded,
        });
    }

    pub fn add(&mut self, other: Self) {
        self.sets += other.sets;
        self.load += other.load;
        self.redrawn += other.redrawn;
        self.overloaded += other.overloaded;
    }

    /// Generates the first sets of each point: all of them, unless the campaign is large. A source
    /// has no bias to find.
    pub fn sample(plan: &Plan, workers: &Workers) -> Result<Vec<Self>> {
        if plan.config.source.is_some() {
            return Ok(Vec::new());
        }
        let recipes = plan.points.iter().filter_map(Point::recipe);
        let tasks: u64 = recipes.map(|recipe| recipe.tasks as u64).sum();
        workers.map(&plan.points, |point| {
            let mut realised = Self::default();
            for index in 0..plan.config.sets.min((SAMPLE_TASKS / tasks).max(1)) {
                let generated = point.generate(index)?;
                realised.count(generated.set.load(), generated.redraws > 0);
            }
            Ok(realised)
        })
    }
}

impl Plan {
    /// Among the points that have a `size`: how many they are, and the largest size in percent with
    /// its point.
    pub fn worst(&self, size: impl Fn(usize) -> Option<f64>) -> Option<(String, f64, String)> {
        let sizes: Vec<(usize, f64)> = (0..self.points.len())
            .filter_map(|point| Some((point, size(point)?)))
            .collect();
        let &(point, largest) = sizes
            .iter()
            .rev()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        Some((
            format!("{} of {} points", sizes.len(), self.points.len()),
            100.0 * largest,
            self.describe(&self.points[point], &[]),
        ))
    }

    /// The points that are left out, and the ways in which the sets of the others are off.
    pub fn bias_warnings(&self, realised: &[Realised]) -> Vec<String> {
        let recipes: Option<Vec<&Recipe>> = self.points.iter().map(Point::recipe).collect();
        let Some(recipes) = recipes else {
            return self.source_warnings();
        };
        let recipe = |point: usize| recipes[point];
        let counted = |count: &dyn Fn(usize) -> u64| {
            let share = |point: usize| {
                (count(point) > 0).then(|| count(point) as f64 / realised[point].sets as f64)
            };
            Some((
                self.worst(share)?,
                (0..realised.len()).map(count).sum::<u64>(),
            ))
        };
        let drift = self.worst(|point| {
            let drift = realised[point].load as f64
                / BILLION
                / realised[point].sets as f64
                / recipe(point).load.to_f64()
                - 1.0;
            (drift.abs() > DRIFT).then_some(drift)
        });
        let drift = drift.map(|(points, drift, point)| {
            format!(
                "load drift: rounding to whole ticks moves the mean load by more than 1% at \
                 {points}, most at {point} ({drift:+.1}%). Longer periods reduce it; `mean_load` \
                 has the realised values"
            )
        });
        let overloaded = |point: usize| {
            if recipe(point).load <= Decimal::ONE {
                realised[point].overloaded
            } else {
                0
            }
        };
        let overloads = counted(&overloaded).map(|((points, share, point), sets)| {
            let all: u64 = realised.iter().map(|realised| realised.sets).sum();
            let down = (0..realised.len())
                .all(|point| overloaded(point) == 0 || recipe(point).rounding == Rounding::Down);
            let remedy = if down {
                "A wcet is at least one tick, so only longer periods prevent it"
            } else {
                "`rounding = \"down\"` in [generate] prevents it"
            };
            format!(
                "overload by rounding: {sets} of {all} sets, at {points}, have U > m and cannot \
                 be scheduled; most at {point} ({share:.1}% of sets). {remedy}"
            )
        });
        let redraws =
            counted(&|point| realised[point].redrawn).map(|((points, share, point), sets)| {
                format!(
                    "redrawn widths: {sets} sets at {points} drew widths too narrow for their \
                     load and drew again, which favours wider tasks; most at {point} ({share:.1}% \
                     of sets)"
                )
            });
        let skipped = self
            .skipped
            .iter()
            .map(|point| format!("left out, since it cannot be generated: {point}"));
        skipped
            .chain(drift)
            .chain(overloads)
            .chain(redraws)
            .collect()
    }
}
