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
        let lines = rest.lines();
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
        let text = sandbox.ok(&check).out;
        let sets = text.split("\nSet ");
        let distant = Vec::from_iter(sets.filter(|text| text.contains("To see it")));
        assert!(!distant.is_empty(), "{test}");
        for text in distant {
            assert!(replay(&sandbox, text).contains("MISS"), "{text}");
        }
    }
}

#[test]
fn a_replay_leaves_out_the_actual_times_of_the_file() {
    let tasks = "m,offset,width,bcet,wcet,deadline,period,actual\n\
                 2,0,2,1,3,10,10,1\n2,2,2,1,3,5,11,1\n";
    let sandbox = Sandbox::with(&[("t.csv", tasks)]);
    let check = "check t.csv --test limited/file --budget-jobs 1 --budget-states 0";
    assert!(replay(&sandbox, &sandbox.ok(check).out).contains("MISS"));
}

#[test]
fn a_miss_that_needs_an_early_finish_before_its_replay_says_so() {
    let tasks = "m,offset,width,bcet,wcet,deadline,period\n2,0,1,1,3,40,40\n2,2,2,10,10,40,160\n\
                 2,2,1,1,1,10,120\n2,0,1,1,1,1000003,1000003\n2,0,1,1,1,1000033,1000033\n";
    let sandbox = Sandbox::with(&[("t.csv", tasks)]);
    let text = sandbox.ok("check t.csv --test gang/file").out;
    assert!(text.contains("But if the jobs before"), "{text}");
    assert!(replay(&sandbox, &text).contains("MISS"));
}

#[test]
fn an_open_set_has_the_same_closest_call_in_a_check_and_in_an_export() {
    let tests = ["idling/dm", "gang/dm", "sporadic/dm", "np-gang/dm"];
    let sandbox = Sandbox::with(&[("c.toml", &campaign(&tests, "load = [0.3, 0.6]"))]);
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
        let text = sandbox.ok(&check).out;
        assert!(text.contains("In the closest call"), "{text}");
    }
}
