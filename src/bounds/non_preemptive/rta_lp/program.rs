//! The search for the least window of one task that passes with some choice of dual values.
//!
//! The best dual values for a window are the dual solution of a linear program: the most ticks that
//! blocking sets can fill, if each interfering task runs in at most I_i of them. Floats only
//! propose dual values. A window is returned only when [`Duals`] has checked it against the real
//! I_i.

use std::cell::OnceCell;
use std::ops::RangeInclusive;

use ganglab_model::{OutOfBudget, Quota, Time};

use super::duals::Duals;
use super::waiting::Waiting;
use crate::linear_program::knapsack::Knapsack;
use crate::linear_program::simplex::{Progress, Simplex};
use crate::response_time::window::ResponseWindow;
use crate::response_time::workload::Work;

/// With more interfering tasks, a basis is not kept between sweeps: those of all tasks take n³
/// floats.
const MOST_INTERFERERS_OF_A_KEPT_BASIS: usize = 64;

/// What one task keeps from sweep to sweep. Most tasks never need their program, so it is set up on
/// first use.
pub(super) struct Program<'a> {
    sets: &'a OnceCell<Knapsack>,
    simplex: Option<Simplex<'a, f64>>,
    /// The last that a solution gave.
    duals: Option<Duals>,
}

impl<'a> Program<'a> {
    pub fn new(sets: &'a OnceCell<Knapsack>) -> Self {
        Self {
            sets,
            simplex: None,
            duals: None,
        }
    }

    /// The least window from `first` on that passes without a new solution.
    pub fn window_at_known_duals(
        &self,
        waiting: &Waiting<'_>,
        first: Time,
        quota: &mut Quota,
    ) -> Result<ResponseWindow, OutOfBudget> {
        self.among(waiting, first..=waiting.limit, quota)
    }

    /// The least of `windows` that passes at the last dual values, or at the basic ones before any.
    fn among(
        &self,
        waiting: &Waiting<'_>,
        windows: RangeInclusive<Time>,
        quota: &mut Quota,
    ) -> Result<ResponseWindow, OutOfBudget> {
        let work = |place: usize, window: Time| waiting.interferers[place].work(window);
        match &self.duals {
            Some(duals) => duals.least_window(windows, work, quota),
            None => Duals::basic(waiting).least_window(windows, work, quota),
        }
    }

    /// The least window from `first` on that passes with some choice of dual values.
    pub fn least_window(
        &mut self,
        waiting: &Waiting<'_>,
        first: Time,
        quota: &mut Quota,
    ) -> Result<ResponseWindow, OutOfBudget> {
        let mut window = first;
        let found = loop {
            if window > waiting.limit {
                break ResponseWindow::NonePasses;
            }
            if self.among(waiting, window..=window, quota)? != ResponseWindow::NonePasses {
                break ResponseWindow::Passes(window);
            }
            // If this is the same window, its dual values are now known, and it passes above.
            window = self.next_candidate(waiting, window, quota)?;
        };
        if waiting.interferers.len() > MOST_INTERFERERS_OF_A_KEPT_BASIS {
            self.simplex = None;
        }
        Ok(found)
    }

    /// The least window from `first` on that would pass if no further job arrived, or else one
    /// beyond the limit. Further jobs only add work, so no shorter one passes.
    ///
    /// Without them, the optimum less the window is concave in the window. So if two windows fail,
    /// all between them do. This is Newton's method on it, and takes no longer with finer ticks.
    fn next_candidate(
        &mut self,
        waiting: &Waiting<'_>,
        first: Time,
        quota: &mut Quota,
    ) -> Result<Time, OutOfBudget> {
        let at_first = waiting.work(first);
        let work = |place: usize, window: Time| continued(at_first[place], window - first);
        let mut candidate = waiting.limit + 1;
        let mut probe = first;
        loop {
            let share = |place: usize| work(place, probe).ticks.min(probe) as f64 / probe as f64;
            let shares: Vec<f64> = (0..at_first.len()).map(share).collect();
            let duals = self.solve(waiting, &shares, quota)?;
            match duals.least_window(first..=candidate - 1, work, quota)? {
                ResponseWindow::Passes(window) => {
                    candidate = window;
                    self.duals = Some(duals);
                }
                ResponseWindow::NonePasses if probe == candidate - 1 => return Ok(candidate),
                ResponseWindow::NonePasses => {}
            }
            if candidate <= first + 1 {
                return Ok(candidate);
            }
            probe = candidate - 1;
        }
    }

    /// The best dual values if each interfering task runs for its share of a window.
    fn solve(
        &mut self,
        waiting: &Waiting<'_>,
        shares: &[f64],
        quota: &mut Quota,
    ) -> Result<Duals, OutOfBudget> {
        // A tick of a blocking set counts in full, and work that blocks nothing does not count.
        let gain = 1.0;
        let gain_alone = 0.0;
        let sets = self.sets.get_or_init(|| waiting.blocking_sets());
        let simplex = match &mut self.simplex {
            Some(simplex) => simplex,
            unset => unset.insert(Simplex::new(sets, gain, gain_alone, quota)?),
        };
        match simplex.solve(shares, None, quota)? {
            Progress::Solved => Duals::checked(&simplex.duals, sets, quota),
            // The analysis then has no answer, just as when the quota is used up.
            Progress::Stuck => Err(OutOfBudget),
        }
    }
}

/// The work in a window that is `longer`, if no further job arrives.
fn continued(work: Work, longer: Time) -> Work {
    let gained = work.rising.min(longer);
    Work {
        ticks: work.ticks + gained,
        rising: work.rising - gained,
    }
}
