//! Clears or refutes the jobs that the plain envelope leaves in doubt, each in a window before its
//! deadline.
//!
//! The order of the steps never depends on the budget, which only cuts them short. So a larger
//! budget settles whatever a smaller one does.

mod list;
mod misses;
mod proofs;

pub(in crate::exact) use list::{suspicion, Lead, Suspects};
pub(in crate::exact) use proofs::Clearance;

use misses::MissSearch;
use proofs::clear_all;

use crate::model::{Budget, OutOfBudget, Quota, Reason};

/// What becomes of a list of suspects.
pub(in crate::exact) enum Settled<Witness> {
    /// No job misses, and this is the last step that it took to show that.
    Cleared(Reason),
    /// A search has found a miss, and it has been replayed.
    Refuted(Witness),
    Open,
}

/// Takes a short look for a miss, then tries the proofs, and then searches at length.
pub(in crate::exact) fn settle<S: Suspects>(suspects: &S, budget: Budget) -> Settled<S::Witness> {
    let mut search = MissSearch::new(suspects, Quota(budget.scenarios));
    if let Some(witness) = search.rank_suspects() {
        return Settled::Refuted(witness);
    }
    if let Ok(Some(witness)) = search.try_closest() {
        return Settled::Refuted(witness);
    }
    if suspects.is_complete() {
        let quota = &mut Quota(budget.states);
        match clear_all(suspects, search.hardest_first(), quota) {
            Ok(Clearance::Cleared(step)) => return Settled::Cleared(step),
            Ok(Clearance::Open) | Err(OutOfBudget) => {}
        }
    }
    match search.run_rounds() {
        Ok(Some(witness)) => Settled::Refuted(witness),
        Ok(None) | Err(OutOfBudget) => Settled::Open,
    }
}
