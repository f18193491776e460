//! The order `best` under a user's scheduler, for tasks and for jobs.
//!
//! Nothing says how such a scheduler uses the order. So a miss rules out only the order that has
//! it.

use std::convert::Infallible;

use ganglab_exact::orders::by_conflicts::{self, Conflict, Judged, MOST_ROWS};
use ganglab_exact::orders::Searched;
use ganglab_model::{Account, Decision, OutOfBudget, Quota, Row, Verdict};

use super::candidate::{scenarios_before_a_search, scenarios_of_a_search};
use crate::finding::{Evidence, Finding};
use crate::widths_and_order::Chosen;

/// Tries the `usual` orders, and then others for as long as the budget pays for them. If none is
/// proven, it keeps the first in which no miss was found.
pub(super) fn search(
    usual: &[Vec<Row>],
    account: &Account,
    decide: impl Fn(&[Row], &mut Quota) -> Result<Decision, OutOfBudget>,
) -> Finding {
    let mut best: Option<(Decision, Vec<Row>)> = None;
    let mut judge = |order: &[Row], scenarios: &mut Quota| {
        let Ok(decision) = scenarios.spend(1).and_then(|()| decide(order, scenarios)) else {
            return Judged::OutOfBudget;
        };
        let passes = decision.verdict == Verdict::Schedulable;
        if passes || (decision == Decision::NO_MISS_FOUND && best.is_none()) {
            best = Some((decision, order.to_vec()));
        }
        if passes {
            return Judged::Passes;
        }
        Judged::Fails(Conflict::of_order(
            order,
            None,
            decision.verdict == Verdict::Unschedulable,
        ))
    };
    let rows = usual[0].len();
    let mut scenarios = scenarios_before_a_search(rows, account);
    let passes = |order: &Vec<Row>| matches!(judge(order, &mut scenarios), Judged::Passes);
    let mut searched = Searched::Unknown;
    if !usual.iter().any(passes) && rows <= MOST_ROWS {
        let mut scenarios = scenarios_of_a_search(rows, account);
        let judge = |order: &[Row]| Ok::<_, Infallible>(judge(order, &mut scenarios));
        let Ok(outcome) = by_conflicts::search(usual[0].clone(), judge);
        searched = outcome;
    }
    match best {
        Some((decision, order)) => Finding {
            decision,
            evidence: Evidence::Chosen(Chosen {
                sizes: Vec::new(),
                order,
            }),
        },
        None => Finding::of_order(searched, true),
    }
}
