//! Each analytical test against the exact tests, with every bound and shortcut switched off.
//!
//! Tiny sets hide faults. These have periods in the hundreds, very wide and very narrow tasks
//! together, and wcets that are as large as the test under attack allows.

use ganglab_bounds::{optimal, Bound, BOUNDS};
use ganglab_generate::{between, Random};
use ganglab_model::prelude::*;
use ganglab_model::{
    Account, AnyTasks, Budget, Policy, PreemptiveTasks, Priority, Quota, Rank, Rule, Task, TaskSet,
    Time, Verdict,
};
use ganglab_reference as reference;
use ganglab_reference::pick;

use crate::kernel::{Kernel, Mode, Outcome, Run};
use crate::{non_preemptive, sporadic};

/// The width, wcet and period of tasks that miss under EDF on 12 processors, although the unguarded
/// rule of `dong-liu` accepts them. Such sets are too rare to draw, so half of the attacks start
/// near this one.
const NEAR_A_FLAW: [(u32, Time, Time); 4] =
    [(9, 47, 133), (1, 58, 103), (1, 33, 133), (3, 76, 129)];
fn budget() -> Budget {
    Budget::default()
        .with_jobs(20_000)
        .with_scenarios(150)
        .with_states(0)
}

fn perturbed(random: &mut Random) -> TaskSet {
    let scale = between(random, 1, 6);
    let mut task = |(width, wcet, period): (u32, Time, Time)| {
        let mut near =
            |time: Time| between(random, time * scale * 99 / 100, time * scale * 101 / 100);
        let task = Task::new(near(wcet), near(period)).with_width(width);
        task.with_offset(between(random, 0, task.period))
    };
    TaskSet::new(12, NEAR_A_FLAW.map(&mut task).to_vec()).unwrap()
}

fn drawn(random: &mut Random) -> TaskSet {
    let processors = pick(random, &[8, 12, 16, 64]);
    let shortest = between(random, 200, 700);
    let constrained = between(random, 0, 3) == 0;
    let count = between(random, 3, 5);
    let task = |_| {
        let from_the_end = between(random, 1, 4) as u32;
        let width = pick(
            random,
            &[from_the_end, from_the_end, processors - from_the_end],
        );
        let period = between(random, shortest, shortest * 7 / 5);
        let deadline = if constrained {
            between(random, period / 2, period)
        } else {
            period
        };
        let task = Task::new(between(random, 1, deadline), period)
            .with_width(width)
            .with_deadline(deadline);
        task.with_offset(between(random, 0, period))
    };
    TaskSet::new(processors, (0..count).map(task).collect()).unwrap()
}

/// The set with all wcets scaled to the edge of what is accepted, if anything is.
fn at_the_edge(set: &TaskSet, accepts: &impl Fn(&TaskSet) -> bool) -> Option<TaskSet> {
    const WHOLE: Time = 1024;
    let scaled = |parts: Time| {
        let scale =
            |task: &Task| task.with_wcet((task.wcet * parts / WHOLE).clamp(1, task.deadline));
        TaskSet::new(set.processors(), set.tasks().iter().map(scale).collect()).unwrap()
    };
    let mut accepted = 0;
    let mut rejected = 2 * WHOLE;
    while rejected - accepted > 1 {
        let middle = accepted.midpoint(rejected);
        if accepts(&scaled(middle)) {
            accepted = middle;
        } else {
            rejected = middle;
        }
    }
    Some(scaled(accepted)).filter(accepts)
}

/// Whether the test of this name refutes a set, without asking any bound.
fn refutes(claim: &str, set: &TaskSet, priority: Priority) -> bool {
    let preemptive = &reference::preemptive_tasks(set, priority);
    let without_preemption = |rule: Rule| {
        let problem = reference::non_preemptive_tasks(set, priority);
        let decided = non_preemptive::sporadic::decide(&problem, rule, &Account::new(budget()));
        decided.decision.verdict == Verdict::Unschedulable
    };
    match claim {
        "sporadic" => misses_with_preemption(preemptive, Rule::Skip, Mode::Skip),
        "sporadic-limited" => misses_with_preemption(preemptive, Rule::Stop, Mode::Stop),
        "np-sporadic" => without_preemption(Rule::Skip),
        "np-sporadic-limited" => without_preemption(Rule::Stop),
        "optimal" => {
            optimal::verdict(preemptive, &mut Quota::unlimited()) == Ok(Verdict::Unschedulable)
        }
        other => panic!("no attack on a claim to cover {other}"),
    }
}

fn misses_with_preemption(problem: &PreemptiveTasks, rule: Rule, mode: Mode) -> bool {
    let count = problem.tasks.len();
    let periodic = Kernel::best().run(
        &[Run::of(problem, count)],
        mode,
        budget().jobs,
        &Account::default(),
    );
    let sporadic =
        sporadic::without_bounds(problem, rule, Rank::all(count), &Account::new(budget())).decision;
    matches!(periodic[0], Outcome::Miss(_)) || sporadic.verdict == Verdict::Unschedulable
}

/// The accepted sets that refute the claim.
fn attack(claim: &str, priority: Priority, accepts: impl Fn(&TaskSet) -> bool) -> Vec<TaskSet> {
    const SETS: usize = 1000;
    let random = &mut reference::random("attacks on bounds");
    let sets = (0..SETS).map(|index| {
        if index % 2 == 0 {
            perturbed(random)
        } else {
            drawn(random)
        }
    });
    let mut accepted: Vec<TaskSet> = sets.filter_map(|set| at_the_edge(&set, &accepts)).collect();
    assert!(
        accepted.len() > SETS * 3 / 4,
        "only {} sets were accepted",
        accepted.len()
    );
    accepted.retain(|set| refutes(claim, set, priority));
    accepted
}

fn is_accepted_by(bound: &Bound, set: &TaskSet, priority: Priority) -> bool {
    let problem = AnyTasks::new(set, Policy::from(priority), bound.description.preemption).unwrap();
    bound
        .analyse(&problem, &ganglab_reference::account_of_jobs(u64::MAX))
        .unwrap()
        .accepted
}

#[test]
fn no_bound_accepts_a_set_that_the_exact_tests_refute_without_bounds() {
    for bound in BOUNDS {
        for priority in ["dm", "edf"].map(|name| name.parse().unwrap()) {
            if !bound.description.orders.allow(Priority::is_fixed(priority)) {
                continue;
            }
            let accepts = |set: &TaskSet| is_accepted_by(bound, set, priority);
            let refuted = attack(bound.description.implies[0], priority, accepts);
            assert!(
                refuted.is_empty(),
                "{}/{priority}: {:?}",
                bound.description.name,
                refuted[0]
            );
        }
    }
}

#[test]
fn the_same_attack_breaks_np_rta_lp_if_jobs_run_two_ticks_longer_than_it_is_told() {
    let bound = BOUNDS
        .iter()
        .find(|bound| bound.description.name == "np-rta-lp");
    let priority = "dm".parse().unwrap();
    let accepts = |set: &TaskSet| {
        let shorter = |task: &Task| task.with_wcet(task.wcet.saturating_sub(2).max(1));
        let told = TaskSet::new(set.processors(), set.tasks().iter().map(shorter).collect());
        is_accepted_by(bound.unwrap(), &told.unwrap(), priority)
    };
    let refuted = attack("np-sporadic", priority, accepts);
    assert!(refuted.len() >= 100, "{}", refuted.len());
}

/// The rule of `dong-liu` without its guard, by listing the subsets.
fn unguarded_rule(set: &TaskSet) -> bool {
    let tasks = set.tasks();
    let processors = set.processors();
    let utilization: f64 = tasks.iter().map(Task::utilization).sum();
    let total = |set: usize| {
        (0..tasks.len())
            .filter(|i| set >> i & 1 == 1)
            .map(|i| tasks[i].width)
            .sum::<u32>()
    };
    tasks.iter().enumerate().all(|(k, task)| {
        let totals = (0..1 << tasks.len())
            .filter(|set| set >> k & 1 == 0)
            .map(total);
        let blocking =
            totals.filter(|&total| total <= processors && total + task.width > processors);
        let share = task.wcet as f64 / task.period as f64;
        let holds = |busy: u32| utilization <= f64::from(busy) * (1.0 - share) + task.utilization();
        task.deadline == task.period && blocking.min().is_none_or(holds)
    })
}

#[test]
fn the_same_attack_breaks_dong_liu_without_its_guard() {
    let refuted = attack("sporadic", Priority::EDF, unguarded_rule);
    assert!(refuted.len() >= 10, "{}", refuted.len());
}
