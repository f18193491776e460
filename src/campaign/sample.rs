//! Times the first sets of one unit of work, measure by measure.

use std::time::{Duration, Instant};

use ganglab_decide::TestFailure;
use ganglab_model::error::{Error, Result};

use crate::evaluator::BATCH;
use crate::point::Point;
use crate::unit::{OpenUnit, WorkUnit};

/// The sets of a first batch of built-in tests. Later ones grow, as far as there is time.
const FIRST_BATCH: usize = 32;

/// What some sets have cost.
#[derive(Default)]
struct Costs {
    sets: usize,
    /// By measure.
    seconds: Vec<f64>,
}

impl Costs {
    fn add(&mut self, measure: usize, time: Duration) {
        if self.seconds.len() <= measure {
            self.seconds.resize(measure + 1, 0.0);
        }
        self.seconds[measure] += time.as_secs_f64();
    }

    fn per_set(&self, measure: usize) -> f64 {
        self.seconds.get(measure).unwrap_or(&0.0) / self.sets.max(1) as f64
    }
}

pub(crate) struct Sample<'a> {
    pub unit: &'a WorkUnit<'a>,
    /// Its piece has the results, which a run stores.
    pub open: OpenUnit<'a>,
    /// The sets of the run that it stands for.
    pub weight: f64,
    batches: usize,
    last_batch: usize,
    generating: Costs,
    screening: Costs,
    finishing: Costs,
    /// The most seconds that finishing one set has taken, and the sum of the squares of all those.
    pub hardest: f64,
    pub squares: f64,
}

impl<'a> Sample<'a> {
    pub fn new(unit: &'a WorkUnit<'a>, open: OpenUnit<'a>, weight: f64) -> Self {
        Self {
            unit,
            open,
            weight,
            batches: 0,
            last_batch: 0,
            generating: Costs::default(),
            screening: Costs::default(),
            finishing: Costs::default(),
            hardest: 0.0,
            squares: 0.0,
        }
    }

    /// The sets that are finished.
    pub fn sets(&self) -> usize {
        self.finishing.sets
    }

    /// The seconds of one set under the measure at this position of its evaluator.
    pub fn seconds_of(&self, measure: usize) -> f64 {
        self.screening.per_set(measure) + self.finishing.per_set(measure)
    }

    /// The seconds of one set in all.
    pub fn seconds(&self) -> f64 {
        let measures = (0..self.open.names.len()).map(|measure| self.seconds_of(measure));
        self.generating.per_set(0) + measures.sum::<f64>()
    }

    /// Finishes further sets, in order, for about this long: at least one, if any is left.
    pub fn extend(
        &mut self,
        point: &Point,
        time: Duration,
        is_stopped: &dyn Fn() -> bool,
        save: &dyn Fn(TestFailure) -> Error,
    ) -> Result<()> {
        let deadline = Instant::now() + time;
        let is_over = || Instant::now() >= deadline || is_stopped();
        while self.sets() < self.open.indices.len() {
            let size = self.next_batch(deadline.saturating_duration_since(Instant::now()));
            let began = Instant::now();
            let mut indices = self.open.indices[self.sets()..].iter().copied();
            let batch = self.open.evaluator.batch(point, size, &mut indices)?;
            self.generating.add(0, began.elapsed());
            self.generating.sets += batch.len();
            let screened = self.open.evaluator.screen(&batch).map_err(save)?;
            // The first batch pays for starting users' tests, and leaves lanes empty.
            if self.batches == 1 {
                self.screening = Costs::default();
            }
            let costs = self.open.evaluator.screening_costs(&screened);
            for (measure, cost) in costs.into_iter().enumerate() {
                self.screening.add(measure, cost);
            }
            self.screening.sets += batch.len();
            self.batches += 1;
            self.last_batch = batch.len();
            for position in 0..batch.len() {
                let first = Instant::now();
                let mut last = first;
                self.open
                    .finish(point, &batch, &screened, position, |measure| {
                        let before = std::mem::replace(&mut last, Instant::now());
                        self.finishing.add(measure, last - before);
                    });
                self.finishing.sets += 1;
                let seconds = (last - first).as_secs_f64();
                self.hardest = self.hardest.max(seconds);
                self.squares += seconds * seconds;
                self.open.evaluator.check_schedulers().map_err(save)?;
                if is_over() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn next_batch(&self, time_left: Duration) -> usize {
        let least = self.open.evaluator.first_batch().min(FIRST_BATCH);
        let affordable = time_left.as_secs_f64() / self.seconds();
        (affordable as usize)
            .min(BATCH.min(4 * self.last_batch))
            .max(least)
    }
}
