//! The search for good multipliers, by a subgradient method with a step size for each job.
//!
//! A multiplier rises if the longest path makes its job run for longer than it can, and falls if
//! the bound counts work of its job that the path does not use. The jobs of a long window hardly
//! interact, so each multiplier settles at its own pace. Any multipliers within `MOST_MULTIPLIER`
//! give a sound bound, so the constants here only affect speed and reach.

use super::accounts::Account;
use super::graph::Usage;
use super::layers::MOST_MULTIPLIER;

/// The move of a multiplier whose job is off by all its work, at first.
const FIRST_STEP: f64 = 0.3;
/// A multiplier's step size is scaled by this when its direction turns.
const STEP_AFTER_A_TURN: f64 = 0.75;
/// It is scaled by this at any other move.
const STEP_AFTER_NO_TURN: f64 = 1.1;

#[derive(Clone, Copy)]
struct Multiplier {
    value: f64,
    step: f64,
    /// Its last move, before the step size.
    direction: f64,
}

/// A multiplier for each job above the target.
#[derive(Default)]
pub(super) struct Proposal {
    multipliers: Vec<Multiplier>,
    in_units: Vec<i64>,
}

impl Proposal {
    pub fn start_from(&mut self, values: impl Iterator<Item = f64>) {
        let multiplier = |value: f64| Multiplier {
            value,
            step: FIRST_STEP,
            direction: 0.0,
        };
        self.multipliers.clear();
        self.multipliers.extend(values.map(multiplier));
    }

    pub fn multipliers(&self) -> impl Iterator<Item = f64> + '_ {
        self.multipliers.iter().map(|multiplier| multiplier.value)
    }

    /// As integers, with 2 to this power for a multiplier of 1.
    pub fn in_units(&mut self, unit_bits: u32) -> &[i64] {
        let unit = f64::from(1 << unit_bits);
        let whole = |multiplier: &Multiplier| (multiplier.value * unit) as i64;
        self.in_units.clear();
        self.in_units.extend(self.multipliers.iter().map(whole));
        &self.in_units
    }

    /// Moves each multiplier, given what its job does on the longest path. None changes its sign in
    /// one move: it stops at 0. Returns whether any had to move. If not, no multipliers are better.
    pub fn adjust(&mut self, usage: &[Usage], accounts: &[Account]) -> bool {
        let mut has_moved = false;
        let most = MOST_MULTIPLIER as f64;
        for ((multiplier, usage), account) in self.multipliers.iter_mut().zip(usage).zip(accounts) {
            let excess = excess(multiplier.value, usage);
            if excess == 0 {
                continue;
            }
            has_moved = true;
            // The root lets a long job that is only a little off move too.
            let share = excess.abs() as f64 / account.done.most.max(1) as f64;
            let direction = share.min(1.0).sqrt().copysign(excess as f64);
            let turns = direction * multiplier.direction < 0.0;
            let growth = if turns {
                STEP_AFTER_A_TURN
            } else {
                STEP_AFTER_NO_TURN
            };
            multiplier.step = most.min(multiplier.step * growth);
            multiplier.direction = direction;
            let value = (multiplier.value + multiplier.step * direction).clamp(-most, most);
            let changes_sign = value * multiplier.value < 0.0;
            multiplier.value = if changes_sign { 0.0 } else { value };
        }
        has_moved
    }
}

/// The subgradient for one job: how much longer it runs on the path than the work that the bound
/// counts for it at this multiplier.
fn excess(multiplier: f64, &Usage { used, possible }: &Usage) -> i64 {
    let paid_for = if multiplier > 0.0 {
        possible.most
    } else if multiplier < 0.0 {
        possible.least
    } else {
        used.max(possible.least).min(possible.most)
    };
    used - paid_for
}
