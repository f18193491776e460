//! The published tests without preemption, `rta-star`, and `np-rta-lp`.

use std::collections::{BTreeSet, HashMap};

use serde_json::json;

use crate::support::{objects, project, rows, Sandbox};

#[test]
fn every_case_has_its_verdict_and_np_rta_lp_may_prove_more() {
    let sandbox = Sandbox::with(&[("t.csv", &project("tests/cases/analyses.csv"))]);
    let mut expected = rows(&project("tests/cases/analyses.expected.csv"));
    expected.retain(|row| !row["test"].starts_with("np-sporadic"));
    assert_eq!(expected.len(), 2800);
    let tests = BTreeSet::from_iter(expected.iter().map(|row| row["test"].as_str()));
    let tests = Vec::from_iter(tests).join(",");
    let found = rows(
        &sandbox
            .ok(&format!("check t.csv --test {tests} --format csv"))
            .out,
    );
    let found: HashMap<_, _> = found
        .iter()
        .map(|row| ((&row["set"], &row["test"]), &row["verdict"]))
        .collect();
    for row in &expected {
        let verdict = found[&(&row["set"], &row["test"])];
        let proves_more = row["test"] == "np-rta-lp/dm" && verdict == "schedulable";
        assert!(verdict == &row["verdict"] || proves_more, "{row:?}");
    }
}

#[test]
fn npg_star_says_which_tasks_end_the_walk() {
    // If the narrow task could overtake, it might keep the wide one waiting for too long.
    let tasks = "name,m,width,wcet,deadline,period\nwide,2,2,1,10,1000\nleft,2,1,3,8,8\n\
                 right,2,1,3,30,30\n";
    let sandbox = Sandbox::with(&[("t.csv", tasks)]);
    let found = objects(
        &sandbox
            .ok("check t.csv --test npg/file,npg-star/file --format json")
            .out,
    );
    assert_eq!(found[0]["verdict"], "unknown");
    assert_eq!(found[1]["verdict"], "schedulable");
    assert_eq!(found[1]["allows"], json!([false, true, true]));
    let text = sandbox.ok("check t.csv --test npg-star/file").out;
    assert!(
        text.contains("wide: ends the walk, left: is skipped"),
        "{text}"
    );
}

#[test]
fn the_tests_of_a_fixed_order_refuse_edf_and_those_without_jitter_refuse_it() {
    let sandbox = Sandbox::with(&[("t.csv", "m,wcet,period,jitter\n1,1,9,2\n")]);
    sandbox.refuses("check t.csv --test npg/edf", "npg");
    for test in [
        "npg",
        "npg-star",
        "np-one-gang",
        "np-partitioned",
        "np-sporadic",
        "rta-star",
    ] {
        sandbox.refuses(
            &format!("check t.csv --test {test}/dm"),
            "takes no release jitter",
        );
    }
    let found = objects(
        &sandbox
            .ok("check t.csv --test np-rta-lp/dm --format json")
            .out,
    );
    assert_eq!(found[0]["response_bounds"], json!([3]));
}
