//! One analytical test as a command that reads JSON lines. `mutants.py` builds it from an altered
//! copy of `src/bounds`.
#![allow(dead_code, unused)]

mod bounds;
mod error;
mod model;

use model::{AnyTasks, Task, TaskSet};

/// The work that one analysis may take.
const WORK: u64 = 1_000_000;
/// Offset, width, bcet, wcet, deadline and period.
const NUMBERS_PER_TASK: usize = 6;

fn main() {
    let test = std::env::args().nth(1).expect("a test, such as rta/dm");
    let (name, order) = test.split_once('/').expect("a name and an order");
    let priority = order.parse().expect("a priority order");
    let bound = bounds::BOUNDS
        .iter()
        .find(|bound| bound.description.name == name)
        .expect("an analytical test");
    for line in std::io::stdin().lines() {
        let set = task_set(&line.expect("a line of text"));
        let problem = AnyTasks::new(&set, priority, bound.description.preemption);
        let problem = problem.expect("a set without features");
        match bound.analyse(&problem, WORK) {
            Ok(analysis) if analysis.accepted => println!("schedulable"),
            _ => println!("unknown"),
        }
    }
}

/// Reads just the numbers of a line: m, and then those of each task.
fn task_set(line: &str) -> TaskSet {
    let numbers: Vec<u64> = line
        .split(|c: char| !c.is_ascii_digit())
        .filter_map(|word| word.parse().ok())
        .collect();
    let processors = numbers[0] as u32;
    let tasks = numbers[1..].chunks(NUMBERS_PER_TASK).map(task).collect();
    TaskSet::new(processors, tasks).expect("a valid set")
}

fn task(numbers: &[u64]) -> Task {
    let &[offset, width, bcet, wcet, deadline, period] = numbers else {
        panic!("a task has {NUMBERS_PER_TASK} numbers");
    };
    Task {
        offset,
        width: width as u32,
        bcet,
        wcet,
        deadline,
        period,
        jitter: 0,
    }
}
