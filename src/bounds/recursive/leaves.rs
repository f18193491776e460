//! The leaves of recursive partitioning, and the response times of the tasks in them.

use fixedbitset::FixedBitSet;

use ganglab_model::{with_ranks, OutOfBudget, Quota, Rank, Task, Time};

use crate::cost::TASKS_PER_SLOW_UNIT;
use crate::one_gang::{busy_window, Jittered};
use crate::response_time::window::ResponseWindow;

/// The tasks that one word of a set holds.
const TASKS_PER_WORD: usize = 64;
/// The words of sets of tasks that one unit of budget pays for.
const WORDS_PER_UNIT: usize = 1024;

/// Some adjacent processors, which run one job at a time.
#[derive(Debug, Clone)]
pub(super) struct Leaf {
    pub first: u32,
    pub size: u32,
    pub members: Vec<Member>,
}

/// A task with the threads that it has in one leaf.
#[derive(Debug, Clone, Copy)]
pub(super) struct Member {
    pub task: Rank,
    pub threads: u32,
}

pub(super) enum Responses {
    /// By rank, the bound of each task that is in a leaf.
    AllPass(Vec<Option<Time>>),
    SomeFails,
}

/// Bounds the tasks that are in a leaf, from the highest down.
///
/// An interfering task has the jitter R − C, unless it is *nested* and *direct*. It is nested if
/// every task that interferes with it also interferes with the task under test. It is direct if
/// every task that interferes with it is nested in it.
pub(super) fn response_times(
    tasks: &[Task],
    leaves: &[Leaf],
    quota: &mut Quota,
) -> Result<Responses, OutOfBudget> {
    quota.spend(cost_of_interferers(tasks.len(), leaves))?;
    let interferers = interferers(tasks.len(), leaves);
    let mut is_direct = vec![true; tasks.len()];
    let mut responses: Vec<Option<Time>> = vec![None; tasks.len()];
    let mut above = Vec::new();
    for (k, task) in with_ranks(tasks) {
        let Some(own) = &interferers[k] else {
            continue;
        };
        above.clear();
        for i in own.ones().map(Rank::new) {
            let interferer = &tasks[i];
            let is_nested = interferers[i]
                .as_ref()
                .is_none_or(|theirs| theirs.is_subset(own));
            is_direct[k] &= is_nested;
            let jitter = if is_nested && is_direct[i] {
                0
            } else {
                responses[i].unwrap_or(interferer.deadline) - interferer.wcet
            };
            above.push(Jittered {
                task: interferer,
                jitter,
            });
        }
        quota.spend(cost_of_sets(above.len(), tasks.len()))?;
        match busy_window(task, task.wcet, above.iter().copied(), quota)? {
            ResponseWindow::Passes(response) => responses[k] = Some(response),
            ResponseWindow::NonePasses => return Ok(Responses::SomeFails),
        }
    }
    Ok(Responses::AllPass(responses))
}

/// For each of `count` tasks that is in a leaf, the ranks above it that share one with it.
fn interferers(count: usize, leaves: &[Leaf]) -> Vec<Option<FixedBitSet>> {
    let mut interferers: Vec<Option<FixedBitSet>> = vec![None; count];
    for leaf in leaves {
        let mut members = FixedBitSet::with_capacity(count);
        members.extend(leaf.members.iter().map(|member| member.task.index()));
        for k in members.ones().map(Rank::new) {
            let own = interferers[k].get_or_insert_with(|| FixedBitSet::with_capacity(count));
            own.union_with(&members);
            own.remove_range(k.index()..);
        }
    }
    interferers
}

fn cost_of_interferers(tasks: usize, leaves: &[Leaf]) -> usize {
    let mut cost = tasks / TASKS_PER_SLOW_UNIT;
    for leaf in leaves {
        cost += 1 + cost_of_sets(leaf.members.len(), tasks);
    }
    cost
}

/// The cost of going over some sets, each with a bit for every task.
fn cost_of_sets(sets: usize, tasks: usize) -> usize {
    sets * tasks.div_ceil(TASKS_PER_WORD) / WORDS_PER_UNIT
}
