//! The order `best` in `check`, `simulate` and campaigns, and with users' tests.

use serde_json::json;

use crate::support::{assert_every_case, objects, rows, total, Sandbox};

/// Under `dm`, the two short tasks leave the long one too little time.
const TASKS: &str = "name,m,wcet,period\na,2,1,4\nb,2,1,4\nlong,2,5,5\n";
const CONFIG: &str = "sets = 30\n[generate]\nprocessors = 4\ntasks = 6\nload = [0.6, 0.8]\n\
    periods = { kind = \"divisors\", of = 600, min = 20, max = 200 }\n";

#[test]
fn every_case_of_orders_has_its_verdict() {
    assert_every_case("orders", 750);
}

#[test]
fn a_miss_in_a_fixed_order_mentions_best_once() {
    let sandbox = Sandbox::with(&[("t.csv", TASKS)]);
    let mentions = |tests: &str| {
        let text = sandbox.ok(&format!("check t.csv --test {tests}")).out;
        text.matches("`gang/best` searches for one").count()
    };
    assert_eq!(mentions("gang/dm,gang/rm"), 1);
    for tests in [
        "gang/dkc",
        "gang/edf",
        "rta/dm",
        "gang/dm,gang/best",
        "gang/dm --format csv",
    ] {
        assert_eq!(mentions(tests), 0, "{tests}");
    }
}

#[test]
fn the_order_is_shown_saved_and_drawn() {
    let two_sets = "set,name,m,wcet,period\nx,a,2,0.1,0.4\nx,b,2,0.1,0.4\nx,long,2,0.5,0.5\n\
        y,a,1,0.3,0.4\ny,b,1,0.3,0.4\n";
    let sandbox = Sandbox::with(&[("t.csv", TASKS), ("two.csv", two_sets)]);
    assert!(sandbox
        .ok("check t.csv --test gang/best")
        .out
        .contains("Order, highest first: long, a, b"));
    let found = objects(
        &sandbox
            .ok("check t.csv --test gang/best,gang/dkc --format json")
            .out,
    );
    assert_eq!(
        [&found[0]["order"], &found[1]["order"]],
        [&json!([3, 1, 2]), &json!(null)]
    );

    sandbox.ok("check two.csv --test gang/best --save saved.csv --format csv");
    let saved = rows(&sandbox.read("saved.csv"));
    let cells = |column: &str| Vec::from_iter(saved.iter().map(|row| row[column].as_str()));
    assert_eq!(cells("set"), ["x"; 3]);
    assert_eq!(cells("priority"), ["2", "3", "1"]);
    assert_eq!(cells("wcet"), ["0.1", "0.1", "0.5"]);
    let again = rows(
        &sandbox
            .ok("check saved.csv --test gang/given --format csv")
            .out,
    );
    assert_eq!(again[0]["verdict"], "schedulable");
    sandbox.refuses(
        "check two.csv --test gang/best --save saved.csv",
        "it is left alone",
    );
    sandbox.refuses(
        "check two.csv --test gang/dm --save new.csv",
        "one test with the order `best`",
    );

    let schedule = |test: &str| {
        sandbox
            .ok(&format!("simulate t.csv --test {test} --format csv"))
            .out
    };
    assert_eq!(schedule("gang/best"), schedule("gang/dkc"));
    assert_ne!(schedule("gang/best"), schedule("gang/dm"));
    sandbox.refuses("simulate two.csv --set y --test gang/best", "set y");
}

#[test]
fn every_kind_of_set_passes_again_once_it_is_saved() {
    for (file, test) in [
        (
            "name,m,release,deadline,wcet\na,2,0,4,1\nb,2,0,4,1\nc,2,0,5,5\n",
            "gang/_",
        ),
        (
            "name,m,release,jitter,deadline,wcet\na,2,0,1,4,1\nb,2,0,0,4,1\nc,2,0,0,5,5\n",
            "np-gang/_",
        ),
        (
            "name,m,period,wcet@1,wcet@2\na,2,4,1,1\nb,2,4,1,\nc,2,5,5,\n",
            "gang/_/fit-narrowest",
        ),
        (
            "name,m,period,wcet@1,wcet@2\na,2,4,1,1\nb,2,4,1,\nc,2,5,5,\n",
            "idling/_/best",
        ),
        (
            "name,m,frame,wcet,period\na,2,1,1,4\na,2,2,2,4\nb,2,,1,4\nc,2,,5,5\n",
            "gang/_",
        ),
    ] {
        let sandbox = Sandbox::with(&[("t.csv", file)]);
        let verdict = |arguments: &str, order| {
            let command = format!(
                "check {arguments} --format csv --test {}",
                test.replace('_', order)
            );
            rows(&sandbox.ok(&command).out)[0]["verdict"].clone()
        };
        assert_eq!(verdict("t.csv", "dm"), "unschedulable", "{file}");
        assert_eq!(
            verdict("t.csv --save s.csv", "best"),
            "schedulable",
            "{file}"
        );
        assert_eq!(verdict("s.csv", "given"), "schedulable", "{file}");
    }
}

#[test]
fn a_users_test_is_asked_about_one_order_after_another() {
    let own = "def exactly(tasks, m):\n    return [task.wcet for task in tasks] == [2, 4, 1, 3]\n\
        def never(tasks, m):\n    return False\n";
    let tasks = "m,wcet,period\n2,1,20\n2,2,20\n2,3,20\n2,4,20\n";
    let sandbox = Sandbox::with(&[("t.csv", tasks), ("own.py", own)]);
    let found = objects(
        &sandbox
            .ok("check t.csv --test own.py:exactly/best,own.py:never/best --format json")
            .out,
    );
    assert_eq!(
        [&found[0]["test"], &found[0]["verdict"]],
        ["exactly/best", "schedulable"]
    );
    assert_eq!(found[0]["order"], json!([2, 4, 1, 3]));
    assert_eq!(found[1]["verdict"], "unknown");
}

#[test]
fn a_campaign_counts_best_above_every_order_and_resumes() {
    let own = "def rising(tasks, m):\n    return tasks[0].wcet <= tasks[1].wcet\n";
    let tests = "tests = [\"idling/dm\", \"idling/dkc\", \"idling/best\", \"optimal\", \
         \"own.py:rising/best\"]\n";
    let sandbox = Sandbox::with(&[("c.toml", &format!("{tests}{CONFIG}")), ("own.py", own)]);
    sandbox.ok("run c.toml --out out");
    let curves = sandbox.read("out/curves.csv");
    let accepted = |test: &str| total(&rows(&curves), "schedulable", |row| row["test"] == test);
    assert!(accepted("idling/dm").max(accepted("idling/dkc")) < accepted("idling/best"));
    assert!(accepted("idling/best") <= accepted("optimal"));
    assert_eq!(accepted("rising/best"), 60);
    sandbox.ok("run c.toml --out out");
    assert_eq!(sandbox.read("out/curves.csv"), curves);
}

#[test]
fn what_needs_one_order_refuses_best() {
    let config = format!("tests = [\"gang/dm\"]\n{CONFIG}[mine]\ntests = [\"gang/best\"]\n");
    let sandbox = Sandbox::with(&[("t.csv", TASKS), ("c.toml", &config)]);
    sandbox.refuses("mine t.csv --test gang/best", "`mine` needs one order");
    sandbox.refuses(
        "audit rta/best --covers sporadic/dm",
        "its claim needs `own`",
    );
    sandbox.refuses(
        "run c.toml --out out",
        "the order `best` goes only with `tests`",
    );
}
