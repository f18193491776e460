//! The leaves of recursive partitioning, and the response times of the tasks in them.

use fixedbitset::FixedBitSet;

use crate::bounds::one_gang::busy_window;
use crate::model::{Quota, Task, Time};

/// The words of sets of tasks that one unit of budget pays for.
const WORDS_PER_UNIT: usize = 1024;

/// Some adjacent processors, which run one job at a time.
#[derive(Debug, Clone)]
pub(super) struct Leaf {
    pub first: u32,
    pub size: u32,
    /// Each task with the threads that it has here.
    pub members: Vec<(usize, u32)>,
}

/// For each task that is in a leaf, the tasks above it that share one with it.
fn rivals(count: usize, leaves: &[Leaf]) -> Vec<Option<FixedBitSet>> {
    let mut rivals: Vec<Option<FixedBitSet>> = vec![None; count];
    for leaf in leaves {
        let mut members = FixedBitSet::with_capacity(count);
        members.extend(leaf.members.iter().map(|member| member.0));
        for k in members.ones() {
            let own = rivals[k].get_or_insert_with(|| FixedBitSet::with_capacity(count));
            own.union_with(&members);
            own.remove_range(k..);
        }
    }
    rivals
}

/// The bound of each task that is in a leaf, unless one of them fails.
pub(super) fn response_times(
    tasks: &[Task],
    leaves: &[Leaf],
    quota: &mut Quota,
) -> Option<Option<Vec<Option<Time>>>> {
    let words = tasks.len().div_ceil(64);
    let cost = |sets: usize| sets * words / WORDS_PER_UNIT;
    quota.spend_or_none(
        leaves
            .iter()
            .map(|leaf| 1 + cost(leaf.members.len()))
            .sum::<usize>()
            + tasks.len() / 16,
    )?;
    let rivals = rivals(tasks.len(), leaves);
    // For each task, whether none reaches it only through a chain of others.
    let mut direct = vec![true; tasks.len()];
    let mut responses: Vec<Option<Time>> = vec![None; tasks.len()];
    let mut above = Vec::new();
    for (k, own) in rivals.iter().enumerate() {
        let Some(own) = own else { continue };
        above.clear();
        for i in own.ones() {
            let nested = rivals[i]
                .as_ref()
                .is_none_or(|theirs| theirs.is_subset(own));
            direct[k] &= nested;
            let delay = responses[i].unwrap_or(tasks[i].deadline) - tasks[i].wcet;
            above.push((&tasks[i], if nested && direct[i] { 0 } else { delay }));
        }
        quota.spend_or_none(cost(above.len()))?;
        responses[k] = busy_window(&tasks[k], tasks[k].wcet, above.iter().copied(), quota)?;
        if responses[k].is_none() {
            return Some(None);
        }
    }
    Some(Some(responses))
}
