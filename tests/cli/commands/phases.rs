//! Sets whose hyperperiod is too long to follow.

use crate::support::{objects, rows, Sandbox};

#[test]
fn a_distant_miss_comes_with_a_command_that_replays_it() {
    let tasks = "m,offset,wcet,deadline,period\n1,0,200000000,210000000,1000000007\n1,500000000,\
                 200000000,210000000,1000000009\n";
    let sandbox = Sandbox::with(&[("t.csv", tasks)]);
    let check = "check t.csv --test idling/rm --budget-jobs 1000";
    let verdict = &objects(&sandbox.ok(&format!("{check} --format json")).out)[0];
    let release = verdict["miss"]["release"].as_u64().unwrap();
    assert!(
        verdict["decided_by"] == "phases" && release % 1_000_000_009 == 500_000_000,
        "{verdict}"
    );
    // The job has 10,000,000 ticks to spare, so the other task must overlap it by more.
    assert!(
        !(190_000_000..800_000_007).contains(&(release % 1_000_000_007)),
        "{verdict}"
    );
    let text = sandbox.ok(check).out;
    let flags = text
        .lines()
        .find_map(|line| line.split_once("on this file with "))
        .unwrap()
        .1;
    assert!(sandbox
        .ok(&format!("simulate t.csv {flags}"))
        .out
        .contains("MISS"));
}

/// A campaign on unrelated periods, with further keys of `[generate]`.
fn campaign(tests: &[&str], keys: &str) -> String {
    format!(
        "sets = 40\ntests = {tests:?}\n[generate]\nprocessors = 4\ntasks = 7\n{keys}\n\
         periods = {{ kind = \"uniform\", min = 10000, max = 100000 }}\n\
         [budget]\njobs = 4000\nscenarios = 400\n"
    )
}

const SMALL_BUDGET: &str = "--budget-jobs 4000 --budget-scenarios 400";

/// Does what the text of `check` says, and gives the output of `simulate`.
fn replay(sandbox: &Sandbox, text: &str) -> String {
    if let Some((_, rest)) = text.split_once("as scenario.csv:\n") {
        let lines = rest.lines().map_while(|line| line.strip_prefix("  "));
        let lines = lines.take_while(|line| !line.trim_start().starts_with("Then"));
        let file = String::from_iter(lines.map(|line| format!("{}\n", line.trim())));
        sandbox.write("scenario.csv", file);
    }
    let mut commands = text
        .lines()
        .filter_map(|line| line.split_once("on this file with "));
    let (_, flags) = commands.next().unwrap();
    sandbox.ok(&format!("simulate t.csv {flags}")).out
}

#[test]
fn every_kind_of_exact_test_finds_distant_misses_and_each_replays() {
    let rigid = "load = 0.72";
    let light = "load = 0.4";
    let moldable = "load = 0.6\nspeedup = { kind = \"amdahl\", serial = 0.05 }";
    for (test, keys) in [
        ("idling/dm", rigid),
        ("gang/dm", rigid),
        ("limited/edf", rigid),
        ("np-idling/dm", light),
        ("np-gang/edf", light),
        ("idling/dm/fit-fastest", moldable),
        ("idling/dm/malleable", moldable),
    ] {
        let sandbox = Sandbox::with(&[("c.toml", &campaign(&[test], keys))]);
        sandbox.write("t.csv", sandbox.ok("generate c.toml").out);
        let check = format!("check t.csv --test {test} {SMALL_BUDGET}");
        let verdicts = objects(&sandbox.ok(&format!("{check} --format json")).out);
        let distant = Vec::from_iter(verdicts.iter().filter(|own| own["miss"].is_object()));
        assert!(!distant.is_empty(), "{test}");
        for verdict in distant {
            let set = verdict["set"].as_str().unwrap();
            let text = sandbox.ok(&format!("{check} --set {set}")).out;
            assert!(replay(&sandbox, &text).contains("MISS"), "{text}");
        }
    }
}

#[test]
fn an_open_set_has_the_same_closest_call_in_a_check_and_in_an_export() {
    let tests = ["idling/dm", "gang/dm", "sporadic/dm", "np-gang/dm"];
    let sandbox = Sandbox::with(&[("c.toml", &campaign(&tests, "load = 0.5"))]);
    sandbox.write("t.csv", sandbox.ok("generate c.toml").out);
    sandbox.ok("run c.toml --out out");
    sandbox.ok("export out --out e.csv");
    let exported = rows(&sandbox.read("e.csv"));
    for test in tests {
        let check = format!("check t.csv --test {test} {SMALL_BUDGET}");
        let verdicts = objects(&sandbox.ok(&format!("{check} --format json")).out);
        for (verdict, row) in verdicts.iter().zip(&exported) {
            let call = verdict["closest_call"].as_f64();
            assert_eq!(call.is_some(), verdict["verdict"] == "unknown", "{verdict}");
            assert_eq!(call, row[&format!("{test}:closest_call")].parse().ok());
            assert!(call.is_none_or(|share| 0.0 < share && share <= 1.0));
        }
        let open = verdicts.iter().find(|own| own["verdict"] == "unknown");
        let set = open.expect(test)["set"].as_str().unwrap();
        let text = sandbox.ok(&format!("{check} --set {set}")).out;
        assert!(text.contains("In the closest call"), "{text}");
    }
}
