//! The phasings that are tried, against a list of those that occur.

use std::collections::HashSet;

use num_bigint::BigInt;

use ganglab_model::prelude::*;
use ganglab_model::{
    hyperperiod, NonPreemptiveTasks, Preemption, Priority, Rank, Task, TaskSet, Time, MAX_TIME,
};

use super::moves::Moves;
use super::reachable::{instants_with, Reachable, Rounding};
use super::simulator::Phasing;
use crate::draws::Draws;

/// Without preemption, every task affects every other.
fn any_tasks(periods: &[Time], draws: &mut Draws) -> NonPreemptiveTasks {
    let count = draws.between(2, 5);
    let task = |_| {
        let period = draws.one_of(periods);
        Task::new(1, period).with_offset(draws.between(0, period))
    };
    let set = TaskSet::new(1, (0..count).map(task).collect()).unwrap();
    NonPreemptiveTasks::new(&set, Priority::FILE, Preemption::NonPreemptive).unwrap()
}

fn phasing_at(tasks: &[Task], instant: &BigInt) -> Phasing {
    let phase = |task: &Task| {
        let since_release = Time::try_from((instant - task.offset) % task.period).unwrap();
        (task.period - since_release) % task.period
    };
    tasks.iter().map(phase).collect()
}

#[test]
fn the_reachable_phasings_are_those_of_the_releases_in_a_hyperperiod() {
    let draws = &mut Draws::of("reachable");
    for _ in 0..500 {
        let tasks = &any_tasks(&[4, 6, 7, 8, 9, 10, 12, 15, 18], draws).tasks;
        let target = Rank::new(draws.position(tasks.len()));
        let Task { offset, period, .. } = tasks[target];
        let releases = (0..hyperperiod(tasks).unwrap() / period)
            .map(|job| BigInt::from(offset + (job + 10) * period));
        let occurring = HashSet::<Phasing>::from_iter(releases.map(|at| phasing_at(tasks, &at)));

        let reachable = Reachable::new(tasks, target);
        assert_eq!(reachable.count, occurring.len() as f64, "{tasks:?}");
        for phasing in &occurring {
            let mut rounded = phasing.clone();
            reachable.round(
                &mut rounded,
                draws.one_of(&[Rounding::Nearest, Rounding::Earlier]),
            );
            assert_eq!(&rounded, phasing, "{tasks:?}");
        }
    }
}

#[test]
fn every_phasing_that_is_tried_occurs_at_the_instant_that_is_given_for_it() {
    const SMALL: &[Time] = &[4, 6, 7, 8, 9, 10, 12, 15, 18, 360, 1001];
    const LARGE: &[Time] = &[1 << 40, 3 << 38, 1_000_000_007, MAX_TIME - 1, MAX_TIME];
    let draws = &mut Draws::of("moves");
    for _ in 0..500 {
        let model = any_tasks(draws.one_of(&[SMALL, LARGE]), draws);
        let target = Rank::new(draws.position(model.tasks.len()));
        let moves = Moves::new((&model).into(), target);
        let start = draws.one_of(&[Moves::anywhere, Moves::all_aligned]);
        let mut phasing = start(&moves, draws);
        for _ in 0..30 {
            let instant = instants_with(&model.tasks, &phasing).first_from(MAX_TIME.into());
            assert_eq!(phasing_at(&model.tasks, &instant), phasing, "{model:?}");
            assert_eq!(phasing[target], 0);
            moves.change(&mut phasing, draws);
        }
    }
}
