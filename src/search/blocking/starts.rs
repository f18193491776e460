//! The plans that a climb starts from. The odds here only affect how soon a miss is found.

use ganglab_model::{with_ranks, Problem, Rank, Rule, Task};

use super::plan::{Instant, JobPlan, Plan, Release};
use crate::draws::Draws;

/// A chance is drawn as so many parts of this.
const PARTS: u64 = 4;

/// What puts a task early in the order of preference.
#[derive(Clone, Copy)]
enum Merit {
    /// It blocks for long.
    Wcet,
    /// It blocks many processors for long.
    Area,
    /// It can soon block again.
    ShortPeriod,
    None,
}

const MERITS: [Merit; 5] = [
    Merit::Wcet,
    Merit::Wcet,
    Merit::Area,
    Merit::ShortPeriod,
    Merit::None,
];

/// The first start: every job is held back, and the longest are called on first.
pub(super) fn longest_first(problem: &Problem, target: Rank) -> Plan {
    let mut preference: Vec<Rank> = Rank::all(problem.tasks.len()).collect();
    preference.sort_by_key(|&rank| std::cmp::Reverse(problem.tasks[rank].wcet));
    Plan::holding_back(problem, target, preference)
}

/// A later start. Some tasks below the target start just before it, some above it are released with
/// it and then as often as they can, and the rest are held back.
pub(super) fn fresh(problem: &Problem, rule: Rule, target: Rank, draws: &mut Draws) -> Plan {
    let preference = preference(problem, draws);
    let mut plan = Plan::holding_back(problem, target, preference);
    let eager_above = draws.between(0, PARTS);
    let eager_below = draws.between(0, PARTS);
    let mut free = problem.processors;
    for &rank in plan.preference.iter().filter(|&&rank| rank != target) {
        let task = &problem.tasks[rank];
        let own = &mut plan.tasks[rank];
        let draw = draws.between(1, PARTS);
        if is_above(problem, rank, target) {
            if draw <= eager_above {
                own.later = Release::AtOnce;
            }
        } else if draw <= eager_below && task.width <= free {
            free -= task.width;
            own.jobs.push(JobPlan::at_wcet(task, Release::At(-1)));
        }
    }
    if rule == Rule::Stop && !draws.one_in(PARTS) {
        shield_a_wide_task(problem, &mut plan, draws);
    }
    plan
}

/// Whether a job of a task is above the target when they are released together.
fn is_above(problem: &Problem, rank: Rank, target: Rank) -> bool {
    let deadline = |rank: Rank| problem.tasks[rank].deadline;
    if problem.fixed {
        rank < target
    } else {
        (deadline(rank), rank) < (deadline(target), target)
    }
}

/// The tasks by one merit, each scaled by a random factor of up to 4.
fn preference(problem: &Problem, draws: &mut Draws) -> Vec<Rank> {
    let merit = draws.one_of(&MERITS);
    let worth = |task: &Task| match merit {
        Merit::Wcet => task.wcet as f64,
        Merit::Area => task.wcet as f64 * f64::from(task.width),
        Merit::ShortPeriod => 1.0 / task.period as f64,
        Merit::None => 1.0,
    };
    let mut ranked: Vec<(f64, Rank)> = with_ranks(&problem.tasks)
        .map(|(rank, task)| (worth(task) * draws.between(256, 1024) as f64, rank))
        .collect();
    ranked.sort_by(|first, second| second.0.total_cmp(&first.0));
    ranked.into_iter().map(|(_, rank)| rank).collect()
}

/// Lets the wider of two tasks wait above the target, where it ends the walk.
fn shield_a_wide_task(problem: &Problem, plan: &mut Plan, draws: &mut Draws) {
    let above: Vec<Rank> = Rank::all(problem.tasks.len())
        .filter(|&rank| is_above(problem, rank, plan.target))
        .collect();
    if above.is_empty() {
        return;
    }
    let first = draws.one_of(&above);
    let second = draws.one_of(&above);
    let rank = std::cmp::max_by_key(first, second, |&rank| problem.tasks[rank].width);
    let with_the_target: Instant = 0;
    let job = JobPlan::at_wcet(&problem.tasks[rank], Release::At(with_the_target));
    plan.tasks[rank].jobs = vec![job];
    plan.shielded = Some(rank);
}
