//! Dual values with which every blocking set costs at least c, and the windows that pass at them.
//! All of this is in integers. The terms and the proof are in the [module above](super).

use std::ops::RangeInclusive;

use ganglab_model::{OutOfBudget, Quota, Time};

use super::waiting::Waiting;
use crate::cost;
use crate::linear_program::knapsack::Knapsack;
use crate::response_time::demand::Demand;
use crate::response_time::window::ResponseWindow;
use crate::response_time::workload::Work;
use crate::rta_lp::{whole_duals, UNREACHABLE};

pub(super) struct Duals {
    /// The p_i.
    of_interferers: Vec<u64>,
    /// c > 0.
    least_of_a_set: u64,
}

impl Duals {
    /// p_i = min(v_i, h) and c = h. The widths of a blocking set total at least h, and they still
    /// do if each counts for at most h.
    pub fn basic(waiting: &Waiting<'_>) -> Self {
        let busy = waiting.least_busy();
        let widths = waiting
            .interferers
            .iter()
            .map(|interferer| interferer.task.width);
        Self {
            of_interferers: widths.map(|width| width.min(busy).into()).collect(),
            least_of_a_set: busy.into(),
        }
    }

    /// Rounds what floats have `proposed`, and finds the c of that.
    pub fn checked(
        proposed: &[f64],
        sets: &Knapsack,
        quota: &mut Quota,
    ) -> Result<Self, OutOfBudget> {
        let mut of_interferers = whole_duals(proposed);
        let Some(cheapest) = sets.cheapest(&of_interferers, UNREACHABLE, quota)? else {
            // With no blocking set, any dual values will do.
            of_interferers.fill(0);
            return Ok(Self {
                of_interferers,
                least_of_a_set: 1,
            });
        };
        if cheapest.cost == 0 {
            // Rounding has spoilt them. The analysis then has no answer, as without a quota.
            return Err(OutOfBudget);
        }
        Ok(Self {
            of_interferers,
            least_of_a_set: cheapest.cost,
        })
    }

    /// The least of `windows` in which Σ p_i · I_i < c · B. `work` gives the I_i of an interfering
    /// task, by its place, in a window.
    pub fn least_window(
        &self,
        windows: RangeInclusive<Time>,
        work: impl Fn(usize, Time) -> Work,
        quota: &mut Quota,
    ) -> Result<ResponseWindow, OutOfBudget> {
        let needed = u128::from(self.least_of_a_set);
        let mut window = *windows.start();
        while window <= *windows.end() {
            quota.spend(cost::of_pass(self.of_interferers.len()))?;
            let mut demand = Demand::NONE;
            for (place, &dual) in self.of_interferers.iter().enumerate() {
                if dual > 0 {
                    demand.add(dual, work(place, window), window);
                }
            }
            let threshold = needed * u128::from(window);
            if demand.total < threshold {
                return Ok(ResponseWindow::Passes(window));
            }
            window = window.saturating_add(demand.stride(demand.total - threshold, needed));
        }
        Ok(ResponseWindow::NonePasses)
    }
}
