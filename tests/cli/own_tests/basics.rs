//! Tests that users bring, in Python or as a command.
#![cfg(target_os = "linux")]

use std::time::Duration;

use crate::support::{project, rows, Sandbox};

const TASKS: &str = "set,m,width,wcet,period\na,2,1,1,4\nb,2,1,3,4\nb,2,2,3,4\n";

fn config(tests: &str, sets: u64) -> String {
    format!(
        "sets = {sets}\ntests = [{tests}]\n[generate]\nprocessors = 4\ntasks = 5\nload = [0.2, \
         0.4, 0.6]\n"
    )
}

fn column(sandbox: &Sandbox, folder: &str, name: &str) -> Vec<String> {
    sandbox.ok(&format!("export {folder} --out sets.csv"));
    rows(&sandbox.read("sets.csv"))
        .iter()
        .map(|row| row[name].clone())
        .collect()
}

/// Waits until no process that wrote its id to `pids` is left.
fn assert_no_worker_is_left(sandbox: &Sandbox) {
    let runs = |pid: &str| {
        std::fs::read_to_string(format!("/proc/{pid}/stat"))
            .is_ok_and(|stat| !stat.contains(") Z "))
    };
    let gone = (0..1000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        !sandbox.read("pids").lines().any(runs)
    });
    assert!(gone, "a worker outlived its run");
}

const NOTES_ITS_PID: &str =
    "import os, sys, time\nprint(os.getpid(), file=open('pids', 'a'), flush=True)\n";

#[test]
fn a_python_test_agrees_with_the_built_in_one_through_a_killed_run() {
    let source = format!("{}\n{NOTES_ITS_PID}", project("tests/cases/flawed.py"));
    let sandbox = Sandbox::with(&[
        ("c.toml", &config(r#""rta/file", "t.py:sound""#, 8000)),
        ("t.py", &source),
    ]);
    let mut child = sandbox
        .command("run c.toml --out out --threads 2")
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    while sandbox.list("out/sets", ".parquet").is_empty() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_no_worker_is_left(&sandbox);
    assert!(sandbox.ok("run c.toml --out out").err.contains("Resuming"));
    let own = column(&sandbox, "out", "sound");
    assert!(own.len() == 24_000 && own == column(&sandbox, "out", "rta/file"));
    assert!(["schedulable", "unknown"]
        .iter()
        .all(|verdict| own.iter().any(|own| own == verdict)));
}

#[test]
fn a_changed_test_is_computed_again_and_no_other_is() {
    let constant = |answer: &str| format!("import helper\ndef f(tasks, m):\n    return {answer}\n");
    let counting = "def g(tasks, m):\n    open('calls', 'a').write('x')\n    return True\n";
    let versioned = |version: u32| {
        config(r#""f", "u.py:g""#, 10)
            + &format!("[custom.f]\npython = \"t.py:f\"\nversion = \"{version}\"\n")
    };
    let sandbox = Sandbox::with(&[
        ("c.toml", &versioned(1)),
        ("t.py", &constant("True")),
        ("u.py", counting),
        ("helper.py", "A = False"),
    ]);
    sandbox.ok("run c.toml --out out");
    sandbox.write("t.py", constant("helper.A"));
    assert!(sandbox
        .ok("run c.toml --out out")
        .err
        .contains("`f` has changed"));
    assert_eq!(column(&sandbox, "out", "f"), ["unknown"; 30]);
    sandbox.write("helper.py", "A = 'unschedulable'");
    assert!(sandbox
        .ok("run c.toml --out out")
        .err
        .contains("`f` has changed"));
    assert!(sandbox
        .ok("run c.toml --out out")
        .err
        .contains(", 0 to compute"));
    sandbox.write("c.toml", versioned(2));
    sandbox.ok("run c.toml --out out --shard 0/2");
    let half = column(&sandbox, "out", "f");
    assert!(
        half.iter()
            .all(|verdict| ["unschedulable", ""].contains(&verdict.as_str()))
            && half.contains(&String::new()),
        "{half:?}"
    );
    sandbox.ok("run c.toml --out out");
    assert_eq!(column(&sandbox, "out", "f"), ["unschedulable"; 30]);
    assert_eq!(sandbox.read("calls").len(), 30);
}

#[test]
fn a_failure_stops_the_run_with_its_set_and_is_never_a_verdict() {
    for (fault, words) in [
        ("return 1 // 0", "line 6, in f"),
        ("os._exit(3)", "3"),
        ("os.abort()", "signal"),
        ("sys.exit(0)", "SystemExit"),
        ("return None", "returned None"),
        ("return 1", "returned 1"),
        ("time.sleep(600)", "timeout"),
    ] {
        let source = format!(
            "{NOTES_ITS_PID}def f(tasks, m):\n    if sum(t.width * t.wcet / t.period for t in \
             tasks) < 2:\n        return True\n    {fault}\n"
        );
        let timeout = if words == "timeout" { 2 } else { 600 };
        let config = config("\"f\"", 20)
            + &format!("[custom.f]\npython = \"t.py:f\"\ntimeout = {timeout}\n");
        let sandbox = Sandbox::with(&[("c.toml", &config), ("t.py", &source)]);
        let output = sandbox.run("run c.toml --out out --threads 1");
        assert!(
            output.code == Some(1) && output.err.contains(words),
            "{fault}: {}",
            output.err
        );
        assert_no_worker_is_left(&sandbox);
        let [saved] = &sandbox.list("out/failures", ".csv")[..] else {
            panic!("{}", output.err)
        };
        assert!(
            output.err.contains(saved)
                && sandbox
                    .ok(&format!("check {saved} --test idling/dm"))
                    .out
                    .contains("5 tasks")
        );
        assert_eq!(column(&sandbox, "out", "f"), ["schedulable"; 40], "{fault}");
    }
}

#[test]
fn what_a_test_prints_or_reads_cannot_corrupt_the_exchange() {
    let source = "import os, sys\nprint('unschedulable')\ndef f(tasks, m):\n    \
                  print('unschedulable' * 9000)\n    os.write(1, b'unschedulable\\n')\n    \
                  sys.stdin.read()\n    return len(tasks) == 1\n";
    let sandbox = Sandbox::with(&[("t.csv", TASKS), ("t.py", source)]);
    assert_eq!(
        sandbox.ok("check t.csv --test t.py:f --format csv").out,
        "set,test,verdict\na,f,schedulable\nb,f,unknown\n"
    );
    sandbox.refuses("check t.csv --test missing.py:f", "missing.py");
    assert!(sandbox
        .run("check t.csv --test t.py:g")
        .err
        .contains("no function `g` (it has: f)"));
}

#[test]
fn a_command_gets_json_and_its_arguments_without_a_shell() {
    let program = "import json, sys\nassert sys.argv[1] == '$(touch x); *'\nfor line in \
                   sys.stdin:\n    s = json.loads(line)\n    print('schedulable' if s['m'] == 2 \
                   and s['tasks'][0]['wcet'] == 1 else 'unschedulable', flush=True)\n";
    let config = config("\"theirs\"", 5)
        + "[custom.theirs]\ncommand = [\"python3\", \"p.py\", \"$(touch x); *\"]\n";
    let sandbox = Sandbox::with(&[
        ("t.csv", TASKS),
        ("sub/c.toml", &config),
        ("sub/p.py", program),
    ]);
    let check = "check t.csv --config sub/c.toml --test theirs --format csv";
    assert_eq!(
        sandbox.ok(check).out,
        "set,test,verdict\na,theirs,schedulable\nb,theirs,unschedulable\n"
    );
    assert!(!sandbox.path("sub/x").exists());
    sandbox.ok("run sub/c.toml --out out");
    sandbox.write(
        "sub/p.py",
        program.replace("print('sch", "print('thinking', flush=True); print('sch"),
    );
    assert!(sandbox.run(check).err.contains("it printed `thinking`"));
    assert!(sandbox
        .run("run sub/c.toml --out out")
        .err
        .contains("`theirs` has changed"));
}

#[test]
fn reading_a_folder_runs_nothing() {
    let source = "open('ran', 'w')\ndef f(tasks, m):\n    return True\n";
    let sandbox = Sandbox::with(&[
        ("c.toml", &config(r#""idling/dm", "t.py:f""#, 30)),
        ("t.py", source),
    ]);
    sandbox.ok("run c.toml --out out");
    std::fs::remove_file(sandbox.path("ran")).unwrap();
    for _ in ["with the file", "without it"] {
        for command in [
            "report out",
            "diff out f idling/dm",
            "export out --out e.csv",
            "generate out/campaign.toml",
        ] {
            sandbox.ok(command);
        }
        sandbox.ok(&format!(
            "extract out {} 0",
            column(&sandbox, "out", "point")[0]
        ));
        assert!(!sandbox.path("ran").exists());
        let _ = std::fs::remove_file(sandbox.path("t.py"));
    }
}

#[test]
fn a_campaign_lists_the_sets_that_contradict_a_claim() {
    let config = config(r#""idling/dm", "f""#, 30)
        + "[custom.f]\npython = \"t.py:f\"\ncovers = \"sporadic/dm\"\n";
    let sandbox = Sandbox::with(&[
        ("c.toml", &config),
        ("t.py", "def f(tasks, m):\n    return True\n"),
    ]);
    let output = sandbox.ok("run c.toml --out out");
    let refuted = column(&sandbox, "out", "idling/dm")
        .iter()
        .filter(|verdict| *verdict == "unschedulable")
        .count();
    assert!(refuted > 0 && rows(&sandbox.read("out/contradictions.csv")).len() == refuted);
    assert!(
        output.err.contains("contradictions.csv")
            && sandbox
                .read("out/report.html")
                .contains("contradictions.csv"),
        "{}",
        output.err
    );
}

#[test]
fn the_python_starter_runs_as_it_is() {
    let sandbox = Sandbox::with(&[]);
    sandbox.ok("init --python");
    sandbox.ok("run ganglab.toml");
    assert!(rows(&sandbox.read("results/ganglab/contradictions.csv")).is_empty());
    assert!(column(&sandbox, "results/ganglab", "my_test").contains(&"schedulable".to_owned()));
    sandbox.refuses("init --python", "exists");
}

#[test]
fn implies_and_covers_are_one_key() {
    let config = |keys: &str| {
        format!(
            "sets = 20\ntests = ['yes', 'idling/dm']\n[generate]\nprocessors = 2\ntasks = 3\n\
             load = 0.95\n[custom.yes]\npython = 'yes.py:yes'\n{keys}"
        )
    };
    let sandbox = Sandbox::with(&[("yes.py", "def yes(tasks, m):\n    return True\n")]);
    for key in ["implies", "covers"] {
        sandbox.write("c.toml", config(&format!("{key} = 'idling/dm'")));
        let output = sandbox.run("run c.toml --out out");
        assert!(
            output.err.contains("its `implies` is wrong"),
            "{}",
            output.err
        );
    }
    sandbox.write(
        "c.toml",
        config("implies = 'idling/dm'\ncovers = 'idling/dm'"),
    );
    sandbox.refuses("run c.toml --out out", "give only one of them");
}
