//! Each step alone, against a plain explorer and a plain simulator that go tick by tick.

use ganglab_generate::{between, Random};
use ganglab_model::prelude::*;
use ganglab_model::{Account, Budget, Priority, Quota, Task, TaskSet, Time, MAX_TIME};
use ganglab_reference::non_preemptive::light_set;
use ganglab_reference::np_sporadic::{self, can_miss};
use ganglab_reference::{non_preemptive_tasks, pick, random, ORDERS};

use super::*;

const RULES: [Rule; 2] = [Rule::Skip, Rule::Stop];

fn order(random: &mut Random) -> Priority {
    let any = pick(random, &ORDERS);
    pick(random, &[any, "edf"]).parse().unwrap()
}

fn scaled(set: &TaskSet, factor: Time) -> TaskSet {
    let task = |task: &Task| ganglab_reference::scaled(task, factor).with_offset(0);
    TaskSet::new(set.processors(), set.tasks().iter().map(task).collect()).unwrap()
}

fn searched(problem: &NonPreemptiveTasks, rule: Rule, scenarios: u64) -> Option<MissingRun> {
    let mut search = BlockingSearch::new(problem, rule);
    let jobs = search.next_miss(&mut Quota::of(scenarios)).ok()?;
    let run = MissingRun::replay(problem, rule, jobs);
    assert!(run.is_some(), "a find does not replay: {problem:?}");
    run
}

fn explored(problem: &NonPreemptiveTasks, rule: Rule) -> Option<MissingRun> {
    match explore(problem.into(), rule, &mut Quota::unlimited()) {
        Ok(Explored::NoMiss) => None,
        Ok(Explored::Miss(jobs)) => Some(MissingRun::replay(problem, rule, jobs).unwrap()),
        Ok(Explored::TooLarge) | Err(OutOfBudget) => panic!("{problem:?}"),
    }
}

fn assert_misses(problem: &NonPreemptiveTasks, rule: Rule, run: &MissingRun) {
    np_sporadic::assert_misses(problem, rule, &run.jobs, run.late);
}

#[test]
fn the_exploration_and_the_search_each_agree_with_a_plain_explorer() {
    let random = &mut random("np-sporadic");
    let mut misses = 0;
    let mut found = 0;
    for _ in 0..1500 {
        let set = light_set(random, 4, &[3, 4, 5, 6, 7, 9], false);
        let problem = &non_preemptive_tasks(&set, order(random));
        let rule = pick(random, &RULES);
        let expected = can_miss(problem, rule);
        let by_exploration = explored(problem, rule);
        let by_search = searched(problem, rule, 1000);
        assert_eq!(by_exploration.is_some(), expected, "{problem:?} {rule:?}");
        misses += usize::from(expected);
        // An overloaded group may miss only after more jobs than the search plans.
        let by_search = by_search
            .or_else(|| one_at_a_time::miss(problem, rule, &mut Quota::of(100_000)).ok()?);
        found += usize::from(by_search.is_some());
        for run in by_exploration.into_iter().chain(by_search) {
            assert!(expected);
            assert_misses(problem, rule, &run);
            assert_misses(problem, rule, &shortened(problem, rule, run));
        }
    }
    assert!((200..1200).contains(&misses), "{misses}");
    // The others mostly need long runs, which only the exploration finds.
    assert!(found * 100 >= misses * 95, "{found} of {misses}");
}

/// A set that misses, but no longer does if the deadline of one task is a tick longer. Such misses
/// are the hardest to find.
fn barely_missing(random: &mut Random, priority: Priority, rule: Rule) -> Option<TaskSet> {
    let set = light_set(random, 5, &[6, 8, 9, 10, 12, 15, 20], false);
    let misses = |set: &TaskSet| explored(&non_preemptive_tasks(set, priority), rule).is_some();
    if set.tasks().len() < 3 || misses(&set) {
        return None;
    }
    let mut tasks = set.tasks().to_vec();
    let row = between(random, 0, tasks.len() as u64 - 1) as usize;
    while tasks[row].deadline > tasks[row].wcet {
        tasks[row].deadline -= 1;
        let tighter = TaskSet::new(set.processors(), tasks.clone()).unwrap();
        if misses(&tighter) {
            return Some(tighter);
        }
    }
    None
}

#[test]
fn the_search_finds_the_closest_misses_at_any_size_of_a_tick() {
    let random = &mut random("np-sporadic recall");
    let factors = [1, 1000, MAX_TIME / 200];
    let sets = 600;
    let mut found = [0; 3];
    let mut drawn = 0;
    while drawn < sets {
        let priority = pick(random, &["file", "dm", "widest", "edf"]);
        let priority: Priority = priority.parse().unwrap();
        let rule = pick(random, &RULES);
        let Some(set) = barely_missing(random, priority, rule) else {
            continue;
        };
        drawn += 1;
        for (count, factor) in found.iter_mut().zip(factors) {
            let problem = &non_preemptive_tasks(&scaled(&set, factor), priority);
            *count += usize::from(searched(problem, rule, Budget::default().scenarios).is_some());
        }
    }
    println!("of {sets} close misses, scaled by {factors:?}, the search finds {found:?}");
    assert!(found.iter().all(|count| count * 100 >= sets * 97));
}

#[test]
fn where_no_two_tasks_fit_together_their_worst_case_shows_every_miss() {
    let random = &mut random("np-sporadic alone");
    let mut misses = 0;
    for _ in 0..3000 {
        let light = light_set(random, 4, &[5, 7, 8, 11, 14, 20], false);
        let wide = |task: &Task| task.with_width(task.width + 6);
        let set = TaskSet::new(13, light.tasks().iter().map(wide).collect()).unwrap();
        let problem = &non_preemptive_tasks(&set, order(random));
        let rule = pick(random, &RULES);
        let run = one_at_a_time::miss(problem, rule, &mut Quota::of(100_000)).unwrap_or(None);
        assert_eq!(run.is_some(), explored(problem, rule).is_some(), "{set:?}");
        if let Some(run) = run {
            assert_misses(problem, rule, &run);
            misses += 1;
        }
    }
    assert!((500..2500).contains(&misses), "{misses}");
}

/// 8 to 20 tasks with periods from 10^4 to 10^6, and no wcet that alone blocks a task for too long.
fn realistic(random: &mut Random) -> TaskSet {
    let processors = pick(random, &[8, 16]);
    let count = between(random, 8, 20);
    let percent = between(random, 20, 70);
    let longest = pick(random, &[3000, 6000, 9000]);
    let task = |_| {
        let magnitude = pick(random, &[10_000, 10_000, 100_000]);
        let period = between(random, magnitude, 10 * magnitude);
        let widest = pick(random, &[processors / 2, processors - 1]);
        let width = between(random, 1, widest);
        let mean = period * processors * percent / (100 * count * width);
        let wcet = between(random, 2, 2 * mean).min(between(random, longest, 2 * longest));
        let task = Task::new(wcet.min(period / 2), period);
        task.with_width(width as u32).with_bcet(task.wcet / 2)
    };
    TaskSet::new(processors as u32, (0..count).map(task).collect()).unwrap()
}

/// Of some realistic sets, how many the search refutes with the default budget, and how many with
/// so many times that.
fn refuted_realistic_sets(sets: usize, times: u64) -> (usize, usize) {
    let random = &mut random("np-sporadic realistic");
    let budget = Budget::default();
    let mut by_default = 0;
    let mut by_more = 0;
    for _ in 0..sets {
        let priority = pick(random, &["dm", "edf"]).parse().unwrap();
        let problem = &non_preemptive_tasks(&realistic(random), priority);
        let rule = pick(random, &RULES);
        if let Some(run) = decide(problem, rule, &Account::new(budget)).witness {
            assert!(run.jobs.len() <= 100, "{}", run.jobs.len());
            assert_misses(problem, rule, &run);
            by_default += 1;
            by_more += 1;
        } else if searched(problem, rule, times * budget.scenarios).is_some() {
            by_more += 1;
        }
    }
    println!(
        "of {sets} realistic sets {by_default} miss, and {by_more} at {times} times the budget"
    );
    (by_default, by_more)
}

#[test]
fn on_realistic_sets_a_larger_budget_finds_little_more() {
    let (by_default, by_more) = refuted_realistic_sets(100, 5);
    assert!(by_default >= 20 && by_default * 100 >= by_more * 95);
}

#[test]
#[ignore = "a measurement that takes a minute"]
fn on_many_realistic_sets_a_much_larger_budget_finds_little_more() {
    let (by_default, by_more) = refuted_realistic_sets(500, 25);
    assert!(by_default * 100 >= by_more * 95);
}

fn set_of(processors: u32, tasks: &[(u32, Time, Time, Time)]) -> NonPreemptiveTasks {
    let task = |&(width, wcet, deadline, period): &(u32, Time, Time, Time)| {
        let task = Task::new(wcet, period).with_width(width);
        task.with_deadline(deadline)
    };
    let set = TaskSet::new(processors, tasks.iter().map(task).collect()).unwrap();
    non_preemptive_tasks(&set, Priority::FILE)
}

#[test]
fn narrow_jobs_slip_in_one_after_another_only_under_the_skipping_rule() {
    let narrow = (1, 1000, 100_000, 100_000);
    let problem = &set_of(2, &[(2, 10, 3000, 100_000), narrow, narrow, narrow, narrow]);
    let run = decide(problem, Rule::Skip, &Account::default())
        .witness
        .unwrap();
    assert_misses(problem, Rule::Skip, &run);
    assert_eq!(run.jobs.len(), 4, "three narrow jobs are enough: {run:?}");
    assert_eq!(
        decide(problem, Rule::Stop, &Account::default()).witness,
        None
    );
}

#[test]
fn a_wide_job_above_blocks_the_walk_only_under_the_limited_rule() {
    let wide = (4, 10, 100_000, 100_000);
    let long = (1, 5000, 100_000, 100_000);
    let problem = &set_of(4, &[wide, (1, 10, 3000, 100_000), long]);
    let run = decide(problem, Rule::Stop, &Account::default())
        .witness
        .unwrap();
    assert_misses(problem, Rule::Stop, &run);
    assert_eq!(
        decide(problem, Rule::Skip, &Account::default()).witness,
        None
    );
}

#[test]
fn the_largest_times_and_platforms_give_true_runs() {
    let random = &mut random("np-sporadic limits");
    let budget = Budget::default()
        .with_jobs(10_000)
        .with_scenarios(300)
        .with_states(1000);
    let mut misses = 0;
    for _ in 0..200 {
        let count = between(random, 1, 6);
        let task = |_| {
            let period = pick(random, &[MAX_TIME, MAX_TIME - 1, MAX_TIME / 3]);
            let wcet = pick(random, &[1, period / 7, period / 3, period]);
            Task::new(wcet, period).with_width(pick(random, &[1, 5000, 16_384]))
        };
        let set = TaskSet::new(16_384, (0..count).map(task).collect()).unwrap();
        let problem = &non_preemptive_tasks(&set, order(random));
        let Decided { decision, witness } =
            decide(problem, pick(random, &RULES), &Account::new(budget));
        let is_settled_by_a_run = witness.is_some() || decision == Decision::UNKNOWN;
        assert!(is_settled_by_a_run || overloaded(problem), "{set:?}");
        for (id, _) in witness.iter().flat_map(|run| &run.jobs) {
            assert!(id.release <= ganglab_model::HORIZON, "{set:?}");
        }
        misses += usize::from(witness.is_some());
    }
    assert!(misses >= 50, "{misses}");
}
