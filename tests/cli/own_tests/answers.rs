//! Users' tests with arguments, wider sets, and answers beyond a verdict.
#![cfg(target_os = "linux")]

use serde_json::json;

use super::support::{campaign, printed, write_script, TASKS};
use crate::support::{objects, rows, total, Sandbox};

const TESTS: &str = r#"
import json, pickle, sys
from fractions import Fraction

def below(tasks, m, k, scale=1, tags=None):
    assert tags in (None, ["a", "b"])
    return sum(task.wcet / task.deadline for task in tasks) * scale < k

def by_deadline(tasks, m, reverse=False):
    order = sorted(range(len(tasks)), key=lambda i: tasks[i].deadline, reverse=reverse)
    shortest = min(task.deadline for task in tasks)
    total = sum(task.wcet for task in tasks)
    density = sum(task.wcet / task.deadline for task in tasks)
    return {"verdict": total <= shortest or density < 0.69, "order": order}

def described(tasks, m):
    for task in pickle.loads(pickle.dumps(tasks)):
        offset, width, bcet, wcet, deadline, period = task
        frames = [(frame.width, frame.wcet, frame.period, frame.wcets) for frame in task.frames]
        assert task._replace(offset=1).jitter == task.jitter
        print(task.name, task.jitter, width, wcet, period, task.wcets, task.bcets, frames)
    return True

def widest(tasks, m):
    bounds = [Fraction(15, 2)] + [float("inf")] * (len(tasks) - 1)
    return {"verdict": True, "widths": [max(task.wcets) for task in tasks], "bounds": bounds}

def silent(tasks, m):
    return True

def twice(tasks, m):
    return {"verdict": True, "order": [0] * len(tasks)}
"#;
const WIDER: &str = "m,name,frame,period,jitter,wcet@1,wcet@3\n\
                     4,cam,2,10,1,,2\n4,cam,1,10,1,6,\n4,net,,20,0,9,4\n";

fn with_table(tests: &str, sets: usize, table: &str) -> Sandbox {
    let config = campaign(tests, sets) + "[custom.ours]\n" + table;
    Sandbox::with(&[
        ("t.py", TESTS),
        ("c.toml", &config),
        ("t.csv", TASKS),
        ("w.csv", WIDER),
    ])
}

fn accepted(sandbox: &Sandbox, test: &str) -> u64 {
    total(
        &rows(&sandbox.read("out/curves.csv")),
        "schedulable",
        |row| row["test"] == test,
    )
}

#[test]
fn a_list_of_arguments_gives_a_test_for_each_value() {
    let table = "python = \"t.py:below\"\nargs = { k = [0.1, 10], scale = 1 }\n\
                 fixed_args = { tags = [\"a\", \"b\"] }\n";
    let sandbox = with_table("\"ours\"", 20, table);
    sandbox.ok("run c.toml --out out");
    assert_eq!(
        ["ours/k=0.1", "ours/k=10"].map(|test| accepted(&sandbox, test)),
        [0, 20]
    );
    assert!(sandbox
        .ok("run out/campaign.toml --out out")
        .err
        .contains(" 0 to compute"));
    let changed = sandbox.read("c.toml").replace("scale = 1", "scale = 1000");
    sandbox.write("c.toml", changed.replace("10]", "10, 1e9]"));
    assert!(sandbox
        .ok("run c.toml --out out")
        .err
        .contains("`ours/k=10` has changed"));
    assert_eq!(
        ["ours/k=10", "ours/k=1000000000.0"].map(|test| accepted(&sandbox, test)),
        [0, 20]
    );
    let check = |test: &str| {
        let checked = sandbox.ok(&format!(
            "check t.csv --config c.toml --test {test} --format csv"
        ));
        Vec::from_iter(rows(&checked.out).iter().map(|row| row["test"].clone()))
    };
    assert_eq!(check("ours").len(), 6);
    assert_eq!(check("ours/k=10/best"), ["ours/k=10/best"; 2]);
    sandbox.refuses(
        "check t.csv --config c.toml --test ours/k=11",
        "did you mean `ours/k=10`",
    );
    sandbox.refuses(
        "audit ours --config c.toml --covers sporadic/dm",
        "audit one of ours/k=0.1",
    );
    sandbox.ok("report out --without ours/k=10");
    let alone = sandbox.read("c.toml").replace("scale = 1000", "scale = 1");
    sandbox.write("c.toml", alone.replace("[\"ours\"]", "[\"ours/k=10\"]"));
    let said = sandbox.ok("run c.toml --out out").err;
    assert!(said.contains("`ours/k=0.1` are from before") && said.contains("partial"));
    assert_eq!(
        ["ours/k=10", "ours/k=1000000000.0"].map(|test| accepted(&sandbox, test)),
        [20, 0]
    );
}

#[test]
fn arguments_that_cannot_be_passed_or_named_are_refused() {
    for (args, words) in [
        ("{ k = [] }", "is an empty list"),
        ("{ k = [\"a b\", \"a/b\"] }", "ends in `/k=a_b`"),
        ("{ k = inf }", "finite numbers"),
        ("{ k = 1979-05-27 }", "finite numbers"),
        ("3", "must be a table"),
    ] {
        let sandbox = with_table(
            "\"ours\"",
            2,
            &format!("python = \"t.py:below\"\nargs = {args}\n"),
        );
        sandbox.refuses("run c.toml --out out", words);
    }
}

#[test]
fn a_function_sees_what_it_supports() {
    let sandbox = with_table("\"rta/dm\"", 2, "python = \"t.py:described\"\n");
    let check = "check w.csv --test t.py:described --supports jitter";
    sandbox.refuses(&format!("{check},frames"), "supports = [\"moldable\"]");
    let seen = sandbox.ok(&format!("{check},frames,moldable")).err;
    let expected = "cam 1 3 6 10 {3: 6} {3: 1} [(1, 6, 10, {1: 6}), (3, 2, 10, {3: 2})]\n\
                    net 0 1 9 20 {1: 9, 3: 4} {1: 1, 3: 1} [(1, 9, 20, {1: 9, 3: 4})]\n";
    assert_eq!(seen, expected);
    sandbox.write("n.csv", "m,name,wcet,period\n1,gps,1,5\n");
    let seen = sandbox.ok("check n.csv --test t.py:described").err;
    assert_eq!(seen, "gps 0 1 1 5 {1: 1} {1: 1} [(1, 1, 5, {1: 1})]\n");
}

#[test]
fn a_command_gets_further_keys_only_if_it_asks_and_may_answer_in_json() {
    let sandbox = with_table("\"ours\"", 2, "command = [\"./echo\"]\n");
    let answer = r#"{"verdict": "unschedulable", "order": [0], "bounds": [3]}"#;
    write_script(
        &sandbox,
        "echo",
        &format!("while read -r l; do echo \"$l\" >&2; echo '{answer}'; done"),
    );
    sandbox.write("n.csv", "m,name,wcet,period\n1,gps,1,5\n");
    let check = "check n.csv --config c.toml --test ours --format json";
    let six = r#"{"m": 1, "tasks": [{"offset": 0, "width": 1, "bcet": 1, "wcet": 1, "deadline": 5, "period": 5"#;
    let output = sandbox.ok(check);
    assert_eq!(output.err, format!("{six}}}]}}\n"));
    let object = &objects(&output.out)[0];
    assert_eq!(object["verdict"], "unschedulable");
    assert_eq!(
        (&object["order"], &object["response_bounds"]),
        (&json!([1]), &json!([3]))
    );
    sandbox.write(
        "c.toml",
        sandbox.read("c.toml") + "supports = [\"names\"]\nargs = { k = 2 }\n",
    );
    let request = &objects(&sandbox.ok(check).err)[0];
    assert_eq!(request["args"], json!({"k": 2}));
    assert_eq!(request["tasks"][0]["name"], "gps");
    assert_eq!(request["tasks"][0]["frames"][0]["wcets"], json!({"1": 1}));
}

#[test]
fn a_second_json_answer_is_noticed() {
    let sandbox = with_table("\"ours\"", 2, "command = [\"./late\"]\n");
    let say = "echo '{\"verdict\": true}'";
    write_script(
        &sandbox,
        "late",
        &format!("while read -r l; do {say}; done; {say}"),
    );
    let output = sandbox.run("check t.csv --config c.toml --test ours");
    assert!(output.code == Some(1) && output.err.contains("more than one line"));
}

#[test]
fn check_shows_the_widths_and_bounds_that_a_function_returns() {
    let sandbox = with_table(
        "\"rta/dm\"",
        2,
        "python = \"t.py:widest\"\nsupports = [\"moldable\"]\n",
    );
    sandbox.write("w.csv", "m,period,wcet@1,wcet@3\n4,10,6,2\n4,20,9,\n");
    let check = "check w.csv --config c.toml --test ours";
    let object = &objects(&sandbox.ok(&format!("{check} --format json")).out)[0];
    assert_eq!(
        (&object["widths"], &object["response_bounds"]),
        (&json!([3, 1]), &json!([7, null]))
    );
    assert!(sandbox.ok(check).out.contains("Widths: 1: 3, 2: 1"));
    assert_eq!(
        printed(&sandbox.ok(&format!("{check} --format csv")).out),
        ["schedulable"]
    );
}

#[test]
fn a_bad_order_is_listed_as_a_contradiction_and_a_good_one_is_not() {
    let config =
        "sets = 60\ntests = [\"ours\"]\n[generate]\nprocessors = 1\ntasks = 4\nload = 0.6\n\
                  periods = { kind = \"list\", values = [20, 50, 400] }\n[custom.ours]\n\
                  python = \"t.py:by_deadline\"\ncovers = \"sporadic/own\"\n\
                  args = { reverse = [false, true] }\n";
    let sandbox = Sandbox::with(&[("t.py", TESTS), ("c.toml", config)]);
    let said = sandbox.ok("run c.toml --out out").out;
    assert!(
        said.contains("CONTRADICTION: ours/reverse=true accepts"),
        "{said}"
    );
    let listed = rows(&sandbox.read("out/contradictions.csv"));
    assert!(listed.len() > 10);
    for row in &listed {
        assert_eq!(
            [&row["accepted_by"], &row["refuted_by"]],
            ["ours/reverse=true", "sporadic/own"]
        );
    }
    sandbox.ok("export out --out all.csv");
    let stored = rows(&sandbox.read("all.csv"));
    let refuted = stored
        .iter()
        .filter(|row| row["claim:ours/reverse=true"] == "unschedulable");
    assert_eq!(refuted.count(), listed.len());
    assert!(stored
        .iter()
        .any(|row| row["claim:ours/reverse=false"] == "schedulable"));
    sandbox.write("c.toml", config.replace("sporadic/own", "sporadic/dm"));
    sandbox.ok("run c.toml --out out");
    assert!(rows(&sandbox.read("out/contradictions.csv")).is_empty());
}

#[test]
fn own_widths_are_checked_and_not_held_against_other_ways_to_choose() {
    let config = "sets = 40\ntests = [\"ours\", \"idling/dm/min-time\", \"idling/dm/min-area\"]\n\
                  [generate]\nprocessors = 4\ntasks = 5\nload = 0.7\n\
                  speedup = { kind = \"amdahl\", serial = 0.3 }\n[custom.ours]\n\
                  python = \"t.py:widest\"\nsupports = [\"moldable\"]\ncovers = \"idling/dm/own\"\n";
    let sandbox = Sandbox::with(&[("t.py", TESTS), ("c.toml", config)]);
    sandbox.ok("run c.toml --out out");
    let listed = rows(&sandbox.read("out/contradictions.csv"));
    assert!(
        !listed.is_empty()
            && listed
                .iter()
                .all(|row| row["refuted_by"] == "idling/dm/own")
    );
    assert_eq!(
        listed.len() as u64,
        40 - accepted(&sandbox, "idling/dm/min-time")
    );
}

#[test]
fn a_malformed_answer_stops_the_run() {
    for (function, words) in [
        ("twice", "is malformed: `order` has the position 0 twice"),
        (
            "silent",
            "returned no `order`, which its claim `sporadic/own` needs",
        ),
    ] {
        let table = format!("python = \"t.py:{function}\"\ncovers = \"sporadic/own\"\n");
        let sandbox = with_table("\"ours\"", 4, &table);
        let output = sandbox.run("run c.toml --out out");
        assert!(
            output.code == Some(1) && output.err.contains(words),
            "{}",
            output.err
        );
        assert!(output.err.contains("It is saved as out/failures/"));
        assert!(sandbox.list("out/sets", ".parquet").is_empty());
    }
}
