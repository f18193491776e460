use super::{last_command, sandbox};
use crate::support::objects;

#[test]
fn an_anomaly_is_small_and_its_files_replay_it() {
    let sandbox = sandbox();
    let flags = "--scheduler schedulers.py:backfill";
    for (test, most) in [("gang/file", 3), ("backfill/file", 5)] {
        let folder = test.replace('/', "-");
        let output = sandbox.ok(&format!(
            "audit {test} {flags} --predictable --format json --out {folder}"
        ));
        let found = &objects(&output.out)[0];
        assert!(found["counterexample"]["jobs"].as_array().unwrap().len() <= most);
        assert_eq!(found["exhaustive"]["jobs"], 3);
        let note = sandbox.read(&sandbox.list(&folder, ".txt")[0]);
        let replay = last_command(&note).replacen("simulate ", &format!("simulate {folder}/"), 1);
        let jobs = objects(&sandbox.ok(&format!("{replay} --format json")).out);
        assert!(jobs.iter().any(|job| job["missed"] == true), "{note}");
    }
}

#[test]
fn predictable_schedulers_have_none_and_reclaiming_has_the_early_kinds() {
    let sandbox = sandbox();
    let kinds = |test: &str| {
        let output = sandbox.ok(&format!(
            "audit {test} --predictable --format json --effort 0.2 \
             --kinds late-start,late-finish,deadline-miss,early-start,early-finish"
        ));
        let found = objects(&output.out)[0]["counterexamples"]
            .as_array()
            .unwrap()
            .clone();
        let mut kinds = Vec::from_iter(
            found
                .iter()
                .map(|own| own["kind"].as_str().unwrap().to_owned()),
        );
        kinds.sort();
        kinds
    };
    assert!(kinds("gang/pm").is_empty());
    assert!(kinds("stop/file --scheduler schedulers.py:stop").is_empty());
    assert_eq!(kinds("reclaiming/file"), ["early-finish", "early-start"]);
}

#[test]
fn a_scheduler_stands_on_either_side_of_a_claim() {
    let sandbox = sandbox();
    for (test, implied) in [("skip/dm", "limited/dm"), ("idling/dm", "stop/dm")] {
        let folder = test.replace('/', "-");
        let output = sandbox.ok(&format!(
            "audit {test} --implies {implied} --scheduler schedulers.py:skip --scheduler \
             schedulers.py:stop --effort 0.02 --out {folder} --format json"
        ));
        assert!(!objects(&output.out)[0]["counterexample"].is_null());
        let tasks = &sandbox.list(&folder, ".tasks.csv")[0];
        let verdicts = sandbox
            .ok(&format!(
                "check {tasks} --test idling/dm,limited/dm --format csv"
            ))
            .out;
        assert!(verdicts.ends_with("idling/dm,schedulable\n0,limited/dm,unschedulable\n"));
    }
}
