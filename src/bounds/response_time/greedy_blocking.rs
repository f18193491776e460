//! A quick way to share the work of the rivals out over blocking sets, in the terms of
//! `rta_lp`. It shows that a window cannot pass, so no proof rests on it.

use std::cmp::Reverse;

use ganglab_model::{OutOfBudget, Quota, Time};

use super::interference::Interference;
use crate::linear_program::knapsack::Knapsack;

/// A processor of the rival with the least work left costs up to one part in this many more than
/// one of the rival with the most.
const PARTS_OF_PREFERENCE: usize = 16;

/// Far above the price of any set, with room to add all prices to it.
const UNREACHABLE: u64 = u64::MAX / 2;

struct Unspent {
    width: u32,
    work: Time,
}

/// Whether it finds B ticks of blocking in a window. It takes a narrow blocking set of rivals with
/// much work left, runs that until one has none, and repeats.
pub(crate) fn fills(
    test: &Interference<'_>,
    window: Time,
    quota: &mut Quota,
) -> Result<bool, OutOfBudget> {
    let mut missing = test.blocked(window);
    let mut rivals = Vec::with_capacity(test.rivals.len());
    for rival in &test.rivals {
        rivals.push(Unspent {
            width: rival.task.width,
            work: rival.work(window).ticks,
        });
    }
    while missing > 0 {
        rivals.retain(|rival| rival.work > 0);
        rivals.sort_by_key(|rival| Reverse(rival.work));
        let widths: Vec<u32> = rivals.iter().map(|rival| rival.width).collect();
        let base = PARTS_OF_PREFERENCE * rivals.len();
        let price = |(place, &width): (usize, &u32)| u64::from(width) * (base + place) as u64;
        let prices: Vec<u64> = widths.iter().enumerate().map(price).collect();
        let sets = Knapsack::new(widths, test.busy(), test.problem.processors);
        let Some(cheapest) = sets.cheapest(&prices, UNREACHABLE, quota)? else {
            return Ok(false);
        };
        let works = cheapest.set.iter().map(|&place| rivals[place].work);
        let ticks = works.fold(missing, Time::min);
        for &place in &cheapest.set {
            rivals[place].work -= ticks;
        }
        missing -= ticks;
    }
    Ok(true)
}
