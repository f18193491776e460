//! Which phasings periodic tasks reach, and when.
//!
//! **Assumes** strictly periodic tasks without jitter, at instants that no offset lies beyond.
//!
//! **Claims** that a phasing occurs if and only if the phases of each two tasks differ as their
//! offsets do, modulo the greatest common divisor of their periods.
//!
//! **Proof.** A task with offset O and period T has phase φ at the instants t with t ≡ O − φ (mod
//! T). By the Chinese remainder theorem, such congruences have a common solution just if each two
//! do.
//!
//! So a task alone can move by any multiple of its *free step*. That is the least common multiple
//! of the greatest common divisors that its period has with each of the others.

use num_bigint::BigInt;
use num_integer::{gcd, lcm, Integer};

use ganglab_model::{Rank, Task, Time};

/// The numbers x with x ≡ `residue` (mod `modulus`).
pub struct Congruence {
    residue: BigInt,
    modulus: BigInt,
}

impl Congruence {
    /// The least of them that is at least `earliest`.
    pub fn first_from(&self, earliest: BigInt) -> BigInt {
        let wait = (&self.residue - &earliest).mod_floor(&self.modulus);
        earliest + wait
    }
}

/// Combines the phases of a phasing that occurs into the instants at which the tasks have them all.
pub fn instants_with(tasks: &[Task], phasing: &[Time]) -> Congruence {
    let mut residue = BigInt::ZERO;
    let mut modulus = BigInt::from(1);
    for (task, &phase) in tasks.iter().zip(phasing) {
        let merge = Merge::new(modulus, task.period.into());
        residue = merge.residue(residue, BigInt::from(task.offset) - phase);
        modulus = merge.modulus();
    }
    Congruence { residue, modulus }
}

/// Merges x ≡ a (mod A) and x ≡ b (mod B), which must be compatible, into one congruence.
///
/// Let g be the greatest common divisor of A and B. The solutions are the numbers a + k · A with
/// k · (A / g) ≡ (b − a) / g, modulo B / g.
struct Merge<T> {
    /// A.
    first: T,
    /// g.
    common: T,
    /// B / g.
    factor: T,
    /// That of A / g, modulo the factor.
    inverse: T,
}

impl<T: Integer + Clone> Merge<T> {
    fn new(first: T, second: T) -> Self {
        let euclid = first.extended_gcd(&second);
        Self {
            first,
            factor: second / euclid.gcd.clone(),
            common: euclid.gcd,
            inverse: euclid.x,
        }
    }

    fn residue(&self, a: T, b: T) -> T {
        let distance = (b - a.clone()) / self.common.clone();
        let k = (distance * self.inverse.clone()).mod_floor(&self.factor);
        a + k * self.first.clone()
    }

    fn modulus(&self) -> T {
        self.first.clone() * self.factor.clone()
    }
}

/// Which of the phases that can occur stands in for one that cannot.
#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Nearest,
    /// The next earlier one, so that a job which should come before another still does.
    Earlier,
}

impl Rounding {
    /// A distance, as a multiple of a step.
    pub fn apply(self, distance: i128, step: i128) -> i128 {
        let steps = match self {
            Self::Nearest => (distance + step / 2).div_euclid(step),
            Self::Earlier => distance.div_euclid(step),
        };
        steps * step
    }
}

/// What the phases of some earlier tasks require of the phase of one more.
struct Restriction {
    task: Rank,
    /// Those of the earlier tasks that each rule out further phases.
    by: Vec<(Rank, Merge<i128>)>,
    /// The phases that are left lie this far apart.
    spacing: i128,
}

impl Restriction {
    fn new(tasks: &[Task], task: Rank, earlier: &[Rank]) -> Self {
        let mut by = Vec::new();
        let mut spacing = 1;
        for &other in earlier {
            let common = i128::from(gcd(tasks[task].period, tasks[other].period));
            // The earlier phases are compatible, so one that adds no factor rules out nothing.
            if spacing % common != 0 {
                let merge = Merge::new(spacing, common);
                spacing = merge.modulus();
                by.push((other, merge));
            }
        }
        Self { task, by, spacing }
    }

    /// The task's own phase, rounded to one of those that are left.
    fn rounded(&self, tasks: &[Task], phasing: &[Time], rounding: Rounding) -> Time {
        let task = &tasks[self.task];
        let mut residue = 0;
        for (other, merge) in &self.by {
            let offset_difference = i128::from(task.offset) - i128::from(tasks[*other].offset);
            residue = merge.residue(residue, offset_difference + i128::from(phasing[*other]));
        }
        let distance = i128::from(phasing[self.task]) - residue;
        (residue + rounding.apply(distance, self.spacing)).rem_euclid(task.period.into()) as Time
    }
}

/// The phasings that occur at the releases of a target.
pub(super) struct Reachable<'a> {
    tasks: &'a [Task],
    target: Rank,
    /// For each other task, in the order in which they are rounded.
    restrictions: Vec<Restriction>,
    /// By rank.
    pub free_steps: Vec<Time>,
    /// How many there are.
    pub count: f64,
}

impl<'a> Reachable<'a> {
    pub fn new(tasks: &'a [Task], target: Rank) -> Self {
        let ranks = || Rank::all(tasks.len());
        let free_steps = Vec::from_iter(ranks().map(|rank| free_step(tasks, rank)));
        // A task that shares much of its period goes early, while few others restrict it.
        let mut order = Vec::from_iter(ranks());
        order.sort_by_key(|&rank| (rank != target, tasks[rank].period / free_steps[rank]));
        let restriction = |place: usize| Restriction::new(tasks, order[place], &order[..place]);
        let restrictions = Vec::from_iter((1..order.len()).map(restriction));
        let phases = |own: &Restriction| tasks[own.task].period as f64 / own.spacing as f64;
        Self {
            tasks,
            target,
            count: restrictions.iter().map(phases).product(),
            restrictions,
            free_steps,
        }
    }

    /// Gives the target the phase 0, and rounds each other phase to one that can occur together
    /// with those before it.
    pub fn round(&self, phasing: &mut [Time], rounding: Rounding) {
        phasing[self.target] = 0;
        for restriction in &self.restrictions {
            phasing[restriction.task] = restriction.rounded(self.tasks, phasing, rounding);
        }
    }
}

fn free_step(tasks: &[Task], task: Rank) -> Time {
    let others = Rank::all(tasks.len()).filter(|&other| other != task);
    others.fold(1, |shared, other| {
        lcm(shared, gcd(tasks[task].period, tasks[other].period))
    })
}
