//! Users' own schedulers.

mod audits;
mod campaigns;
mod faults;
mod verdicts;

use crate::support::{project, Sandbox};

/// The anomaly of plain Gang in the paper, as periodic tasks.
const ANOMALY: &str = "m,width,wcet,deadline,period\n2,1,3,3,4\n2,2,1,4,4\n2,1,2,2,4\n";

/// Plain Gang as a command.
const COMMAND: &str = r#"
import json, sys
for line in sys.stdin:
    call, run = json.loads(line), []
    free = call["m"] - call["args"].get("spare", 0)
    for position, job in enumerate(call["jobs"]):
        if job["width"] <= free:
            free -= job["width"]
            run.append(job if position % 2 else position)
    print(json.dumps({"run": run, "memory": len(call["tasks"])}), flush=True)
"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with(&[("anomaly.csv", ANOMALY), ("command.py", COMMAND)]);
    for file in [
        "tests/cases/schedulers/schedulers.py",
        "tests/cases/schedulers/sets.csv",
        "examples/schedulers/paper.py",
        "examples/schedulers/beyond.py",
    ] {
        sandbox.write(file.rsplit('/').next().unwrap(), project(file));
    }
    sandbox
}

/// The flags for some functions of a file.
fn flags(file: &str, functions: &str) -> String {
    String::from_iter(
        functions
            .split(' ')
            .map(|function| format!(" --scheduler {file}:{function}")),
    )
}

/// The arguments of the last command in a text.
fn last_command(text: &str) -> String {
    let command = text
        .lines()
        .rev()
        .find_map(|line| line.strip_prefix("  ganglab "));
    command
        .unwrap_or_else(|| panic!("{text}"))
        .replace('\'', "")
}
