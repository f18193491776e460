//! Sporadic tasks without preemption, and the audit of claims without preemption.

use std::collections::HashMap;

use crate::support::{objects, project, rows, Sandbox};

#[test]
fn every_sporadic_case_has_its_verdict() {
    let sandbox = Sandbox::with(&[("t.csv", &project("tests/cases/analyses.csv"))]);
    let tests = "np-sporadic/dm,np-sporadic/edf,np-sporadic-limited/dm";
    let output = sandbox.ok(&format!("check t.csv --test {tests} --format csv"));
    let verdicts: HashMap<(String, String), String> = rows(&output.out)
        .into_iter()
        .map(|row| {
            (
                (row["set"].clone(), row["test"].clone()),
                row["verdict"].clone(),
            )
        })
        .collect();
    let mut expected = rows(&project("tests/cases/analyses.expected.csv"));
    expected.retain(|row| row["test"].starts_with("np-sporadic"));
    assert_eq!(expected.len(), 600);
    for row in expected {
        let key = (row["set"].clone(), row["test"].clone());
        assert_eq!(verdicts[&key], row["verdict"], "{key:?}");
    }
}

#[test]
fn a_miss_is_shown_with_just_the_releases_that_it_needs() {
    let tasks = "m,width,wcet,deadline,period\n2,2,1000,5000,50000\n2,1,4002,90000,90000\n\
                 2,1,10,70000,70000\n";
    let sandbox = Sandbox::with(&[("t.csv", tasks)]);
    let output = sandbox.ok("check t.csv --test np-sporadic-limited/dm --format json");
    let witness = &objects(&output.out)[0]["witness"];
    let expected = serde_json::json!([
        { "task": "2", "release": 0, "actual": 4002 },
        { "task": "1", "release": 1, "actual": 1000 },
    ]);
    assert_eq!(witness["jobs"], expected);
    assert_eq!(witness["misses"]["release"], 1);
}

/// Audits a wrong claim, checks the saved files with the commands that they give, and returns the
/// counterexample.
fn broken(test: &str, covers: &str, replayed_under: &str) -> serde_json::Value {
    let sandbox = Sandbox::with(&[]);
    let audit = format!("audit {test} --covers {covers}");
    let output = sandbox.ok(&format!("{audit} --effort 0.2 --format json --out found"));
    let example = objects(&output.out)[0]["counterexample"].clone();
    assert!(example.is_object(), "{audit}: {}", output.out);

    let chart = sandbox.read(&sandbox.list("found", ".svg")[0]);
    assert!(
        chart.contains(&format!("under {replayed_under}/")),
        "{audit}"
    );
    let note = sandbox.read(&sandbox.list("found", ".txt")[0]);
    let commands: Vec<String> = note
        .lines()
        .filter_map(|line| line.strip_prefix("  ganglab "))
        .map(|command| command.replacen(' ', " found/", 1))
        .collect();
    let verdicts = rows(&sandbox.ok(&format!("{} --format csv", commands[0])).out);
    assert_eq!(verdicts[0]["verdict"], "schedulable", "{audit}");
    assert_eq!(verdicts[1]["verdict"], "unschedulable", "{audit}");

    assert!(commands[1].ends_with(&format!("--test {replayed_under}/file")));
    let jobs = objects(&sandbox.ok(&format!("{} --format json", commands[1])).out);
    assert!(
        jobs.iter().any(|job| job["missed"] == true),
        "{audit}: {jobs:?}"
    );
    example
}

#[test]
fn a_preemptive_test_covers_no_test_without_preemption() {
    for (covers, replayed_under) in [
        ("np-sporadic/dm", "np-gang"),
        ("np-sporadic-limited/dm", "np-limited"),
        ("np-gang/dm", "np-gang"),
        ("np-limited/dm", "np-limited"),
        ("np-idling/dm", "np-idling"),
    ] {
        let example = broken("rta/dm", covers, replayed_under);
        assert!(example["tasks"].as_array().unwrap().len() <= 3, "{example}");
    }
}

#[test]
fn the_wcet_schedule_does_not_cover_early_finishes() {
    let example = broken("np-idling/dm", "np-gang/dm", "np-gang");
    let ends_early = |job: &serde_json::Value| {
        let row = job["task"].as_u64().unwrap() as usize - 1;
        job["actual"] != example["tasks"][row]["wcet"]
    };
    let jobs = example["jobs"].as_array().unwrap();
    assert!(jobs.iter().any(ends_early), "{example}");
}

#[test]
fn true_claims_without_preemption_survive() {
    let sandbox = Sandbox::with(&[]);
    for test in ["np-sporadic/edf", "np-sporadic-limited/dm", "np-gang/dm"] {
        let output = sandbox.ok(&format!("audit {test} --effort 0.002 --tasks ..10"));
        assert!(
            output.out.starts_with("No counterexample"),
            "{}",
            output.out
        );
        let some = if test.contains("sporadic") {
            "None"
        } else {
            "Some"
        };
        assert!(
            output.out.contains(&format!("{some} had release jitter")),
            "{}",
            output.out
        );
    }
}

#[test]
fn the_counterexample_of_a_sporadic_test_is_drawn_and_saved() {
    // With their offsets the tasks never meet, but sporadic ones can be released together.
    let tasks = "name,m,offset,width,wcet,deadline,period\nslow,2,5,2,3,4,10\nquick,2,0,1,2,3,10\n";
    for (test, replaying) in [
        ("sporadic/dm", "gang/file"),
        ("np-sporadic/edf", "np-gang/file"),
    ] {
        let sandbox = Sandbox::with(&[("t.csv", tasks)]);
        let text = sandbox.ok(&format!("check t.csv --test {test}")).out;
        let (_, flags) = text
            .lines()
            .find_map(|line| line.split_once("on this file with "))
            .unwrap();
        let shown = sandbox.ok(&format!(
            "simulate t.csv {flags} --save jobs.csv --chart run.svg"
        ));
        assert!(
            shown.out.contains("MISS") && shown.err.contains(replaying),
            "{}",
            shown.out
        );
        assert!(sandbox.read("run.svg").contains("slow"));
        let replayed = sandbox
            .ok(&format!("simulate jobs.csv --test {replaying}"))
            .out;
        assert!(replayed.contains("MISS"), "{replayed}");
        sandbox.refuses(
            &format!("simulate t.csv {flags} --save jobs.csv"),
            "is left alone",
        );
    }
    let sandbox = Sandbox::with(&[("t.csv", "m,wcet,period\n1,1,2\n")]);
    sandbox.refuses("simulate t.csv --test sporadic/dm", "it is schedulable");
}
