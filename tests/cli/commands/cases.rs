//! The cases from an independent reference, and the paper's examples.

use std::collections::{BTreeSet, HashMap};

use serde_json::Value;

use crate::support::{objects, project, rows, Row, Sandbox};

fn tests_of(expected: &[Row]) -> BTreeSet<&str> {
    expected.iter().map(|row| row["test"].as_str()).collect()
}

fn spaced(list: &Value) -> String {
    list.as_array()
        .into_iter()
        .flatten()
        .map(Value::to_string)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn every_task_case_has_its_verdict_first_miss_and_response_times() {
    let (sandbox, expected) = (
        Sandbox::with(&[("t.csv", &project("tests/cases/tasks.csv"))]),
        rows(&project("tests/cases/tasks.expected.csv")),
    );
    let tests = Vec::from_iter(tests_of(&expected)).join(",");
    let key = |set: &str, test: &str| format!("{set} {test}");
    let detailed = objects(
        &sandbox
            .ok(&format!("check t.csv --test {tests} --format json"))
            .out,
    );
    let detailed: HashMap<String, &Value> = detailed
        .iter()
        .map(|object| {
            (
                key(
                    object["set"].as_str().unwrap(),
                    object["test"].as_str().unwrap(),
                ),
                object,
            )
        })
        .collect();
    let quick = rows(
        &sandbox
            .ok(&format!(
                "check t.csv --test {tests} --format csv --kernel portable"
            ))
            .out,
    );
    let quick: HashMap<String, &str> = quick
        .iter()
        .map(|row| (key(&row["set"], &row["test"]), row["verdict"].as_str()))
        .collect();
    for row in &expected {
        let (name, verdict) = (key(&row["set"], &row["test"]), row["verdict"].as_str());
        let object = detailed[&name];
        let first_miss = object["first_miss"]
            .get("time")
            .map_or(String::new(), Value::to_string);
        assert_eq!(
            (object["verdict"].as_str().unwrap(), quick[&name]),
            (verdict, verdict),
            "{name}"
        );
        assert_eq!(
            (&first_miss, &spaced(&object["response_times"])),
            (&row["first_miss"], &row["response_times"]),
            "{name}"
        );
        assert_eq!(
            object["witness"].is_object(),
            verdict == "unschedulable" && first_miss.is_empty(),
            "{name}"
        );
    }
}

#[test]
fn every_job_case_has_its_schedule_violations_and_verdict() {
    let (sandbox, expected) = (
        Sandbox::with(&[("j.csv", &project("tests/cases/jobs.csv"))]),
        rows(&project("tests/cases/jobs.expected.csv")),
    );
    for test in tests_of(&expected) {
        let schedule = rows(
            &sandbox
                .ok(&format!("simulate j.csv --test {test} --format csv"))
                .out,
        );
        let mined = objects(
            &sandbox
                .ok(&format!("mine j.csv --test {test} --format json"))
                .out,
        );
        let checked = rows(
            &sandbox
                .ok(&format!("check j.csv --test {test} --format csv"))
                .out,
        );
        for row in expected.iter().filter(|row| row["test"] == test) {
            for column in ["start", "finish"] {
                let times: Vec<&str> = schedule
                    .iter()
                    .filter(|job| job["set"] == row["set"])
                    .map(|job| job[column].as_str())
                    .collect();
                assert_eq!(times.join(" "), row[column], "{row:?}");
            }
            let object = mined
                .iter()
                .find(|object| object["set"] == *row["set"])
                .unwrap();
            let kinds: BTreeSet<&str> = object["violations"]
                .as_array()
                .unwrap()
                .iter()
                .map(|found| found["kind"].as_str().unwrap())
                .collect();
            let found = if object["wcet_schedulable"] == true {
                Vec::from_iter(kinds).join(" ")
            } else {
                "n/a".into()
            };
            assert!(
                found == row["violations"] && (object["exhaustive"] == true || found == "n/a"),
                "{row:?}, {object}"
            );
            let verdict = if found == "n/a" || found.contains("deadline-miss") {
                "unschedulable"
            } else {
                "schedulable"
            };
            assert_eq!(
                checked
                    .iter()
                    .find(|line| line["set"] == row["set"])
                    .unwrap()["verdict"],
                verdict,
                "{row:?}"
            );
        }
    }
}

fn example(name: &str) -> Sandbox {
    Sandbox::with(&[("e.csv", &project(&format!("configs/{name}.csv")))])
}

#[test]
fn the_papers_priority_inversion_lets_the_narrow_task_overtake() {
    let text = example("paper-priority-inversion")
        .ok("simulate e.csv --test gang/file")
        .out;
    assert!(
        text.contains("Priority inversion from 0 to 2: job T2[1] waits while job T3[1] runs."),
        "{text}"
    );
}

#[test]
fn the_papers_anomaly_misses_only_under_plain_gang() {
    let sandbox = example("paper-anomaly");
    let last = |test| {
        objects(
            &sandbox
                .ok(&format!("simulate e.csv --test {test} --format json"))
                .out,
        )
        .remove(2)
    };
    assert!(
        last("gang/file")["missed"] == true && spaced(&last("gang/file")["preemptions"]) == "1"
    );
    assert!(last("idling/file")["missed"] == false && last("reclaiming/file")["missed"] == false);
}

#[test]
fn the_papers_slack_server_serves_the_last_three_jobs() {
    let sandbox = example("paper-slack-server");
    let jobs = objects(
        &sandbox
            .ok("simulate e.csv --test reclaiming/file --format json --svg chart.svg")
            .out,
    );
    let served: Vec<&Value> = jobs
        .iter()
        .filter(|job| job["segments"][0]["server"] == "J1")
        .map(|job| &job["job"])
        .collect();
    assert_eq!(served, ["J4", "J5", "J6"]);
    assert!(roxmltree::Document::parse(&sandbox.read("chart.svg"))
        .unwrap()
        .descendants()
        .any(|node| node.text() == Some("idle server")));
}

#[test]
fn every_baseline_case_has_its_verdict() {
    let sandbox = Sandbox::with(&[("b.csv", &project("tests/cases/baselines.csv"))]);
    let expected = rows(&project("tests/cases/baselines.expected.csv"));
    let found = rows(
        &sandbox
            .ok(&format!(
                "check b.csv --format csv --test {}",
                Vec::from_iter(tests_of(&expected)).join(",")
            ))
            .out,
    );
    let found: HashMap<_, _> = found
        .iter()
        .map(|row| ((&row["set"], &row["test"]), &row["verdict"]))
        .collect();
    let wrong: Vec<&Row> = expected
        .iter()
        .filter(|row| *found[&(&row["set"], &row["test"])] != row["verdict"])
        .collect();
    assert!(wrong.is_empty() && expected.len() == 4400, "{wrong:?}");
}

#[test]
fn exact_tests_accept_what_a_test_that_covers_them_proves() {
    let sandbox = Sandbox::with(&[("r.csv", &project("tests/cases/rta-proves.csv"))]);
    let found = objects(
        &sandbox
            .ok("check r.csv --test idling/dm,gang/dm --format json")
            .out,
    );
    assert!(
        found.len() == 4
            && found
                .iter()
                .all(|object| object["verdict"] == "schedulable" && object["proven_by"] == "rta")
    );
}
