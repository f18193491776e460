//! Warns of periods whose hyperperiod the exact tests cannot finish. It also names related periods
//! over the same range, for a user whose systems have such periods.

use std::collections::HashSet;

use ganglab_decide::Test;
use ganglab_generate::{Periods, Recipe};
use ganglab_model::Time;
use ganglab_simulate::hyperperiod_jobs;

use crate::plan::Plan;
use crate::point::Point;

/// The sets that are sampled for each way of drawing periods.
const SAMPLE: u64 = 9;
/// Numbers with very many divisors for their size.
const MULTIPLES: [Time; 16] = [
    360,
    2520,
    5040,
    55_440,
    360_360,
    720_720,
    3_603_600,
    21_621_600,
    73_513_440,
    367_567_200,
    1_396_755_360,
    6_983_776_800,
    64_250_746_560,
    321_253_732_800,
    9_316_358_251_200,
    288_807_105_787_200,
];
/// A suggestion with this many periods is close enough.
const ENOUGH_PERIODS: usize = 100;

impl Point {
    /// The median, over a few sets, of the jobs in a hyperperiod.
    pub fn typical_jobs(&self) -> f64 {
        let mut jobs: Vec<f64> = (0..self.generator().map_or(SAMPLE.min(self.sets), |_| SAMPLE))
            .filter_map(|index| Some(hyperperiod_jobs(self.generate(index).ok()?.set.tasks())))
            .collect();
        jobs.sort_by(f64::total_cmp);
        jobs.get(jobs.len() / 2).copied().unwrap_or(0.0)
    }
}

impl Plan {
    pub(crate) fn hyperperiod_warning(&self) -> Option<String> {
        let periodic: Vec<&str> = self
            .config
            .tests
            .iter()
            .filter(|test| test.built_in().and_then(Test::scheduler).is_some())
            .map(|test| test.name.as_str())
            .collect();
        // The points with the most tasks come last.
        let mut seen = HashSet::new();
        let mut points = self
            .points
            .iter()
            .rev()
            .filter(|point| {
                let is_new = |recipe: &Recipe| seen.insert(recipe.periods.toml());
                !periodic.is_empty() && point.recipe().is_none_or(is_new)
            })
            .take(16);
        let point = points.find(|point| point.typical_jobs() > self.config.budget.jobs as f64)?;
        let (place, close) = match point.recipe() {
            Some(recipe) => (
                format!("with periods {}", recipe.periods),
                close_divisors(recipe, self.config.budget.jobs),
            ),
            None => (format!("at {}", self.describe(point, &[])), None),
        };
        let advice = close.map_or(String::new(), |(periods, count)| {
            format!(
                ". `periods = {}` has {count} periods and a hyperperiod that can be finished, but \
                 it answers another question: such tasks line up in fewer ways, so more sets pass",
                periods.toml()
            )
        });
        Some(format!(
            "long hyperperiods: {place}, most sets have more jobs in a hyperperiod than \
             the budget. {} then rest on bounds and a search, so each gives two curves: the sets \
             that are proven, and those in which no miss was found{advice}",
            periodic.join(", ")
        ))
    }
}

/// `divisors` over the same range, with few enough jobs in a hyperperiod, and how many periods it
/// has.
fn close_divisors(recipe: &Recipe, budget: u64) -> Option<(Periods, usize)> {
    let (Periods::Uniform { min, max }
    | Periods::LogUniform { min, max }
    | Periods::Divisors { min, max, .. }) = recipe.periods
    else {
        return None;
    };
    // Under log-uniform periods, the mean of 1/T.
    let rate = (1.0 / min as f64 - 1.0 / (max + 1) as f64) / ((max + 1) as f64 / min as f64).ln();
    let affordable = MULTIPLES
        .into_iter()
        .filter(|&of| of >= max && 4.0 * recipe.tasks as f64 * rate * of as f64 <= budget as f64);
    let mut best = None;
    for of in affordable {
        best = Some((
            Periods::Divisors { of, min, max },
            Periods::divisors(of, min, max).len(),
        ))
        .filter(|found| found.1 > 1)
        .or(best);
        if best.as_ref().is_some_and(|best| best.1 >= ENOUGH_PERIODS) {
            break;
        }
    }
    best
}
