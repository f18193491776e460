//! `check` and `simulate` on files.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{objects, project, Output, Sandbox, CAMPAIGN};

#[test]
fn the_text_explains_each_verdict() {
    let sandbox = Sandbox::with(&[("t.csv", &project("configs/paper-priority-inversion.csv"))]);
    let text = sandbox.ok("check t.csv").out;
    for words in [
        "S_n = 0, P = 5",
        "Response times: T1: 2, T2: 5, T3: 4",
        "job 1 of task T3, released at 0, misses its deadline at 5",
    ] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn results_come_back_in_the_users_unit() {
    let sandbox = Sandbox::with(&[("t.csv", "name;wcet;period\na;1,001;2,5\nb;0,25;5\n")]);
    assert!(sandbox
        .ok("check t.csv -m 1 --test idling/rm --format json")
        .out
        .contains("\"response_times\":[1.001,1.251]"));
    assert_eq!(
        sandbox
            .ok("simulate t.csv -m 1 --test gang/rm --from 2.5 --until 3 --format csv")
            .out,
        "set,job,start,finish\n0,a[2],2.5,3.501\n"
    );
}

#[test]
fn a_window_shows_delays_from_releases_after_its_end() {
    let sandbox = Sandbox::with(&[("t.csv", "wcet,period\n1,2\n3,8\n")]);
    assert!(sandbox
        .ok("simulate t.csv -m 1 --test gang/file --until 1 --format csv")
        .out
        .ends_with("0,2[1],1,6\n"));
}

#[test]
fn bad_input_and_usage_exit_with_status_two() {
    let sandbox = Sandbox::with(&[
        ("t.csv", "width,wcet,period\n3,1,5\n"),
        ("j.csv", "release,wcet,deadline\n0,1,5\n"),
    ]);
    sandbox.refuses("check t.csv -m 2", "t.csv, line 2: width 3 is above");
    sandbox.refuses("check t.csv -m 4 --test idling/md", "did you mean `dm`?");
    sandbox.refuses("check t.csv -m 99999", "16384");
    sandbox.refuses("check t.csv -m 4 --threads 0", "--threads");
    sandbox.refuses("check absent.csv", "cannot read absent.csv");
    sandbox.refuses("check j.csv -m 1 --test gang/rm", "needs tasks");
    sandbox.refuses("simulate t.csv -m 4 --test rta/dm", "analytical");
    sandbox.refuses(
        "simulate t.csv -m 4 --test gang/dm --until 1e15",
        "beyond the limit",
    );
    sandbox.refuses("run c.toml --shard 3/3", "I from 0 to N - 1");
}

#[test]
fn a_set_at_the_stated_limits_is_decided() {
    let tasks: String = (0..1024u64)
        .map(|i| {
            format!(
                "{},{},1000000000000000,{}\n",
                1 + i * 4,
                1_000_000_000_001 + i,
                i * 7
            )
        })
        .collect();
    let sandbox = Sandbox::with(&[("t.csv", &format!("width,wcet,period,offset\n{tasks}"))]);
    let verdicts = objects(
        &sandbox
            .ok("check t.csv -m 4096 --test gang/pm,limited/widest,idling/edf --format json")
            .out,
    );
    assert!(verdicts
        .iter()
        .all(|object| object["verdict"] == "schedulable"
            && object["response_times"].as_array().unwrap().len() == 1024));
}

#[test]
fn standard_input_is_read_and_a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::with(&[("c.toml", &CAMPAIGN.replace("sets = 90", "sets = 20000"))]);
    let mut generate = sandbox
        .command("generate c.toml")
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut check = sandbox.command("check - --test idling/dm");
    let mut check = check
        .stdin(generate.stdout.take().unwrap())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert!(BufReader::new(check.stdout.take().unwrap())
        .lines()
        .next()
        .unwrap()
        .unwrap()
        .starts_with("Set 0: 4 tasks"));
    let output = Output::from(check.wait_with_output().unwrap());
    assert_eq!(
        (
            output.code,
            output.err.as_str(),
            generate.wait().unwrap().code()
        ),
        (Some(0), "", Some(0))
    );
}

#[test]
fn names_stay_text_in_charts_and_csv_and_cannot_steer_a_path() {
    let jobs = project("configs/paper-anomaly.csv")
        .replace("\nname,", "\nset,name,")
        .replace("\nJ", "\n../../x,=<b>&\u{1b}");
    let sandbox = Sandbox::with(&[("j.csv", &jobs)]);
    assert!(sandbox
        .ok("simulate j.csv --test gang/file --format csv --svg c.svg")
        .out
        .contains(",'=<b>&"));
    assert!(roxmltree::Document::parse(&sandbox.read("c.svg"))
        .unwrap()
        .descendants()
        .all(|node| !node.has_tag_name("b")));
    assert!(!sandbox
        .ok("mine j.csv --test gang/file --out a/b/w")
        .out
        .contains('\u{1b}'));
    assert!(sandbox.list("a", "") == ["a/b"] && sandbox.list("a/b/w", ".csv").len() == 3);
}

#[test]
fn completions_name_the_commands() {
    assert!(Sandbox::with(&[])
        .ok("completions bash")
        .out
        .contains("--shard"));
}

#[test]
fn an_analytical_test_shows_its_bounds_its_processors_and_the_task_that_fails() {
    let sandbox = Sandbox::with(&[
        ("t.csv", "name,v,C,T\na,2,2,5\nb,1,4,5\nc,2,2,5\n"),
        (
            "long.csv",
            &project("tests/cases/files/long-hyperperiod.csv"),
        ),
    ]);
    let text = sandbox
        .ok("check t.csv -m 3 --test partitioned/file,one-gang/file")
        .out;
    for words in [
        "response times: a: 2, b: 4, c: 4",
        "Partitions: a: 1, b: 2, c: 1",
        "a: P1-P2, b: P3",
        "fails at task b",
    ] {
        assert!(text.contains(words), "{text}");
    }
    for object in objects(
        &sandbox
            .ok("check long.csv -m 1 --test rta/rm,rta-lp/rm --format json")
            .out,
    ) {
        assert!(
            object["response_bounds"].to_string().as_str() == "[3,12,26,42,63,75]"
                && object["response_times"].is_null(),
            "{object}"
        );
    }
}

#[test]
fn every_listed_test_can_be_named() {
    let sandbox = Sandbox::with(&[("t.csv", "C,T\n1,5\n")]);
    let listed = objects(&sandbox.ok("tests --format json").out);
    assert!(listed.len() > 12 && sandbox.ok("--help").out.contains("stationary"));
    for test in listed {
        let name = test["test"]
            .as_str()
            .unwrap()
            .replace("*", "edf")
            .replace("<fixed>", "dm");
        assert!(sandbox
            .ok(&format!("check t.csv -m 1 --format csv --test {name}"))
            .out
            .ends_with(",schedulable\n"));
    }
}

#[test]
fn the_text_leads_with_the_verdicts_and_gives_each_reason_once() {
    let sandbox = Sandbox::with(&[("t.csv", "m,width,wcet,period\n3,2,2,5\n3,2,3,5\n3,1,4,5\n")]);
    let text = sandbox
        .ok("check t.csv --test idling/dm,limited/dm,reclaiming/dm")
        .out;
    let lines = Vec::from_iter(text.lines());
    assert_eq!(
        lines[1..6],
        [
            "  idling/dm      schedulable",
            "  limited/dm     unschedulable",
            "  reclaiming/dm  schedulable",
            "",
            "  Under idling/dm, reclaiming/dm:"
        ]
    );
    let reasons = Vec::from_iter(lines.iter().filter(|line| line.starts_with("      ")));
    let distinct = std::collections::BTreeSet::from_iter(&reasons);
    assert!(
        reasons.len() >= 4 && distinct.len() == reasons.len(),
        "{text}"
    );
}

#[test]
fn the_budget_that_is_suggested_decides_the_set_and_no_order_is_suggested_for_an_overload() {
    let tasks = "m,offset,width,wcet,period\n2,0,1,6,11\n2,0,1,7,13\n2,0,1,8,17\n";
    let sandbox = Sandbox::with(&[
        ("t.csv", tasks),
        ("over.csv", "m,wcet,period\n1,2,3\n1,2,3\n"),
    ]);
    let check = |jobs: &str| {
        sandbox
            .ok(&format!(
                "check t.csv --test idling/edf --budget-scenarios 0 --budget-states 0 --budget-jobs {jobs}"
            ))
            .out
    };
    let text = check("20");
    assert!(
        text.contains("unknown") && text.contains("A hyperperiod has 551 jobs"),
        "{text}"
    );
    let suggested = text
        .split("Try --budget-jobs ")
        .nth(1)
        .unwrap()
        .split('.')
        .next()
        .unwrap();
    assert!(!check(suggested).contains("unknown"));
    assert!(!sandbox
        .ok("check over.csv --test idling/dm")
        .out
        .contains("idling/best"));
}

#[test]
fn a_running_job_keeps_its_processors_in_a_chart_and_takes_the_lowest_in_json() {
    let jobs = "m,release,wcet,deadline\n2,0,1,4\n2,0,2,4\n";
    let sandbox = Sandbox::with(&[("j.csv", jobs)]);
    let simulate = |flags: &str| {
        sandbox
            .ok(&format!("simulate j.csv --test gang/file {flags}"))
            .out
    };
    assert!(
        simulate("").contains("AAAA\nP2    BBBBBBBB\n"),
        "{}",
        simulate("")
    );
    assert!(simulate("--placement lowest").contains("AAAABBBB\n"));
    let segments = |flags: &str| {
        objects(&simulate(flags))[1]["segments"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!(segments("--format json --chart chart.svg"), 2);
    assert_eq!(segments("--format json --placement stay"), 1);
}
