//! `check`, `simulate` and `mine` without preemption.

use std::collections::{BTreeSet, HashMap};

use serde_json::{json, Value};

use crate::support::{objects, project, rows, Sandbox};

/// Task b waits for a at WCET. If a ends early, c starts before b arrives, and holds it up.
const ANOMALY: &str = "name,m,offset,bcet,wcet,deadline,period\n\
                       a,1,0,1,2,10,10\nb,1,2,1,1,1,10\nc,1,0,2,2,10,10\n";

/// If a is released a tick late, it is still running when b arrives.
const JITTER: &str = "name,m,offset,wcet,deadline,period,jitter\na,1,0,2,10,10,1\nb,1,2,1,1,10,0\n";

#[test]
fn every_case_has_its_verdict_and_every_witness_replays() {
    for name in ["np", "jitter"] {
        let sandbox = Sandbox::with(&[("t.csv", &project(&format!("tests/cases/{name}.csv")))]);
        let expected = rows(&project(&format!("tests/cases/{name}.expected.csv")));
        let tests = BTreeSet::from_iter(expected.iter().map(|row| row["test"].as_str()));
        let tests = Vec::from_iter(tests).join(",");
        let quick = rows(
            &sandbox
                .ok(&format!("check t.csv --test {tests} --format csv"))
                .out,
        );
        let quick: HashMap<_, _> = quick
            .iter()
            .map(|row| ((&row["set"], &row["test"]), &row["verdict"]))
            .collect();
        for row in &expected {
            assert_eq!(
                quick[&(&row["set"], &row["test"])],
                &row["verdict"],
                "{row:?}"
            );
        }
        let detailed = objects(
            &sandbox
                .ok(&format!("check t.csv --test {tests} --format json"))
                .out,
        );
        let refuted = detailed
            .iter()
            .filter(|object| !object["witness"].is_null());
        assert!(refuted.clone().count() > 50);
        let tasks = rows(&sandbox.read("t.csv"));
        for object in refuted.step_by(5) {
            let set = object["set"].as_str().unwrap();
            let wcets: Vec<&str> = tasks
                .iter()
                .filter(|row| row["set"] == set)
                .map(|row| row["wcet"].as_str())
                .collect();
            sandbox.write("s.csv", scenario_file(&object["witness"], &wcets));
            let misses = &object["witness"]["misses"];
            let release = misses["release"].as_u64().unwrap();
            let test = object["test"].as_str().unwrap();
            let shown = sandbox.ok(&format!(
                "simulate t.csv --set {set} --test {test} --scenario s.csv --from {release} \
                 --until {} --format json",
                release + 1
            ));
            let name = format!("{}[{}]", misses["task"].as_str().unwrap(), misses["job"]);
            assert!(
                objects(&shown.out)
                    .iter()
                    .any(|job| job["job"] == name && job["missed"] == true),
                "{object}"
            );
        }
    }
}

fn scenario_file(witness: &Value, wcets: &[&str]) -> String {
    let mut jobs = HashMap::new();
    for (list, key, column) in [("shortened", "actual", 0), ("delayed", "actual_jitter", 1)] {
        for job in witness[list].as_array().unwrap() {
            let task: usize = job["task"].as_str().unwrap().parse().unwrap();
            let usual = [wcets[task - 1].to_owned(), "0".to_owned()];
            jobs.entry((task, job["job"].to_string())).or_insert(usual)[column] =
                job[key].to_string();
        }
    }
    let line = |((task, job), [actual, delay]): ((usize, String), [String; 2])| {
        format!("{task},{job},{actual},{delay}\n")
    };
    "task,job,actual,actual_jitter\n".to_owned() + &String::from_iter(jobs.into_iter().map(line))
}

#[test]
fn check_explains_an_early_finish_and_a_late_release() {
    let sandbox = Sandbox::with(&[("a.csv", ANOMALY), ("j.csv", JITTER)]);
    let early = sandbox.ok("check a.csv --test np-idling/dm,np-gang/dm").out;
    assert!(
        early.contains("np-idling/dm  schedulable") && early.contains("job 1 of task a runs for 1"),
        "{early}"
    );
    let late = sandbox.ok("check j.csv --test np-idling/dm").out;
    assert!(
        late.contains("job 1 of task a arrives at 0 and is released at 1"),
        "{late}"
    );
}

#[test]
fn response_times_at_wcet_are_told_apart_from_bounds_on_all_scenarios() {
    let sandbox = Sandbox::with(&[("t.csv", &ANOMALY.replace("b,1,2,1,1,1,", "b,1,2,1,1,2,"))]);
    let object = objects(
        &sandbox
            .ok("check t.csv --test np-gang/dm --format json")
            .out,
    )
    .remove(0);
    assert_eq!(
        (&object["response_times"], &object["response_bounds"]),
        (&json!([2, 1, 5]), &json!([2, 2, 5]))
    );
    let text = sandbox.ok("check t.csv --test np-gang/dm").out;
    assert!(
        text.contains("Response times at WCET: a: 2, b: 1")
            && text.contains("Upper bounds on response times: a: 2, b: 2"),
        "{text}"
    );
}

#[test]
fn a_job_keeps_its_processors_even_where_they_are_not_adjacent() {
    let jobs = "m,release,width,wcet,deadline\n3,0,1,1,9\n3,0,1,3,9\n3,1,2,3,9\n";
    let sandbox = Sandbox::with(&[("j.csv", jobs)]);
    let shown = objects(
        &sandbox
            .ok("simulate j.csv --test np-gang/file --format json --svg c.svg")
            .out,
    );
    let segments = shown[2]["segments"].as_array().unwrap();
    assert_eq!(
        (segments.len(), &segments[0]["processors"]),
        (1, &json!([1, 3]))
    );
}

#[test]
fn a_scenario_cannot_release_a_job_beyond_its_jitter() {
    let scenario = "task,job,actual,actual_jitter\n1,1,2,2\n";
    let sandbox = Sandbox::with(&[("j.csv", JITTER), ("s.csv", scenario)]);
    sandbox.refuses(
        "simulate j.csv --test np-gang/dm --scenario s.csv",
        "s.csv, line 2: actual_jitter 2 is above",
    );
}

#[test]
fn the_witnesses_that_mine_saves_replay_as_their_notes_say() {
    for (tasks, test) in [
        (ANOMALY, "np-gang/dm"),
        (ANOMALY, "np-limited/edf"),
        (JITTER, "np-idling/dm"),
    ] {
        let sandbox = Sandbox::with(&[("t.csv", tasks)]);
        sandbox.ok(&format!("mine t.csv --test {test} --out ."));
        let note = sandbox.read(&format!("{}-deadline-miss-1.txt", test.replace('/', "-")));
        let commands: Vec<&str> = note
            .lines()
            .filter_map(|line| line.strip_prefix("  ganglab "))
            .collect();
        assert_eq!(commands.len(), 2, "{note}");
        for command in commands {
            assert!(sandbox.ok(command).out.contains("MISS"), "{command}");
        }
    }
}
