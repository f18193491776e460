//! Which phasings periodic tasks reach, and when.

use num_integer::Integer;

use crate::model::{Task, Time};
use crate::search::pattern::Arrivals;

/// Moves each phase to the nearest that can occur together with those before it, the target's
/// first.
///
/// By the Chinese remainder theorem, a phasing occurs if and only if each two tasks differ as their
/// offsets do, modulo the greatest common divisor of their periods.
pub(super) fn round_to_reachable(tasks: &[Task], target: usize, pattern: &mut [Arrivals]) {
    for task in (0..tasks.len()).filter(|&task| task != target) {
        let (period, mut residue, mut modulus) = (i128::from(tasks[task].period), 0i128, 1i128);
        for other in (0..task).chain((target > task).then_some(target)) {
            let common = i128::from(num_integer::gcd(tasks[task].period, tasks[other].period));
            if modulus % common != 0 {
                let wanted = i128::from(tasks[task].offset) - i128::from(tasks[other].offset)
                    + i128::from(pattern[other].phase);
                (residue, modulus) = combine((residue, modulus), (wanted, common));
            }
        }
        let steps = (i128::from(pattern[task].phase) - residue + modulus / 2).div_euclid(modulus);
        pattern[task].phase = (residue + steps * modulus).rem_euclid(period) as Time;
    }
}

/// The residue and modulus of the numbers that satisfy two congruences, which must be compatible.
pub(crate) fn combine<T: Integer + Clone>(
    (residue, modulus): (T, T),
    (wanted, other): (T, T),
) -> (T, T) {
    let euclid = modulus.extended_gcd(&other);
    let factor = other / euclid.gcd.clone();
    let steps = ((wanted - residue.clone()) / euclid.gcd).mod_floor(&factor) * euclid.x;
    (
        residue + steps.mod_floor(&factor) * modulus.clone(),
        modulus * factor,
    )
}
