//! One analytical test as a command that reads JSON lines. `mutants.py` builds it from an altered
//! copy of `src/bounds`.

use ganglab_bounds::BOUNDS;
use ganglab_model::{AnyTasks, Priority, Task, TaskSet};
use serde_json::{json, Value};

/// The work that one analysis may take.
const WORK: u64 = 1_000_000;

fn main() {
    let test = std::env::args().nth(1).expect("a test, such as rta/dm");
    let (name, order) = test.split_once('/').expect("a name and an order");
    let priority: Priority = order.parse().expect("a priority order");
    let bound = BOUNDS
        .iter()
        .find(|bound| bound.description.name == name)
        .expect("an analytical test");
    for line in std::io::stdin().lines() {
        let set = task_set(&line.expect("a line of text"));
        let problem = AnyTasks::new(&set, priority.into(), bound.description.preemption);
        let problem = problem.expect("a set that the test takes");
        let Some(analysis) = bound.analyse(&problem, WORK).ok().filter(|own| own.accepted) else {
            println!("unknown");
            continue;
        };
        let mut analysis = analysis.by_row(&problem.rows);
        if name.ends_with("one-gang") {
            let first = set.tasks().iter().map(|task| (0..task.width).collect());
            analysis.processors = first.collect();
        }
        let mut answer = json!({
            "verdict": true,
            "bounds": analysis.responses,
            "processors": analysis.processors,
            "allows": analysis.allows,
        });
        let keys = answer.as_object_mut().expect("an object");
        keys.retain(|_, list| *list != json!([]));
        println!("{answer}");
    }
}

fn task_set(line: &str) -> TaskSet {
    let request: Value = serde_json::from_str(line).expect("a JSON object");
    let number = |object: &Value, key: &str| object[key].as_u64().unwrap_or(0);
    let task = |task: &Value| {
        Task::new(number(task, "wcet"), number(task, "period"))
            .with_offset(number(task, "offset"))
            .with_width(number(task, "width") as u32)
            .with_bcet(number(task, "bcet"))
            .with_deadline(number(task, "deadline"))
            .with_jitter(number(task, "jitter"))
    };
    let tasks = request["tasks"].as_array().expect("a list").iter().map(task);
    TaskSet::new(number(&request, "m") as u32, tasks.collect()).expect("a valid set")
}
