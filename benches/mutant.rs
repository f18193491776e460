//! One analytical test as a command that reads JSON lines. `mutants.py` builds it from an altered
//! copy of `src/bounds`.
#![allow(dead_code, unused)]

mod bounds;
mod error;
mod model;

use model::{Preemption, PreemptiveTasks, Task, TaskSet};

fn main() {
    let test = std::env::args().nth(1).expect("a test, such as rta/dm");
    let (name, order) = test.split_once('/').expect("a name and an order");
    let bound = bounds::BOUNDS
        .iter()
        .find(|bound| bound.description.name == name)
        .expect("an analytical test");
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let numbers: Vec<u64> = line
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|word| word.parse().ok())
            .collect();
        let task = |n: &[u64]| Task {
            offset: n[0],
            width: n[1] as u32,
            bcet: n[2],
            wcet: n[3],
            deadline: n[4],
            period: n[5],
        };
        let set = TaskSet::new(
            numbers[0] as u32,
            numbers[1..].chunks(6).map(task).collect(),
        )
        .unwrap();
        let problem = PreemptiveTasks::new(&set, order.parse().unwrap(), Preemption::Preemptive);
        let analysis = bound.analyse(&problem.unwrap(), 1_000_000);
        println!(
            "{}",
            if analysis.is_some_and(|analysis| analysis.accepted) {
                "schedulable"
            } else {
                "unknown"
            }
        );
    }
}
