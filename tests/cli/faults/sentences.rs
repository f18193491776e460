//! What `check` and `mine` say, against what they computed.

use super::{check, sandbox};
use crate::support::{objects, project, rows, Sandbox};

#[test]
fn a_response_time_that_holds_only_at_wcet_is_called_so() {
    let text = check("response-at-wcet.csv -m 2 --test gang/file").out;
    assert!(
        text.contains("Response times at WCET: A: 30, B: 70, C: 20\n"),
        "{text}"
    );
    assert!(
        text.contains("Upper bounds on response times: A: 30, B: 70, C: 90\n"),
        "{text}"
    );
    let text = check("response-at-wcet.csv -m 2 --test idling/file").out;
    assert!(
        text.contains("Response times: A: 30, B: 70, C: 20\n"),
        "{text}"
    );
    let text = check("response-at-wcet.csv -m 2 --test gang/pm").out;
    assert!(
        text.contains("no job overtakes") && text.contains("Response times: "),
        "{text}"
    );
}

#[test]
fn no_job_of_a_scenario_exceeds_a_bound_of_plain_gang() {
    let sandbox = Sandbox::with(&[("t.csv", &project("tests/cases/jobs.csv"))]);
    let explained = objects(&sandbox.ok("check t.csv --test gang/file --format json").out);
    let jobs = objects(
        &sandbox
            .ok("simulate t.csv --test gang/file --format json")
            .out,
    );
    let mut beyond_wcet = 0;
    for (set, jobs) in explained
        .iter()
        .zip(jobs.chunk_by(|a, b| a["set"] == b["set"]))
    {
        for (row, job) in jobs.iter().enumerate() {
            let response = job["finish"].as_u64().unwrap() - job["release"].as_u64().unwrap();
            let Some(bound) = set["response_bounds"][row].as_u64() else {
                continue;
            };
            assert!(response <= bound, "{set}");
            let at_wcet = set["response_times"][row].as_u64();
            beyond_wcet += usize::from(at_wcet.is_some_and(|at_wcet| response > at_wcet));
        }
    }
    assert!(beyond_wcet > 0);
}

#[test]
fn a_violation_at_wcet_gets_a_whole_sentence() {
    let text = sandbox("early-start.csv")
        .ok("mine early-start.csv -m 2 --test gang/file")
        .out;
    let sentence = "It happens to job 1 of task C, which starts sooner than when every job takes \
                    its bcet, if every job takes its wcet.";
    assert!(text.contains(sentence), "{text}");
}

#[test]
fn a_verdict_is_given_the_reason_that_it_has() {
    let sandbox = Sandbox::with(&[
        ("long.csv", "C,D,T\n3,2,10\n"),
        (
            "widths.csv",
            "C@1,C@2,T\n700,400,1009\n700,400,1013\n500,300,1019\n",
        ),
    ]);
    let text = sandbox.ok("check long.csv -m 2 --test optimal").out;
    assert!(text.contains("a wcet is above its deadline"), "{text}");
    let text = sandbox
        .ok("check widths.csv -m 3 --test idling/dm/malleable --budget-jobs 2 --budget-scenarios 0")
        .out;
    assert!(
        text.contains("unknown") && !text.contains("phases"),
        "{text}"
    );
}

#[test]
fn the_best_order_passes_where_one_order_does() {
    let tests = "--test np-idling/dm/best,np-idling/best/best --format csv";
    let table = rows(&check(&format!("best-best.csv {tests}")).out);
    assert_eq!(
        [&table[0]["verdict"], &table[1]["verdict"]],
        ["schedulable"; 2]
    );
}
