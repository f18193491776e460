//! Which phasings periodic tasks reach, and when.
//!
//! The *phase* of a task at an instant is the time until its next release. A *phasing* gives each
//! task a phase.
//!
//! **Assumes** strictly periodic tasks without jitter, at instants that no offset lies beyond.
//!
//! **Claims** that a phasing occurs if and only if the phases of each two tasks differ as their
//! offsets do, modulo the greatest common divisor of their periods.
//!
//! **Proof.** A task with offset O and period T has phase φ at the instants t with t ≡ O − φ (mod
//! T). By the Chinese remainder theorem, such congruences have a common solution just if each two
//! do.

use num_bigint::BigInt;
use num_integer::Integer;

use ganglab_model::{Rank, Task, Time};

use crate::pattern::Arrivals;

/// The numbers x with x ≡ `residue` (mod `modulus`).
pub struct Congruence<T> {
    residue: T,
    modulus: T,
}

impl<T: Integer + Clone> Congruence<T> {
    fn all_numbers() -> Self {
        Self {
            residue: T::zero(),
            modulus: T::one(),
        }
    }

    /// The numbers that satisfy both congruences, which must be compatible.
    ///
    /// Let g be the greatest common divisor of the moduli. They are the numbers residue + k ·
    /// modulus with k · (modulus / g) ≡ (other residue − residue) / g, modulo other modulus / g.
    fn and(self, other: Self) -> Self {
        let euclid = self.modulus.extended_gcd(&other.modulus);
        let factor = other.modulus / euclid.gcd.clone();
        // Of modulus / g, modulo the factor.
        let inverse = euclid.x;
        let distance = (other.residue - self.residue.clone()) / euclid.gcd;
        let steps = (distance.mod_floor(&factor) * inverse).mod_floor(&factor);
        Self {
            residue: self.residue + steps * self.modulus.clone(),
            modulus: self.modulus * factor,
        }
    }

    /// The least of them that is at least `earliest`.
    pub fn first_from(&self, earliest: T) -> T {
        let wait = (self.residue.clone() - earliest.clone()).mod_floor(&self.modulus);
        earliest + wait
    }
}

impl Congruence<i128> {
    /// The one of them that is nearest to `number`.
    fn nearest_to(&self, number: i128) -> i128 {
        let steps = (number - self.residue + self.modulus / 2).div_euclid(self.modulus);
        self.residue + steps * self.modulus
    }
}

/// Combines the phases of a pattern that can occur into the instants at which the tasks have them
/// all.
pub fn instants_with(tasks: &[Task], pattern: &[Arrivals]) -> Congruence<BigInt> {
    let mut instants = Congruence::all_numbers();
    for (task, arrivals) in tasks.iter().zip(pattern) {
        instants = instants.and(Congruence {
            residue: BigInt::from(task.offset) - arrivals.phase,
            modulus: BigInt::from(task.period),
        });
    }
    instants
}

/// Moves each phase to the nearest that can occur together with those before it, the target's
/// first.
pub(super) fn round_to_reachable(tasks: &[Task], target: Rank, pattern: &mut [Arrivals]) {
    for rank in Rank::all(tasks.len()) {
        if rank == target {
            continue;
        }
        let task = &tasks[rank];
        let mut phases = Congruence::all_numbers();
        for other in Rank::all(rank.index()) {
            phases = beside(phases, task, &tasks[other], pattern[other].phase);
        }
        if target > rank {
            phases = beside(phases, task, &tasks[target], pattern[target].phase);
        }
        let nearest = phases.nearest_to(pattern[rank].phase.into());
        pattern[rank].phase = nearest.rem_euclid(task.period.into()) as Time;
    }
}

/// Those of the `phases` of a task that can occur while `other` has `other_phase`.
fn beside(
    phases: Congruence<i128>,
    task: &Task,
    other: &Task,
    other_phase: Time,
) -> Congruence<i128> {
    let common = i128::from(num_integer::gcd(task.period, other.period));
    if phases.modulus % common == 0 {
        // The phases so far are compatible with this one, so it rules out none of them.
        return phases;
    }
    phases.and(Congruence {
        residue: i128::from(task.offset) - i128::from(other.offset) + i128::from(other_phase),
        modulus: common,
    })
}
