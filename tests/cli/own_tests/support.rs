//! What the tests of users' own tests share.
#![cfg(target_os = "linux")]

use crate::support::{project, rows, Sandbox};

/// Two sets: one light task, and two heavy ones.
pub const TASKS: &str = "set,m,width,wcet,period\na,2,1,1,4\nb,2,1,3,4\nb,2,2,3,4\n";

/// A folder with the files of `tests/cases/own`, and [`TASKS`] as `t.csv`.
pub fn cases() -> Sandbox {
    let sandbox = Sandbox::with(&[("t.csv", TASKS)]);
    for name in [
        "always",
        "campaign.toml",
        "extra-line.csv",
        "extra-line.py",
        "limits.py",
        "mine.py",
    ] {
        sandbox.write(name, project(&format!("tests/cases/own/{name}")));
    }
    sandbox
}

/// A campaign of one point. `tests` is the inside of the list.
pub fn campaign(tests: &str, sets: usize) -> String {
    format!("sets = {sets}\ntests = [{tests}]\n[generate]\nprocessors = 4\ntasks = 6\nload = 0.3\n")
}

/// The verdicts that `check --format csv` has printed.
pub fn printed(csv: &str) -> Vec<String> {
    rows(csv).iter().map(|row| row["verdict"].clone()).collect()
}

/// Writes a shell script that can be run.
pub fn write_script(sandbox: &Sandbox, name: &str, body: &str) {
    use std::os::unix::fs::PermissionsExt;
    sandbox.write(name, format!("#!/bin/sh\n{body}\n"));
    std::fs::set_permissions(sandbox.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
}

/// A campaign whose one test, `own`, is this command. `words` is the inside of the list.
pub fn command_campaign(words: &str, sets: usize) -> String {
    campaign("\"own\"", sets) + &format!("[custom.own]\ncommand = [{words}]\n")
}

/// The verdicts of a test that the folder `out` holds.
pub fn stored(sandbox: &Sandbox, test: &str) -> Vec<String> {
    if sandbox.list("out/sets", ".parquet").is_empty() {
        return Vec::new();
    }
    sandbox.ok("export out --out sets.csv");
    let verdicts = rows(&sandbox.read("sets.csv"))
        .into_iter()
        .map(|row| row[test].clone());
    verdicts.filter(|verdict| !verdict.is_empty()).collect()
}
