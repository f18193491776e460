use super::{flags, sandbox};
use crate::support::{objects, project, rows};

#[test]
fn every_case_gets_its_verdict() {
    let expected = rows(&project("tests/cases/schedulers/sets.expected.csv"));
    let tests = Vec::from_iter(
        expected
            .iter()
            .take_while(|row| row["set"] == "0")
            .map(|row| row["test"].as_str()),
    );
    let flags = flags("schedulers.py", "skip stop slots zero_laxity backfill");
    let output = sandbox().ok(&format!(
        "check sets.csv{flags} --test {} --format json",
        tests.join(",")
    ));
    let found = objects(&output.out);
    assert_eq!(found.len(), expected.len());
    for (found, row) in found.iter().zip(&expected) {
        assert_eq!(found["verdict"], row["verdict"].as_str(), "{row:?}");
        assert_eq!(
            found["first_miss"].is_null(),
            row["at_wcet"] == "schedulable",
            "{row:?}"
        );
    }
}

#[test]
fn the_papers_variants_give_the_schedules_of_the_built_in_ones() {
    let sandbox = sandbox();
    // A linear congruential generator is enough here.
    let mut state = 1u64;
    let mut between = |low: u64, high: u64| {
        state = state
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        low + (state >> 33) % (high - low + 1)
    };
    let mut jobs = String::from("set,m,release,width,wcet,actual,deadline\n");
    for set in 0..400 {
        let (m, scale) = if set % 4 == 0 {
            (between(100, 16384), 1 << 40)
        } else {
            (between(1, 6), 1)
        };
        for _ in 0..between(1, 9) {
            let (release, wcet) = (between(0, 8) * scale, between(1, 6));
            let (actual, deadline) = (between(1, wcet) * scale, release + between(1, 30) * scale);
            jobs += &format!(
                "{set},{m},{release},{},{},{actual},{deadline}\n",
                between(1, m),
                wcet * scale
            );
        }
    }
    sandbox.write("jobs.csv", jobs);
    for (function, built_in, orders) in [
        ("plain_gang", "gang", "file edf pm"),
        ("limited_gang", "limited", "file edf"),
        ("idling_gang", "idling", "file"),
        ("slack_reclaiming", "reclaiming", "file"),
    ] {
        for order in orders.split(' ') {
            let schedule = |test: &str| {
                sandbox.ok(&format!("simulate jobs.csv --scheduler paper.py:{function} --test {test}/{order} --format csv")).out
            };
            assert!(
                schedule(function) == schedule(built_in),
                "{function}/{order}"
            );
        }
    }
}

#[test]
fn a_command_and_the_order_best_agree_with_plain_gang() {
    let sandbox = sandbox();
    sandbox.write(
        "own.toml",
        "[scheduler.ours]\ncommand = [\"python3\", \"command.py\"]\n",
    );
    let sets = sandbox.read("sets.csv");
    sandbox.write(
        "few.csv",
        String::from_iter(
            sets.split_inclusive('\n')
                .take_while(|line| !line.starts_with("12,")),
        ),
    );
    sandbox.write(
        "jobs.csv",
        "m,release,width,wcet,deadline\n2,0,1,3,3\n2,0,2,1,4\n2,0,1,2,2\n",
    );
    for file in ["few.csv", "jobs.csv"] {
        let verdicts = |test: &str| {
            let output = sandbox.ok(&format!("check {file} --config own.toml --scheduler paper.py:plain_gang --test {test},plain_gang/file --format csv"));
            Vec::from_iter(
                rows(&output.out)
                    .into_iter()
                    .map(|row| row["verdict"].clone()),
            )
        };
        assert_eq!(verdicts("ours/file"), verdicts("gang/file"));
        assert_eq!(verdicts("plain_gang/best"), verdicts("gang/best"));
    }
}

#[test]
fn each_way_not_to_be_proven_is_told_apart() {
    let sandbox = sandbox();
    sandbox.write(
        "count.py",
        "def count(jobs, m, memory):\n    return {'run': jobs[:1], 'memory': (memory or 0) + 1}\n",
    );
    sandbox.write("one.csv", "m,wcet,period\n1,2,4\n");
    sandbox.write(
        "own.toml",
        "[scheduler.stop]\npython = \"schedulers.py:stop\"\npredictable = true\n",
    );
    for (arguments, verdict, step, words) in [
        (
            "--scheduler count.py:count --test count/edf --budget-jobs 50000",
            "unknown",
            "budget",
            "A memory that never repeats",
        ),
        (
            "--scheduler schedulers.py:stop --test stop/edf --budget-states 0",
            "unknown",
            "no-miss-found",
            "passes at WCET, and no miss was found",
        ),
        (
            "--config own.toml --test stop/edf",
            "schedulable",
            "declared",
            "rests on that declaration",
        ),
        (
            "--config own.toml --test stop/best",
            "schedulable",
            "declared",
            "rests on that declaration",
        ),
    ] {
        let text = sandbox.ok(&format!("check one.csv {arguments}")).out;
        assert!(text.contains(words), "{text}");
        let found = &objects(
            &sandbox
                .ok(&format!("check one.csv {arguments} --format json"))
                .out,
        )[0];
        assert_eq!([&found["verdict"], &found["decided_by"]], [verdict, step]);
    }
}

#[test]
fn a_scheduler_gets_the_tasks_of_the_set_at_hand() {
    let sandbox = sandbox();
    sandbox.write("named.py", "def named(jobs, m, tasks):\n    return [job for job in jobs if tasks[job.task].name == 'ok']\n");
    sandbox.write(
        "two.csv",
        "set,m,name,wcet,period\n0,1,ok,1,2\n1,1,no,1,2\n",
    );
    let output = sandbox
        .ok("check two.csv --scheduler named.py:named --test named/dm --format csv --threads 1");
    assert!(output
        .out
        .ends_with("0,named/dm,schedulable\n1,named/dm,unschedulable\n"));
}

#[test]
fn calls_that_only_check_a_scheduler_take_nothing_from_the_budget() {
    let scheduler = "def big(jobs, m, memory):
    run = []
    for job in jobs:
        if job.width <= m:
            run.append(job)
            m -= job.width
    calls = (memory or [0])[0] + 1
    if calls >= 9:
        return {'run': run, 'memory': [9]}
    return {'run': run, 'wake': 1, 'memory': [calls, 'x' * 900_000]}
";
    let tasks = "m,deadline,period,width,wcet,bcet\n6,59,60,3,17,17\n6,40,40,4,6,6\n\
                 6,59,60,4,13,13\n6,60,60,1,46,46\n6,37,40,4,7,7\n6,60,60,3,12,12\n";
    let sandbox = sandbox();
    sandbox.write("big.py", scheduler);
    sandbox.write("t.csv", tasks);
    // The first calls of a process are all checked, and the budget just pays for the search.
    let budget = "--budget-jobs 1000000 --budget-scenarios 0 --budget-states 0";
    let check = format!("check t.csv --scheduler big.py:big --test big/best --format csv {budget}");
    assert_eq!(rows(&sandbox.ok(&check).out)[0]["verdict"], "schedulable");
}
