//! A file system that reports a full quota only when a file is closed or synced.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::fs::File;
use std::process::Command;

use crate::support::{project, Output, Sandbox, CAMPAIGN};

fn prepared() -> Sandbox {
    let source = project("tests/cases/store/late-errors.c");
    let anomaly = project("configs/paper-anomaly.csv");
    let sandbox = Sandbox::with(&[
        ("late.c", &source),
        ("c.toml", CAMPAIGN),
        ("jobs.csv", &anomaly),
    ]);
    let mut compiler = Command::new("cc");
    compiler
        .args(["-shared", "-fPIC", "late.c", "-o", "late.so"])
        .current_dir(sandbox.path(""));
    assert!(compiler.status().unwrap().success());
    sandbox
}

fn assert_fails(sandbox: &Sandbox, arguments: &str, variable: &str, path: &str) {
    let mut command = sandbox.command(arguments);
    command
        .env("LD_PRELOAD", sandbox.path("late.so"))
        .env(variable, path);
    command.stdout(File::create(sandbox.path("redirected.txt")).unwrap());
    let output = Output::from(command.output().unwrap());
    assert!(
        output.code == Some(1) && output.err.contains("quota"),
        "{arguments}, {path}: {}",
        output.err
    );
}

#[test]
fn a_run_stops_stores_nothing_doubtful_and_resumes() {
    let sandbox = prepared();
    sandbox.ok("run c.toml --out clean");
    for variable in ["FAIL_CLOSE", "FAIL_SYNC"] {
        assert_fails(&sandbox, "run c.toml --out out", variable, "/out/sets/");
        assert!(sandbox.list("out/sets", "").is_empty());
    }
    for path in [
        "/out/.outputs",
        "/out/.writing",
        "/out/figures/",
        "/out/counterexamples/",
    ] {
        assert_fails(&sandbox, "run c.toml --out out", "FAIL_CLOSE", path);
    }
    sandbox.ok("run c.toml --out out");
    sandbox.assert_same_results("clean", "out");
}

#[test]
fn every_other_command_that_writes_says_so() {
    let sandbox = prepared();
    sandbox.ok("run c.toml --out out");
    for (arguments, path) in [
        ("export out --out new/e.csv", "/new/"),
        ("export out --out new/e.parquet", "/new/"),
        (
            "simulate jobs.csv --test gang/file --chart new/c.svg",
            "/new/",
        ),
        ("mine jobs.csv --test gang/file --out new", "/new/"),
        ("init started.toml", "started.toml"),
        ("generate c.toml", "redirected.txt"),
    ] {
        assert_fails(&sandbox, arguments, "FAIL_CLOSE", path);
    }
    assert!(sandbox.list("new", "").is_empty());
}
