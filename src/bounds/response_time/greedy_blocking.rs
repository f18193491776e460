//! A quick way to share the work of the interfering tasks out over blocking sets, in the terms of
//! `rta_lp`. It shows that a window cannot pass, so no proof rests on it.

use std::cmp::Reverse;

use ganglab_model::{OutOfBudget, Quota, Time};

use super::interference::Interference;
use crate::linear_program::knapsack::Knapsack;

/// Tasks with much work left are preferred. For each of its processors, the task with the least
/// costs up to one part in this many more than the task with the most.
const PARTS_OF_PREFERENCE: usize = 16;

/// Far above the cost of any set, with room to add all dual values to it.
const UNREACHABLE: u64 = u64::MAX / 2;

struct Unspent {
    width: u32,
    work: Time,
}

/// Whether it finds B ticks of blocking in a window. It takes a narrow blocking set of interfering
/// tasks with much work left, runs that until one has none, and repeats.
pub(crate) fn fills(
    test: &Interference<'_>,
    window: Time,
    quota: &mut Quota,
) -> Result<bool, OutOfBudget> {
    let mut missing = test.blocked(window);
    let mut interferers = Vec::with_capacity(test.interferers.len());
    for interferer in &test.interferers {
        interferers.push(Unspent {
            width: interferer.task.width,
            work: interferer.work(window).ticks,
        });
    }
    while missing > 0 {
        interferers.retain(|interferer| interferer.work > 0);
        interferers.sort_by_key(|interferer| Reverse(interferer.work));
        let widths: Vec<u32> = interferers
            .iter()
            .map(|interferer| interferer.width)
            .collect();
        let base = PARTS_OF_PREFERENCE * interferers.len();
        let dual = |(place, &width): (usize, &u32)| u64::from(width) * (base + place) as u64;
        let duals: Vec<u64> = widths.iter().enumerate().map(dual).collect();
        let sets = Knapsack::new(widths, test.busy(), test.problem.processors);
        let Some(cheapest) = sets.cheapest(&duals, UNREACHABLE, quota)? else {
            return Ok(false);
        };
        let works = cheapest.set.iter().map(|&place| interferers[place].work);
        let ticks = works.fold(missing, Time::min);
        for &place in &cheapest.set {
            interferers[place].work -= ticks;
        }
        missing -= ticks;
    }
    Ok(true)
}
