//! Sets on which a verdict is easily wrong, or needlessly `unknown`.

use crate::support::{objects, project, rows, Sandbox};

/// A sandbox in which `t.csv` is this file of `tests/cases/verdicts`.
fn case(name: &str) -> Sandbox {
    Sandbox::with(&[(
        "t.csv",
        &project(&format!("tests/cases/verdicts/{name}.csv")),
    )])
}

fn verdicts(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    let table = sandbox.ok(&format!("check t.csv {flags} --format csv")).out;
    rows(&table)
        .iter()
        .map(|row| row["verdict"].clone())
        .collect()
}

#[test]
fn the_guard_rejects_a_set_that_the_unguarded_rule_accepts_and_that_misses() {
    let sandbox = case("dong-liu-first");
    sandbox.write("old.py", project("examples/unguarded_dong_liu.py"));
    assert_eq!(
        verdicts(
            &sandbox,
            "--test old.py:unguarded,dong-liu/edf,sporadic/edf"
        ),
        ["schedulable", "unknown", "unschedulable"]
    );
    let text = sandbox.ok("check t.csv --test idling/edf").out;
    assert!(
        text.contains("task 2") && text.contains("misses its deadline at 272"),
        "{text}"
    );
}

#[test]
fn the_exact_tests_refute_a_set_whose_miss_is_beyond_the_budget_of_jobs() {
    let sandbox = case("dong-liu-exact");
    assert_eq!(
        verdicts(&sandbox, "--test gang/edf,idling/edf,reclaiming/edf"),
        ["unschedulable"; 3]
    );
    let text = sandbox
        .ok("check t.csv --test idling/edf --budget-jobs 100000000")
        .out;
    assert!(
        text.contains("task 2") && text.contains("misses its deadline at 78235940"),
        "{text}"
    );
}

#[test]
fn the_uniprocessor_tests_prove_a_set_in_which_no_two_tasks_fit_together() {
    for (name, processors, order) in [
        ("one-processor-edf", 1, "edf"),
        ("one-processor-dm", 1, "dm"),
        ("all-wide-edf", 4, "edf"),
    ] {
        let tests = [
            "gang",
            "idling",
            "limited",
            "sporadic",
            "sporadic-limited",
            "one-gang",
        ];
        let tests = tests.map(|test| format!("{test}/{order}")).join(",");
        assert_eq!(
            verdicts(&case(name), &format!("-m {processors} --test {tests}")),
            ["schedulable"; 6],
            "{name}"
        );
    }
}

#[test]
fn a_miss_after_a_long_offset_refutes_every_test_that_covers_idling() {
    let sandbox = case("gang-unknown-idling-refutes");
    assert_eq!(
        verdicts(&sandbox, "--test gang/file,idling/file,limited/file"),
        ["unschedulable"; 3]
    );
}

#[test]
fn a_verdict_that_is_carried_from_another_test_names_it() {
    let tasks = "m,offset,wcet,period\n3,2,3,4\n3,5,4,9\n3,3,2,4\n3,2,3,5\n";
    let sandbox = Sandbox::with(&[("t.csv", tasks)]);
    let check = "check t.csv --test idling/file --budget-jobs 50";
    assert!(sandbox
        .ok(check)
        .out
        .contains("It passes `sporadic-limited/file`, which implies this test."));
    assert!(sandbox
        .ok(&format!("{check} --format json"))
        .out
        .contains(r#""carried_from":"sporadic-limited/file""#));
}

#[test]
fn optimal_decides_five_tasks_on_the_largest_platform_within_a_small_budget() {
    assert_eq!(
        verdicts(&case("optimal-slow"), "--test optimal --budget-jobs 50000"),
        ["schedulable"]
    );
}

/// `count` tasks whose widths go round from `narrowest`, each with this share in millionths.
fn many_tasks(count: u32, narrowest: u32, share: u32) -> Sandbox {
    let row = |task: u32| format!("{},{share},{}\n", narrowest + task % 100, 1_000_000 + task);
    Sandbox::with(&[(
        "t.csv",
        &format!(
            "width,wcet,period\n{}",
            String::from_iter((0..count).map(row))
        ),
    )])
}

#[test]
fn only_the_budget_limits_optimal() {
    assert_eq!(
        verdicts(&many_tasks(1100, 1, 5000), "-m 1024 --test optimal"),
        ["schedulable"]
    );
    // No two of these fit together, and their shares total 1.1.
    let sandbox = many_tasks(1100, 513, 1000);
    assert_eq!(
        verdicts(&sandbox, "-m 1024 --test optimal --budget-jobs 1000"),
        ["unknown"]
    );
    assert_eq!(
        verdicts(&sandbox, "-m 1024 --test optimal"),
        ["unschedulable"]
    );
}

#[test]
fn recursive_uses_up_its_budget_on_a_large_set() {
    let sandbox = many_tasks(1000, 400, 600);
    assert!(sandbox
        .ok("check t.csv -m 1024 --test recursive/dm --budget-jobs 100000")
        .out
        .contains("--budget-jobs"));
    assert_eq!(
        verdicts(
            &sandbox,
            "-m 1024 --test recursive/dm --budget-jobs 100000000"
        ),
        ["schedulable"]
    );
}

#[test]
fn on_one_processor_sporadic_refutes_whatever_the_uniprocessor_test_rejects() {
    let config = "sets = 100\n[generate]\nprocessors = 1\ntasks = 5\nload = 0.99\ndeadline_ratio \
                  = 0.6\nperiods = { kind = \"uniform\", min = 100, max = 1000 }\n";
    let sandbox = Sandbox::with(&[("c.toml", config)]);
    sandbox.write("t.csv", sandbox.ok("generate c.toml").out);
    let rejected = verdicts(&sandbox, "--test one-gang/edf")
        .join(" ")
        .replace("unknown", "unschedulable");
    assert!(
        rejected.contains("unschedulable")
            && verdicts(&sandbox, "--test sporadic/edf").join(" ") == rejected
    );
}

#[test]
fn check_names_the_parts_of_a_job_set_that_stay_open() {
    // The paper's anomaly at times 0 and 200, and between them jobs that cannot miss.
    let anomaly = |at: u32| {
        format!(
            "2,{at},1,1,3,{}\n2,{at},2,1,1,{}\n2,{at},1,2,2,{}\n",
            at + 3,
            at + 4,
            at + 2
        )
    };
    let header = "m,release,width,bcet,wcet,deadline";
    let jobs = format!("{header}\n{}2,100,1,1,5,110\n{}", anomaly(0), anomaly(200));
    let sandbox = Sandbox::with(&[("t.csv", &jobs)]);
    let check = "check t.csv --test gang/file --budget-scenarios 0 --budget-states 0";
    let text = sandbox.ok(check).out;
    assert!(
        text.contains("the 3 that are released from 0 and before 4"),
        "{text}"
    );
    assert!(
        text.contains("the 3 that are released from 200 and before 204"),
        "{text}"
    );
    let json = &objects(&sandbox.ok(&format!("{check} --format json")).out)[0];
    assert_eq!(json["verdict"], "unknown");
    assert_eq!(
        json["open_parts"].to_string(),
        r#"[{"from":0,"until":4,"jobs":3},{"from":200,"until":204,"jobs":3}]"#
    );
}
