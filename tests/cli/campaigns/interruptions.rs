//! Runs that are stopped, killed, starved of disk or damaged.
#![cfg(unix)]

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{Output, Sandbox, CAMPAIGN};

fn after_a_clean_run(sets: u64) -> Sandbox {
    let sandbox = Sandbox::with(&[(
        "c.toml",
        &CAMPAIGN.replace("sets = 90", &format!("sets = {sets}")),
    )]);
    sandbox.ok("run c.toml --out clean");
    sandbox
}

fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh")
        .args(["-c", &format!("kill -s {name} {}", child.id())])
        .status()
        .unwrap()
        .success());
}

/// Starts the run, and freezes it once it has stored one more piece.
fn frozen_run(sandbox: &Sandbox) -> Child {
    let stored = || sandbox.list("out/sets", ".parquet").len();
    let before = stored();
    let mut child = sandbox
        .command("run c.toml --out out --threads 2")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    while stored() == before {
        assert!(
            child.try_wait().unwrap().is_none() || stored() > before,
            "the run ended without storing anything"
        );
        std::thread::sleep(Duration::from_millis(2));
    }
    signal(&child, "STOP");
    child
}

#[test]
fn a_run_that_is_killed_or_stopped_resumes_to_the_same_results() {
    let sandbox = after_a_clean_run(6000);
    for name in ["KILL", "INT", "TERM"] {
        let child = frozen_run(&sandbox);
        let second = sandbox.run("run c.toml --out out --shard 0/2");
        assert!(
            second.code == Some(1) && second.err.contains("another run is writing"),
            "{}",
            second.err
        );
        assert!(sandbox
            .ok("report out")
            .err
            .contains("This report is partial"));
        signal(&child, name);
        signal(&child, "CONT");
        let output = Output::from(child.wait_with_output().unwrap());
        assert!(
            !output.err.contains("Computed 24000 sets"),
            "{}",
            output.err
        );
        assert!(
            output.code != Some(0)
                && output.err.contains("run the same command again") == (name != "KILL"),
            "{name}: {}",
            output.err
        );
    }
    assert!(sandbox
        .ok("run c.toml --out out --threads 3")
        .err
        .contains("Resuming"));
    sandbox.assert_same_results("clean", "out");
}

#[test]
fn a_write_that_fails_loses_nothing() {
    let sandbox = after_a_clean_run(90);
    sandbox.ok("run c.toml --out out --shard 0/2");
    // A limit on file size makes writes fail part way, as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 2; exec \"$0\" run c.toml --out out";
    let starved = Output::from(
        Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_ganglab")])
            .current_dir(sandbox.path(""))
            .output()
            .unwrap(),
    );
    assert!(
        starved.code == Some(1) && starved.err.contains("cannot write out/sets/"),
        "{}",
        starved.err
    );
    let resumed = sandbox.ok("run c.toml --out out").err;
    assert!(
        resumed.contains("180 of 360 sets are stored") && !resumed.contains("damaged"),
        "{resumed}"
    );
    sandbox.assert_same_results("clean", "out");
}

#[test]
fn a_damaged_piece_is_noticed_reported_and_computed_again() {
    let sandbox = after_a_clean_run(90);
    sandbox.ok("run c.toml --out out");
    let pieces = sandbox.list("out/sets", ".parquet");
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes[300] ^= 1,
        |bytes| bytes.truncate(bytes.len() - 1),
        Vec::clear,
    ];
    for (piece, damage) in pieces.iter().zip(damages) {
        let mut bytes = std::fs::read(sandbox.path(piece)).unwrap();
        damage(&mut bytes);
        sandbox.write(piece, bytes);
    }
    let report = sandbox.ok("report out").err;
    assert!(
        report.matches("is damaged").count() == 3 && report.contains("partial"),
        "{report}"
    );
    assert_eq!(
        sandbox
            .ok("run c.toml --out out")
            .err
            .matches("is damaged")
            .count(),
        3
    );
    sandbox.assert_same_results("clean", "out");
}
