use super::sandbox;
use crate::support::{rows, total, Sandbox};

const CAMPAIGN: &str = r#"
seed = 5
sets = 60
tests = ["ours/dm", "gang/dm"]
[scheduler.ours]
python = "paper.py:plain_gang"
[generate]
processors = 3
tasks = 5
load = [0.5, 0.7]
widths = { kind = "uniform", min = 1, max = "m" }
periods = { kind = "list", values = [12, 24] }
[mine]
tests = ["ours/dm"]
scenarios = 60
keep = 1
[response]
tests = ["ours/dm", "gang/dm"]
jobs = 60
"#;

fn sum(sandbox: &Sandbox, table: &str, column: &str, test: &str) -> u64 {
    total(
        &rows(&sandbox.read(&format!("out/{table}.csv"))),
        column,
        |row| row["test"] == test,
    )
}

#[test]
fn a_campaign_gives_what_plain_gang_does_and_a_report_needs_no_code() {
    let sandbox = sandbox();
    sandbox.write("c.toml", CAMPAIGN);
    sandbox.ok("run c.toml --out out");
    let [own, built_in] =
        ["ours/dm", "gang/dm"].map(|test| sum(&sandbox, "curves", "schedulable", test));
    assert!(own == built_in && (10..110).contains(&own));
    let responses = rows(&sandbox.read("out/responses.csv"));
    assert!(responses
        .chunks(2)
        .all(|pair| pair[0]["mean_response"] == pair[1]["mean_response"]));
    sandbox.ok("run c.toml --out one --threads 1");
    sandbox.assert_same_results("out", "one");

    let (page, examples) = (
        sandbox.read("out/report.html"),
        sandbox.list("out/counterexamples", ".svg"),
    );
    assert!(!examples.is_empty());
    sandbox.write("paper.py", "raise SystemExit('a report must not run this')");
    sandbox.ok("report out");
    assert!(sandbox.read("out/report.html") == page);
    assert_eq!(sandbox.list("out/counterexamples", ".svg"), examples);
}

#[test]
fn a_curve_that_is_not_proven_says_so() {
    let sandbox = sandbox();
    sandbox.write("c.toml", format!("{CAMPAIGN}[budget]\nstates = 0\n"));
    assert!(sandbox
        .ok("run c.toml --out out")
        .out
        .contains("ours/dm (no miss found)"));
    let unproven = sum(&sandbox, "curves", "no_miss_found", "ours/dm");
    assert!(unproven > 10 && unproven == sum(&sandbox, "curves", "unknown", "ours/dm"));
    let captions = String::from_iter(
        sandbox
            .list("out/figures", ".txt")
            .iter()
            .map(|file| sandbox.read(file)),
    );
    assert!(captions.contains("not proven for ours/dm"));
    // Plain Gang proves most of those, which must not count as its gain.
    assert_eq!(
        total(&rows(&sandbox.read("out/pairs.csv")), "only_b", |_| true),
        0
    );
    sandbox.write("c.toml", CAMPAIGN);
    sandbox.ok("run c.toml --out out");
    assert_eq!(sum(&sandbox, "curves", "unknown", "ours/dm"), 0);
}

#[test]
fn a_false_declaration_is_a_contradiction() {
    let sandbox = sandbox();
    sandbox.write(
        "c.toml",
        CAMPAIGN.replace("[generate]", "predictable = true\n[generate]"),
    );
    let output = sandbox.ok("run c.toml --out out").out;
    assert!(
        output.contains("CONTRADICTION: ours/dm is declared predictable")
            && output.contains("(declared predictable)")
    );
    assert!(!rows(&sandbox.read("out/contradictions.csv")).is_empty());
    assert!(sandbox
        .ok("mine anomaly.csv --config c.toml --test ours/file")
        .err
        .contains("CONTRADICTION"));
}

#[test]
fn changed_code_is_run_again_and_a_failure_stores_nothing() {
    let sandbox = sandbox();
    sandbox.write("c.toml", CAMPAIGN);
    sandbox.ok("run c.toml --out out");
    sandbox.write("paper.py", "def plain_gang(jobs, m):\n    return jobs\n");
    let output = sandbox.run("run c.toml --out out");
    assert!(
        output.code == Some(1) && output.err.contains("the scheduler `ours` has changed"),
        "{}",
        output.err
    );
    assert_eq!(sandbox.list("out/failures", ".csv").len(), 1);
    sandbox.ok("report out");
    assert_eq!(sum(&sandbox, "curves", "sets", "ours/dm"), 0);
    sandbox.write("paper.py", "def plain_gang(jobs, m):\n    return []\n");
    sandbox.ok("run c.toml --out out");
    assert_eq!(sum(&sandbox, "curves", "unschedulable", "ours/dm"), 120);
    assert!(sandbox.list("out/counterexamples", ".svg").is_empty());
}

#[test]
fn swept_arguments_give_a_test_each_and_the_starter_runs() {
    let sandbox = sandbox();
    let config = CAMPAIGN.replace(
        "python = \"paper.py:plain_gang\"",
        "command = [\"python3\", \"command.py\"]\nargs = { spare = [0, 3] }",
    );
    sandbox.write(
        "c.toml",
        config[..config.find("[mine]").unwrap()].replace("sets = 60", "sets = 6"),
    );
    sandbox.ok("run c.toml --out out");
    let passes = |test| sum(&sandbox, "curves", "schedulable", test);
    assert_eq!(
        [passes("ours/spare=0/dm"), passes("ours/spare=3/dm")],
        [passes("gang/dm"), 0]
    );
    sandbox.ok("run out/campaign.toml --out out");

    sandbox.ok("init --scheduler");
    sandbox.write(
        "ganglab.toml",
        sandbox
            .read("ganglab.toml")
            .replace("sets = 50", "sets = 2"),
    );
    assert!(sandbox
        .ok("run ganglab.toml")
        .out
        .contains("my_scheduler/edf"));
}
