//! The order `best`, against a trial of every permutation.

use ganglab_generate::{between, Random};
use ganglab_model::prelude::*;
use ganglab_model::{Budget, JobId, Priority, Row, Size, Task, TaskSet, Time, Verdict};
use ganglab_reference::moldable::{moldable_set, scaled};
use ganglab_reference::non_preemptive::light_set;
use ganglab_reference::{pick, random};
use ganglab_simulate::Unrolled;

use crate::prelude::*;
use crate::{choose_order, decide, Explanation, Options, Test};

const PERIODS: [Time; 5] = [4, 6, 8, 12, 24];

fn test(name: &str) -> Test {
    name.parse().unwrap()
}

fn ample() -> Options {
    let budget = Budget::default().with_scenarios(1_000_000);
    Options::default().with_budget(budget)
}

fn permutations(rows: usize) -> Vec<Vec<Row>> {
    let mut orders = vec![Vec::new()];
    for row in Row::all(rows) {
        let insertions = |order: &Vec<Row>| {
            Vec::from_iter(
                (0..=order.len()).map(|at| [&order[..at], &[row], &order[at..]].concat()),
            )
        };
        orders = orders.iter().flat_map(insertions).collect();
    }
    orders
}

/// A set of 3 to `most` tasks, whose load is where the order matters.
fn loaded_set(random: &mut Random, most: u64, periods: &[Time]) -> TaskSet {
    let processors: u64 = pick(random, &[2, 3, 4, 8, 64]);
    let count = between(random, 3, most);
    let is_synchronous = between(random, 0, 2) == 0;
    let mut task = |_| {
        let period = pick(random, periods);
        let width = between(random, 1, (3 * processors).div_ceil(4));
        let wcet = between(
            random,
            1,
            (3 * period * processors / (2 * count * width)).clamp(1, period),
        );
        Task::new(wcet, period)
            .with_width(width as u32)
            .with_bcet(between(random, 1, wcet))
            .with_deadline(between(random, wcet.max(2 * period / 3), period))
            .with_offset(if is_synchronous {
                0
            } else {
                between(random, 0, 2 * period)
            })
    };
    TaskSet::new(processors as u32, (0..count).map(&mut task).collect()).unwrap()
}

/// How often the search itself has decided.
#[derive(Debug, Default)]
struct Tally {
    beyond_the_usual: usize,
    refuted_beyond_optimal: usize,
}

impl Tally {
    /// `name` has `_` in place of its order.
    fn compare(&mut self, set: &TaskSet, name: &str) {
        let options = &ample();
        let [best, given] = ["best", "given"].map(|order| test(&name.replace('_', order)));
        let sets = Vec::from_iter(
            permutations(set.tasks().len())
                .iter()
                .map(|rows| set.with_order(rows)),
        );
        let each = decide(&sets, &[given], options).concat();
        let found = decide([set], &[best], options)[0][0];
        let is_hopeless = decide([&set.without_jitter()], &[test("optimal")], options)
            == [[Verdict::Unschedulable]];
        if each.contains(&Verdict::Schedulable) {
            assert_eq!(found, Verdict::Schedulable, "{best} {set:?}");
            let rows = Vec::from_iter(
                choose_order(set, best, options)
                    .unwrap()
                    .into_iter()
                    .map(Row::new),
            );
            assert_eq!(
                decide([&set.with_order(&rows)], &[given], options),
                [[Verdict::Schedulable]]
            );
            let usual = Vec::from_iter(
                ["dm", "rm", "file", "dkc", "pm", "widest", "slack-width"]
                    .iter()
                    .filter_map(|order| name.replace('_', order).parse().ok()),
            );
            self.beyond_the_usual +=
                usize::from(!decide([set], &usual, options)[0].contains(&Verdict::Schedulable));
        } else if each.contains(&Verdict::Unknown) {
            assert!(
                found == Verdict::Unknown || (is_hopeless && found == Verdict::Unschedulable),
                "{best} {set:?}"
            );
        } else {
            assert_eq!(found, Verdict::Unschedulable, "{best} {set:?}");
            assert_eq!(choose_order(set, best, options), None);
            self.refuted_beyond_optimal += usize::from(!is_hopeless);
        }
    }

    fn assert_at_least(&self, found: usize, refuted: usize) {
        assert!(
            self.beyond_the_usual >= found && self.refuted_beyond_optimal >= refuted,
            "{self:?}"
        );
    }
}

#[test]
fn the_search_from_the_top_agrees_with_every_permutation() {
    let random = &mut random("orders from the top");
    let mut tally = Tally::default();
    for _ in 0..1500 {
        // Some of these hyperperiods are far beyond the first window.
        let periods: &[Time] = pick(random, &[&PERIODS[..], &[5, 6, 7, 8]]);
        let set = loaded_set(random, 5, periods);
        let name = pick(random, &["idling/_", "limited/_", "gang/_", "reclaiming/_"]);
        tally.compare(&set, name);
    }
    tally.assert_at_least(15, 100);
}

#[test]
fn large_times_give_the_same_best_verdict() {
    let random = &mut random("orders with large times");
    let tests = ["idling/best", "limited/best", "np-idling/best"].map(test);
    for _ in 0..300 {
        let set = loaded_set(random, 7, &PERIODS);
        let verdicts = decide([&set, &scaled(&set, 1 << 40)], &tests, &ample());
        assert_eq!(verdicts[0], verdicts[1], "{set:?}");
    }
}

#[test]
fn the_search_by_conflicts_agrees_with_every_permutation() {
    let random = &mut random("orders by conflicts");
    let mut tally = Tally::default();
    for round in 0..1500 {
        let set = match round % 2 {
            0 => loaded_set(random, 5, &[8, 12, 24]),
            _ => light_set(random, 4, &PERIODS, true),
        };
        let name = pick(random, &["np-idling/_", "np-limited/_", "np-gang/_"]);
        tally.compare(&set, name);
    }
    tally.assert_at_least(10, 100);
}

#[test]
fn an_order_for_sporadic_tasks_agrees_with_every_permutation() {
    let random = &mut random("sporadic orders");
    let mut tally = Tally::default();
    for _ in 0..150 {
        let set = loaded_set(random, 4, &[4, 5, 6]);
        let name = pick(
            random,
            &["sporadic/_", "np-sporadic/_", "np-sporadic-limited/_"],
        );
        tally.compare(&set, name);
    }
    tally.assert_at_least(0, 20);
}

#[test]
fn an_order_with_a_choice_of_widths_agrees_with_every_permutation() {
    let random = &mut random("orders and widths");
    let names = [
        "gang/_/fit-fastest",
        "limited/_/fit-widest",
        "idling/_/malleable",
        "np-gang/_/fit-widest",
        "idling/_/min-area",
        "idling/_/best",
        "np-idling/_/best",
    ];
    let mut tally = Tally::default();
    for _ in 0..700 {
        let set = moldable_set(random, 4, &PERIODS[1..], false);
        tally.compare(&set, pick(random, &names));
    }
    tally.assert_at_least(5, 50);
}

#[test]
fn each_frame_has_a_place_of_its_own_in_the_order() {
    let random = &mut random("orders of frames");
    let mut tally = Tally::default();
    for _ in 0..1200 {
        let rigid = loaded_set(random, 4, &[4, 6, 12]);
        let mut tasks = Vec::from_iter(rigid.tasks().iter().map(|task| (*task, vec![task.size()])));
        let second = Size::new(
            between(random, 1, rigid.processors().into()) as u32,
            tasks[0].0.wcet,
        );
        tasks[0].1.push(second);
        let set = TaskSet::framed(rigid.processors(), tasks).unwrap();
        tally.compare(&set, pick(random, &["idling/_", "gang/_", "np-gang/_"]));
    }
    tally.assert_at_least(1, 80);
}

#[test]
fn a_bound_finds_an_order_that_it_accepts_and_refutes_nothing() {
    let random = &mut random("orders of bounds");
    let options = &ample();
    let [mut possible, mut found, mut by_dm] = [0; 3];
    for _ in 0..600 {
        let set = loaded_set(random, 4, &[20, 30, 50, 100]);
        let name = pick(random, &["rta", "rta-lee", "rta-lp", "npg", "np-rta-lp"]);
        let [best, given, dm] =
            ["best", "given", "dm"].map(|order| test(&format!("{name}/{order}")));
        let sets = Vec::from_iter(
            permutations(set.tasks().len())
                .iter()
                .map(|rows| set.with_order(rows)),
        );
        let is_possible = decide(&sets, &[given], options)
            .concat()
            .contains(&Verdict::Schedulable);
        let verdicts = &decide([&set], &[best, dm], options)[0];
        assert_ne!(verdicts[0], Verdict::Unschedulable);
        let [is_found, is_by_dm] = [0, 1].map(|test| verdicts[test] == Verdict::Schedulable);
        assert!(
            is_by_dm <= is_found && is_found <= is_possible,
            "{best} {set:?}"
        );
        possible += usize::from(is_possible);
        found += usize::from(is_found);
        by_dm += usize::from(is_by_dm);
    }
    assert!(
        found == possible && found > by_dm + 10,
        "{possible} {found} {by_dm}"
    );
}

#[test]
fn an_order_of_jobs_agrees_with_every_permutation() {
    let random = &mut random("orders of jobs");
    let budget = ample().budget;
    let mut passing = 0;
    for round in 0..600 {
        let (tasks, names): (_, &[&str]) = match round % 3 {
            0 => (
                loaded_set(random, 5, &[8]),
                &[
                    "gang/_",
                    "limited/_",
                    "idling/_",
                    "np-gang/_",
                    "np-idling/_",
                ],
            ),
            1 => (
                light_set(random, 4, &[8], true),
                &["np-gang/_", "np-limited/_"],
            ),
            _ => (
                moldable_set(random, 4, &[8], false),
                &[
                    "gang/_/fit-fastest",
                    "np-gang/_/fit-widest",
                    "idling/_/best",
                ],
            ),
        };
        let Ok(jobs) = Unrolled::of(&tasks, Priority::FILE, JobId::of_set(&tasks, 0..8))
            .ranked
            .to_set()
        else {
            continue;
        };
        let name = pick(random, names);
        let verdict = |set: &_, order| {
            Explanation::of_jobs(set, test(&name.replace('_', order)), budget)
                .unwrap()
                .verdict()
        };
        let passes = permutations(jobs.jobs().len())
            .iter()
            .any(|rows| verdict(&jobs.with_order(rows), "given") == Verdict::Schedulable);
        let expected = if passes {
            Verdict::Schedulable
        } else {
            Verdict::Unschedulable
        };
        assert_eq!(verdict(&jobs, "best"), expected, "{name} {jobs:?}");
        passing += usize::from(passes);
    }
    assert!((100..560).contains(&passing), "{passing}");
}

#[test]
fn a_small_budget_loses_verdicts_and_changes_none() {
    let random = &mut random("orders on a budget");
    let tests = ["idling/best", "gang/best", "limited/best", "np-gang/best"].map(test);
    let mut lost = 0;
    for _ in 0..300 {
        let set = loaded_set(random, 6, &PERIODS);
        let budget = Budget::default()
            .with_jobs(between(random, 1, 400))
            .with_scenarios(between(random, 1, 20));
        let hurried = &decide([&set], &tests, &Options::default().with_budget(budget))[0];
        for (hurried, full) in hurried.iter().zip(&decide([&set], &tests, &ample())[0]) {
            assert!(hurried == full || *hurried == Verdict::Unknown, "{set:?}");
            lost += usize::from(hurried != full);
        }
    }
    assert!(lost > 20, "{lost}");
}

#[test]
fn the_best_order_and_widths_accept_all_that_either_does_alone_at_any_budget() {
    let random = &mut random("best of both");
    let orders = Priority::usual().filter(|priority| priority.is_fixed());
    let mut suffixes = Vec::from_iter(orders.map(|order| format!("{order}/best")));
    suffixes.extend(["min-width", "min-time", "min-area"].map(|rule| format!("best/{rule}")));
    let mut only_by_one_order = 0;
    for _ in 0..1500 {
        let set = moldable_set(random, 6, &PERIODS, false);
        let family = pick(
            random,
            &["idling", "limited", "gang", "np-idling", "np-gang", "rta"],
        );
        let mut options = Options::default();
        options.budget.scenarios = pick(random, &[0, 3, 30, 150, 600]);
        options.budget.jobs = pick(random, &[50, 2000, 100_000]);
        options.budget.states = pick(random, &[0, 2000]);
        let alone = Vec::from_iter(
            suffixes
                .iter()
                .map(|suffix| test(&format!("{family}/{suffix}"))),
        );
        let verdicts = decide([&set], &alone, &options).swap_remove(0);
        if !verdicts.contains(&Verdict::Schedulable) {
            continue;
        }
        let both = test(&format!("{family}/best/best"));
        assert_eq!(
            decide([&set], &[both], &options),
            [[Verdict::Schedulable]],
            "{both} {set:?}"
        );
        assert!(
            choose_order(&set, both, &options).is_some(),
            "{both} {set:?}"
        );
        let by_rules = &verdicts[verdicts.len() - 3..];
        only_by_one_order += usize::from(!by_rules.contains(&Verdict::Schedulable));
    }
    assert!(only_by_one_order > 10, "{only_by_one_order}");
}
