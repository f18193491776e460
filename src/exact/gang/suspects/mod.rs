//! Clears or refutes the jobs that the plain envelope leaves in doubt, each in a window before its
//! deadline.
//!
//! The order of the steps never depends on the budget, which only cuts them short. So a larger
//! budget settles whatever a smaller one does.

mod groups;
mod list;
mod misses;
mod proofs;
mod tries;

pub(crate) use list::{suspicion, Lead, Suspects, Target};
pub(crate) use proofs::Clearance;

use ganglab_model::{Budget, OutOfBudget, Quota, Reason};

use misses::MissSearch;
use proofs::Proofs;
use tries::Try;

/// What becomes of a list of suspects.
pub(crate) enum Settled<Witness> {
    /// No job misses, and this is the last step that it took to show that.
    Cleared(Reason),
    /// A search has found a miss, and it has been replayed.
    Refuted(Witness),
    Open,
}

/// Tries the quick proofs, a short search for a miss, the other proofs, and then a long search.
pub(crate) fn settle<S: Suspects>(suspects: &S, budget: Budget) -> Settled<S::Witness> {
    let mut proofs = Proofs::new(suspects, budget.states);
    if let Clearance::Cleared(step) = proofs.go_on(Try::Medium) {
        return Settled::Cleared(step);
    }
    let mut search = MissSearch::new(suspects, Quota(budget.scenarios));
    if let Some(witness) = search.rank_suspects() {
        return Settled::Refuted(witness);
    }
    if let Ok(Some(witness)) = search.try_closest() {
        return Settled::Refuted(witness);
    }
    if let Clearance::Cleared(step) = proofs.go_on(Try::None) {
        return Settled::Cleared(step);
    }
    match search.run_rounds() {
        Ok(Some(witness)) => Settled::Refuted(witness),
        Ok(None) | Err(OutOfBudget) => Settled::Open,
    }
}
