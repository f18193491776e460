//! The audit, on tests with planted flaws and on the built-in ones.

use serde_json::Value;

use crate::support::{objects, project, rows, Sandbox};

fn flawed() -> Sandbox {
    Sandbox::with(&[("f.py", &project("tests/cases/flawed.py"))])
}

/// Runs the jobs of a counterexample tick by tick under plain Gang, and says whether one misses.
fn misses(example: &Value, edf: bool) -> bool {
    let number = |value: &Value, key: &str| value[key].as_u64().unwrap();
    let job = |job: &Value| {
        let (row, release) = (number(job, "task"), number(job, "release"));
        let task = &example["tasks"][row as usize - 1];
        assert!((number(task, "bcet")..=number(task, "wcet")).contains(&number(job, "actual")));
        let deadline = release + number(task, "deadline");
        (
            (if edf { deadline } else { 0 }, row, release),
            deadline,
            number(task, "width"),
            number(job, "actual"),
            number(task, "period"),
        )
    };
    let mut jobs: Vec<_> = example["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .map(job)
        .collect();
    jobs.sort_unstable();
    assert!(jobs.iter().all(|a| jobs
        .iter()
        .all(|b| a.0 == b.0 || a.0 .1 != b.0 .1 || a.0 .2.abs_diff(b.0 .2) >= a.4)));
    (0..jobs.iter().map(|job| job.1).max().unwrap()).any(|now| {
        let mut free = number(example, "m");
        for ((_, _, release), _, width, left, _) in &mut jobs {
            if *release <= now && *left > 0 && *width <= free {
                (free, *left) = (free - *width, *left - 1);
            }
        }
        jobs.iter().any(|job| job.1 == now + 1 && job.3 > 0)
    })
}

#[test]
fn each_planted_flaw_is_found_with_a_small_set_that_really_misses() {
    let sandbox = flawed();
    for (test, order) in [
        ("no_carry_in", "file"),
        ("all_busy", "file"),
        ("no_idle_processors", "edf"),
    ] {
        let audit = format!("audit f.py:{test} --covers sporadic/{order} --format json");
        let output = sandbox.ok(&format!("{audit} --threads 2 --out {test}")).out;
        let example = &objects(&output)[0]["counterexample"];
        assert!(
            example["tasks"].as_array().unwrap().len() <= 3 && misses(example, order == "edf"),
            "{output}"
        );
        let strict = sandbox.run(&format!("{audit} --threads 1 --fail-on-counterexample"));
        assert!(
            strict.code == Some(1) && strict.out == output,
            "{:?}",
            strict.code
        );
        let verdicts = rows(
            &sandbox
                .ok(&format!(
                    "check {test}/{test}.tasks.csv --test f.py:{test},sporadic/{order} --format \
                     csv"
                ))
                .out,
        );
        assert_eq!(
            [&verdicts[0]["verdict"], &verdicts[1]["verdict"]],
            ["schedulable", "unschedulable"]
        );
    }
}

#[test]
fn a_claim_about_periodic_tasks_or_the_ceiling_can_be_refuted_too() {
    let sandbox = Sandbox::with(&[(
        "t.py",
        "def f(tasks, m):\n    return sum(t.width * t.wcet / t.deadline for t in tasks) <= m\n",
    )]);
    for covers in [
        "idling/dm",
        "limited/edf",
        "gang/rm",
        "sporadic-limited/dm",
        "optimal",
    ] {
        sandbox.ok(&format!("audit t.py:f --covers {covers} --out {covers}"));
        assert!(sandbox
            .ok(&format!(
                "check {covers}/f.tasks.csv --test {covers} --format csv"
            ))
            .out
            .contains("unschedulable"));
    }
    sandbox.refuses("audit t.py:f", "--implies");
    sandbox.refuses("audit t.py:f --covers rta/dm", "rta/dm");
}

#[test]
fn a_test_that_accepts_nothing_is_said_to_be_hardly_tried() {
    let sandbox = Sandbox::with(&[("t.py", "def f(tasks, m):\n    return False\n")]);
    let output =
        sandbox.ok("audit t.py:f --covers sporadic/dm --effort 0.02 --fail-on-counterexample");
    assert!(
        output.out.contains("no proof") && output.err.contains("hardly any"),
        "{}{}",
        output.out,
        output.err
    );
}

#[test]
fn sound_tests_survive() {
    let sandbox = flawed();
    let mut tests = vec!["f.py:sound --covers sporadic/file".to_owned()];
    for row in rows(&sandbox.ok("tests --format csv").out)
        .iter()
        .filter(|row| row["covers"].starts_with("sporadic"))
    {
        tests.extend(["dm", "edf"].map(|order| row["test"].replace('*', order)));
    }
    tests.dedup();
    assert!(tests.len() >= 10, "{tests:?}");
    for test in tests {
        let result = &objects(
            &sandbox
                .ok(&format!(
                    "audit {test} --effort 0.005 --tasks ..10 --format json"
                ))
                .out,
        )[0];
        assert!(
            result["counterexample"].is_null() && result["sets_accepted"].as_u64() > Some(1000),
            "{result}"
        );
    }
}
