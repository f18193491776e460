//! The script that submits to Slurm, against a stand-in for `sbatch`. CI also runs it on a real
//! Slurm.
#![cfg(target_os = "linux")]

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{Output, Sandbox, CAMPAIGN};

/// The output of the script, and the arguments of each call of an `sbatch` that answers `answer`.
fn submit(options: &str, answer: &str) -> (Output, Vec<String>) {
    let sbatch = format!("#!/bin/sh\necho \"$* \" >>calls\necho '{answer}'\n");
    let sandbox = Sandbox::with(&[("c.toml", CAMPAIGN), ("bin/sbatch", &sbatch), ("calls", "")]);
    std::fs::set_permissions(sandbox.path("bin/sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let output = Command::new("bash")
        .args([
            concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/slurm-submit.sh"),
            "c.toml",
            "out",
            "8",
        ])
        .args(options.split_whitespace())
        .env("GANGLAB", env!("CARGO_BIN_EXE_ganglab"))
        .env(
            "PATH",
            format!(
                "{}:{}",
                sandbox.path("bin").display(),
                std::env::var("PATH").unwrap()
            ),
        )
        .current_dir(sandbox.path(""))
        .output();
    (
        output.unwrap().into(),
        sandbox.read("calls").lines().map(str::to_owned).collect(),
    )
}

#[test]
fn a_throttle_applies_to_the_shards_alone() {
    for options in [
        "--throttle=3",
        "--throttle 3",
        "--array=0-7%3",
        "--array 0-7%3",
        "-a 0-7%3",
        "-a0-7%9 --throttle=3",
        "--array=%3",
    ] {
        let (output, calls) = submit(&format!("{options} --time=5"), "17");
        assert_eq!(output.code, Some(0), "{}", output.err);
        assert!(
            calls[0].contains(" --array=0-7%3 ")
                && calls.iter().all(|call| call.contains(" --time=5 ")),
            "{calls:?}"
        );
        assert!(
            !calls[1].contains("0-7")
                && !calls[1].contains("throttle")
                && calls[1].contains("afterany:17 "),
            "{calls:?}"
        );
    }
    for options in ["--throttle=many", "--throttle"] {
        let (output, calls) = submit(options, "17");
        assert!(output.code == Some(2) && calls.is_empty(), "{options}");
    }
}

#[test]
fn the_report_goes_to_the_cluster_that_took_the_shards() {
    let (output, calls) = submit("-M north,south", "17;south");
    assert!(
        calls[0].contains(" -Mnorth,south ") && output.out.contains("job 17 on cluster south"),
        "{calls:?}"
    );
    assert!(
        calls[1].contains(" --clusters=south --dependency=afterany:17 ")
            && !calls[1].contains("north"),
        "{calls:?}"
    );
}
