//! Campaigns with `speedup` and `frames`.

use crate::support::{project, rows, total, Sandbox};

const CAMPAIGN: &str = r#"
seed = 2
sets = 50
tests = ["gang/dm/fit-fastest", "limited/dm/fit-widest", "idling/dm/best",
         "np-gang/edf/fit-narrowest", "gang/pm/min-area", "optimal"]

[generate]
processors = 4
tasks = 4
load = [0.4, 0.6]
widths = { kind = "uniform", min = 1, max = "m" }
periods = { kind = "list", values = [20, 40] }
frames = [1, 2]
speedup = ["none", { kind = "amdahl", serial = 0.1 }]

[mine]
tests = ["limited/dm/fit-fastest", "gang/dm/min-time"]
scenarios = 60
keep = 1

[response]
tests = ["gang/dm/fit-fastest", "idling/dm/min-area"]
jobs = 60
"#;

#[test]
fn a_campaign_has_the_verdicts_that_check_gives_its_sets() {
    let sandbox = Sandbox::with(&[("c.toml", CAMPAIGN)]);
    sandbox.ok("run c.toml --out r");
    sandbox.write("sets.csv", sandbox.ok("generate c.toml").out);
    let curves = rows(&sandbox.read("r/curves.csv"));
    assert_eq!(curves.len(), 8 * 6);
    for test in curves.iter().take(6).map(|row| &row["test"]) {
        let checked = rows(
            &sandbox
                .ok(&format!("check sets.csv --test {test} --format csv"))
                .out,
        );
        for verdict in ["schedulable", "unschedulable"] {
            let count = checked
                .iter()
                .filter(|row| row["verdict"] == verdict)
                .count() as u64;
            assert_eq!(
                total(&curves, verdict, |row| row["test"] == *test),
                count,
                "{test}"
            );
        }
    }
    assert!(rows(&sandbox.read("r/contradictions.csv")).is_empty());
    let notes = sandbox.list("r/counterexamples", ".txt");
    assert!(
        notes
            .iter()
            .any(|note| sandbox.read(note).contains("gets width")),
        "{notes:?}"
    );
    sandbox.ok("export r --out e.csv");
    let exported = rows(&sandbox.read("e.csv"));
    assert!(exported
        .iter()
        .any(|row| row["frames"] == "2" && row["speedup"] == "amdahl 0.1"));
}

#[test]
fn a_campaign_that_gains_frames_and_speedups_or_a_larger_budget_equals_a_clean_run() {
    let rigid = CAMPAIGN
        .replace("frames = [1, 2]", "")
        .replace("speedup = [", "# [");
    let cheap = format!("{CAMPAIGN}[budget]\njobs = 40\nscenarios = 0\nstates = 0\n");
    let sandbox = Sandbox::with(&[
        ("c.toml", CAMPAIGN),
        ("rigid.toml", &rigid),
        ("cheap.toml", &cheap),
    ]);
    sandbox.ok("run c.toml --out clean");
    for first in ["rigid", "cheap"] {
        sandbox.ok(&format!("run {first}.toml --out {first}"));
        sandbox.ok(&format!("run c.toml --out {first}"));
        sandbox.assert_same_results("clean", first);
    }
}

#[test]
fn a_result_folder_needs_its_table_of_speedups_no_more() {
    let config = "sets = 20\ntests = [\"idling/dm/fit-fastest\", \"own.py:frames/file/best\"]\n\
         [generate]\nprocessors = 7\ntasks = 6\nload = 0.5\n\
                  widths = { kind = \"uniform\", min = 1, max = \"m\" }\n\
                  speedup = { kind = \"table\", file = \"times.csv\" }\n";
    let own = "def frames(tasks, m):\n    return all(task.wcet < task.period for task in tasks)\n";
    let sandbox = Sandbox::with(&[
        ("in/c.toml", config),
        ("in/own.py", own),
        ("in/times.csv", &project("examples/dnn.csv")),
    ]);
    let sets = sandbox.ok("generate in/c.toml").out;
    assert!(
        sets.starts_with("set,m,offset,wcet@1,wcet@2,wcet@3,wcet@4,wcet@7,bcet@1,"),
        "{sets}"
    );
    sandbox.ok("run in/c.toml --out r");
    sandbox.write("in/times.csv", "name,wcet@1,wcet@2\na,4,x\n");
    sandbox.refuses(
        "generate in/c.toml",
        "times.csv, line 2: wcet@2 `x` must be above 0",
    );
    sandbox.write(
        "in/times.csv",
        "```\nname,wcet@1,wcet@2\na,4,3\nTotal,4,3\n```\n",
    );
    sandbox.refuses(
        "generate in/c.toml",
        "line 4: this looks like a row of totals",
    );
    assert_eq!(sandbox.ok("generate r/campaign.toml").out, sets);
    sandbox.ok("run r/campaign.toml --out r");
    let curves = rows(&sandbox.read("r/curves.csv"));
    assert_eq!(
        total(&curves, "schedulable", |row| row["test"]
            == "frames/file/best"),
        20
    );
}

#[test]
fn a_users_test_keeps_the_name_of_a_key_that_its_campaign_does_not_use() {
    let config =
        "sets = 5\ntests = [\"own.py:speedup\"]\n[generate]\nprocessors = 2\ntasks = 3\nload \
         = 0.5\n";
    let sandbox = Sandbox::with(&[
        ("c.toml", config),
        ("own.py", "def speedup(tasks, m):\n    return True\n"),
    ]);
    sandbox.ok("run c.toml --out r");
    sandbox.ok("report r");
    assert_eq!(
        total(&rows(&sandbox.read("r/curves.csv")), "schedulable", |_| {
            true
        }),
        5
    );
}

#[test]
fn a_config_that_cannot_work_says_why() {
    for (from, to, words) in [
        (
            "gang/pm/min-area",
            "gang/pm",
            "`speedup` gives each task several widths, and `gang/pm` needs one width",
        ),
        (
            "gang/pm/min-area",
            "rta/pm/best",
            "`frames` is above 1, and `rta/pm/best` takes no frames",
        ),
        (
            "gang/dm/min-time",
            "gang/dm/best",
            "the widths `best` go only with `tests`",
        ),
        (
            "serial = 0.1",
            "serial = 1.5",
            "`serial` must be a number from 0 to 1",
        ),
        ("serial = 0.1", "exponent = 0.1", "unknown key `exponent`"),
        (
            "\"amdahl\", serial = 0.1",
            "\"table\", rows = [{ 8 = 3 }]",
            "has no width within 4 processors",
        ),
        (
            "frames = [1, 2]",
            "frames = 2000",
            "beyond the limit of 4096 rows",
        ),
    ] {
        Sandbox::with(&[("c.toml", &CAMPAIGN.replace(from, to))]).refuses("generate c.toml", words);
    }
}
