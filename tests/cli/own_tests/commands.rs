//! No verdict of a command reaches another set.
#![cfg(target_os = "linux")]

use super::support::{cases, command_campaign, printed, stored};
use crate::support::Sandbox;

const CHECK: &str = "check extra-line.csv --config c.toml --test own --threads 1 --format csv";

/// A folder whose `c.toml` runs this shell script on 20 sets.
fn with_script(script: &str) -> Sandbox {
    let sandbox = cases();
    sandbox.write("own.sh", script);
    sandbox.write(
        "c.toml",
        command_campaign(r#""sh", "own.sh""#, 20) + "timeout = 3\n",
    );
    sandbox
}

/// A script that accepts each set, but does `slip` in place of that for its fourth.
fn slipping(slip: &str) -> String {
    format!(
        "n=0\nwhile read -r line; do\nn=$((n+1))\nif [ $n = 4 ]; then {slip}; else echo \
         schedulable; fi\ndone\n"
    )
}

#[test]
fn the_case_of_an_extra_line_is_an_error() {
    let output = cases().run("check extra-line.csv --config campaign.toml --test slip --threads 1");
    assert!(
        output.code == Some(1) && output.err.contains("more than one line"),
        "{}",
        output.err
    );
    assert_eq!(output.out, "");
}

#[test]
fn a_line_too_many_or_too_few_leaves_no_verdict() {
    let slow = |script: String| script.replace("n=$((n+1))", "n=$((n+1)); sleep 0.02");
    for (script, words) in [
        (slipping("echo unknown; echo unknown"), "more than one line"),
        (
            slow(slipping("echo unknown; sleep 0.2; echo unknown")),
            "more than one line",
        ),
        (slipping(":"), "no answer"),
        // The count is right in the end.
        (
            slipping(":").replace("done", "[ $n = 6 ] && echo unknown\ndone"),
            "no answer",
        ),
        (
            slipping(":").replace(
                "n=$((n+1))",
                "n=$((n+1)); [ $n = 2 ] && printf 'unknown\\nunknown\\n' && continue",
            ),
            "more than one line",
        ),
    ] {
        let sandbox = with_script(&script);
        for command in [CHECK, "run c.toml --out out --threads 1"] {
            let output = sandbox.run(command);
            assert!(
                output.code == Some(1) && output.err.contains(words),
                "{script}{command}: {}",
                output.err
            );
            assert_eq!(output.out, "", "{script}");
        }
        assert!(
            stored(&sandbox, "own")
                .iter()
                .all(|verdict| verdict == "schedulable"),
            "{script}"
        );
    }
}

#[test]
fn a_line_too_many_is_found_long_after_the_last_set() {
    // It has a line for each set at once, and one more long after the end of its input.
    let script = "while read -r line; do echo unknown; done\nsleep 1.5\necho unknown\n";
    let sandbox = with_script(script);
    for command in [
        CHECK,
        "run c.toml --out out",
        "audit own --config c.toml --covers idling/dm --effort 0.001",
    ] {
        let output = sandbox.run(command);
        assert!(
            output.code == Some(1) && output.err.contains("more than one line"),
            "{command}: {}",
            output.err
        );
        assert_eq!(output.out, "");
    }
    assert!(stored(&sandbox, "own").is_empty());
}

#[test]
fn a_correct_command_may_end_in_any_way() {
    for ending in [
        "",
        "exit 1",
        "echo 'decided all sets'",
        "kill -s ABRT $$",
        "sleep 600 &",
        "sleep 600",
    ] {
        let sandbox = with_script(&format!(
            "ulimit -c 0\nwhile read -r line; do echo schedulable; done\n{ending}\n"
        ));
        assert_eq!(
            printed(&sandbox.ok(CHECK).out),
            ["schedulable"; 10],
            "{ending}"
        );
    }
}

#[test]
fn a_command_that_is_slow_to_start_is_not_started_for_each_batch() {
    let sandbox =
        with_script("echo >> starts\nsleep 1.5\nwhile read -r line; do echo schedulable; done\n");
    sandbox.write(
        "c.toml",
        command_campaign(r#""sh", "own.sh""#, 20).replace("0.3", "[0.1, 0.2, 0.3, 0.4, 0.5]"),
    );
    sandbox.ok("run c.toml --out out --threads 1");
    assert_eq!(stored(&sandbox, "own"), ["schedulable"; 100]);
    assert_eq!(sandbox.read("starts").lines().count(), 1);
}

#[test]
fn confirmed_verdicts_outlast_a_later_failure() {
    // Only the first process answers. It is ended for confirmation long before it has seen all
    // sets.
    let script = "[ -e started ] && exit 3\n: > started\nwhile read -r line; do sleep 0.02; echo \
                  schedulable; done\n";
    let sandbox = with_script(script);
    sandbox.write("c.toml", command_campaign(r#""sh", "own.sh""#, 5000));
    let output = sandbox.run("run c.toml --out out --threads 1");
    assert!(
        output.code == Some(1) && output.err.contains("exit status: 3"),
        "{}",
        output.err
    );
    assert!(!stored(&sandbox, "own").is_empty());
}
