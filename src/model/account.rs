//! Keeps count of the work that one set takes under one test.
//!
//! Each step counts in a unit of its own, such as states, and has a [`Quota`] of those. It also
//! gives the *price* of that unit, in a [`Work`] that all steps have in common. Whatever it spends
//! is then taken from the test's [`Account`] too. So no number of steps, and no search that calls
//! other steps, can take more than that account holds.
//!
//! Prices only affect how far a budget reaches. `benches/extremes.py` shows whether they are near
//! the real costs.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

use crate::budget::Budget;

/// About a nanosecond on the machine of the benchmarks.
pub type Work = u64;

/// What each unit of a budget adds to the account.
const WORK_PER_JOB: Work = 200;
const WORK_PER_SCENARIO: Work = 200_000;
const WORK_PER_STATE: Work = 1_500;
/// Even the smallest budget pays for setting its steps up.
const LEAST_WORK: Work = 20_000_000;

/// Some work ended without an answer, because its quota was used up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OutOfBudget;

/// A budget, and the work that is left of it. A clone draws on the same work.
#[derive(Debug, Clone)]
pub struct Account {
    budget: Budget,
    left: Rc<Cell<Work>>,
}

impl Account {
    pub fn new(budget: Budget) -> Self {
        let work = Self::work_of_jobs(budget.jobs)
            .saturating_add(budget.scenarios.saturating_mul(WORK_PER_SCENARIO))
            .saturating_add(budget.states.saturating_mul(WORK_PER_STATE));
        Self::holding(budget, work)
    }

    /// One that limits only the single steps. A batch of sets takes this, since no set may depend
    /// on what the others spend.
    pub fn unlimited(budget: Budget) -> Self {
        Self::holding(budget, Work::MAX)
    }

    fn holding(budget: Budget, work: Work) -> Self {
        let left = Rc::new(Cell::new(work));
        Self { budget, left }
    }

    /// What an account holds if its budget has nothing but this many jobs.
    pub fn work_of_jobs(jobs: u64) -> Work {
        jobs.saturating_mul(WORK_PER_JOB).saturating_add(LEAST_WORK)
    }

    pub fn left(&self) -> Work {
        self.left.get()
    }

    pub fn is_used_up(&self) -> bool {
        self.left() == 0
    }

    /// Takes off work that has been done, or that will be done in any case.
    pub fn charge(&self, units: u64, price: Work) {
        let work = units.saturating_mul(price);
        self.left.set(self.left().saturating_sub(work));
    }

    /// So many units at this price, as far as the account pays for them.
    pub fn quota(&self, units: u64, price: Work) -> Quota {
        Quota {
            left: units,
            payer: Some((self.clone(), price)),
        }
    }
}

impl Default for Account {
    fn default() -> Self {
        Self::new(Budget::default())
    }
}

impl Deref for Account {
    type Target = Budget;

    fn deref(&self) -> &Budget {
        &self.budget
    }
}

/// The units that one step may still spend.
#[derive(Debug)]
pub struct Quota {
    left: u64,
    /// With the price of a unit.
    payer: Option<(Account, Work)>,
}

impl Quota {
    /// One that no account pays for.
    pub fn of(units: u64) -> Self {
        Self {
            left: units,
            payer: None,
        }
    }

    pub fn unlimited() -> Self {
        Self::of(u64::MAX)
    }

    pub fn left(&self) -> u64 {
        match &self.payer {
            Some((account, _)) if account.is_used_up() => 0,
            _ => self.left,
        }
    }

    /// Pays for some work. An amount that is too large still uses up what is left.
    pub fn spend(&mut self, units: usize) -> Result<(), OutOfBudget> {
        let granted = self.left.min(units as u64);
        self.left -= granted;
        let is_paid = self.payer.as_ref().is_none_or(|(account, price)| {
            account.charge(granted, *price);
            !account.is_used_up()
        });
        if is_paid && granted == units as u64 {
            Ok(())
        } else {
            Err(OutOfBudget)
        }
    }

    /// Pays for work that has been done. If that was too much, the next [`Self::spend`] fails.
    pub fn deduct(&mut self, units: u64) {
        let _ = self.spend(units as usize);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotas_end_with_their_own_units_or_with_the_account_that_they_share() {
        let account = Account::holding(Budget::default(), 100);
        let (mut cheap, mut dear) = (account.quota(10, 1), account.quota(10, 30));
        assert_eq!(cheap.spend(11), Err(OutOfBudget));
        assert_eq!((cheap.left(), account.left()), (0, 90));
        assert_eq!(dear.spend(2), Ok(()));
        assert_eq!(dear.spend(2), Err(OutOfBudget));
        assert_eq!(dear.left(), 0);
        assert_eq!(account.quota(10, 0).spend(0), Err(OutOfBudget));
    }
}
