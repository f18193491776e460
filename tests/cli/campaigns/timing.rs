//! Run times, and the estimate of a run. No test here relies on how fast the machine is.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::own_tests::support::{campaign, write_script};
use crate::support::{rows, Sandbox, CAMPAIGN};

/// It takes 5 ms the first time that it sees a set, and no time after that.
const CACHED: &str = "import functools, time\n\
                      wait = functools.lru_cache(None)(lambda tasks: time.sleep(0.005))\n\
                      def cached(tasks, m):\n    return wait(tuple(tasks)) is None\n";

#[test]
fn run_times_come_only_when_asked_for_and_change_no_other_table() {
    let timed = format!("{CAMPAIGN}[timing]\ntests = [\"rta/dm\", \"gang/dm\"]\n");
    let sandbox = Sandbox::with(&[("c.toml", CAMPAIGN), ("t.toml", &timed)]);
    sandbox.ok("run c.toml --out plain");
    sandbox.ok("run c.toml --out later");
    assert!(!sandbox.path("later/times.csv").exists());
    for folder in ["later", "fresh"] {
        sandbox.ok(&format!("run t.toml --out {folder}"));
        sandbox.assert_same_results("plain", folder);
        for file in [
            "methods.csv",
            "contradictions.csv",
            "figures/curves-tasks-4.svg",
        ] {
            assert_eq!(
                sandbox.read(&format!("plain/{file}")),
                sandbox.read(&format!("{folder}/{file}"))
            );
        }
    }
    sandbox.ok("export later --out all.csv");
    let (stored, times) = (
        rows(&sandbox.read("all.csv")),
        rows(&sandbox.read("later/times.csv")),
    );
    assert_eq!(times.len(), 8);
    for row in &times {
        let at_point = stored
            .iter()
            .filter(|own| own["tasks"] == row["tasks"] && own["load"] == row["load"]);
        let column = format!("time:{}", row["test"]);
        let mut seconds = Vec::from_iter(at_point.map(|own| own[&column].parse::<f64>().unwrap()));
        seconds.sort_by(f64::total_cmp);
        let expected = [
            seconds.iter().sum::<f64>() / 90.0,
            (seconds[44] + seconds[45]) / 2.0,
            seconds[89],
        ];
        for (column, expected) in ["mean", "median", "max"].into_iter().zip(expected) {
            assert!(
                (row[column].parse::<f64>().unwrap() - expected).abs() < 1e-9,
                "{row:?}"
            );
        }
    }
    assert_eq!(times[1]["measured"], "its own analysis in full");
    assert!(sandbox
        .read("later/figures/time-median-tasks-4.txt")
        .contains("by itself"));
    sandbox.ok("drop later --test rta/dm,gang/dm --yes");
    assert!(!sandbox.path("later/times.csv").exists());
}

#[test]
fn a_cache_does_not_flatter_a_function_nor_its_start_slow_a_command() {
    let config = format!(
        "timing = true\n{}",
        campaign("\"t.py:cached\", \"own\"", 12)
    ) + "[custom.own]\ncommand = [\"./own\"]\n";
    let sandbox = Sandbox::with(&[("t.py", CACHED), ("c.toml", &config)]);
    write_script(
        &sandbox,
        "own",
        "while read -r l; do echo \"$l\" >>log; echo unknown; done",
    );
    sandbox.ok("run c.toml --out out --threads 1");
    sandbox.ok("export out --out all.csv");
    for row in rows(&sandbox.read("all.csv")) {
        assert!(row["time:cached"].parse::<f64>().unwrap() >= 0.005);
    }
    let log = sandbox.read("log");
    assert_eq!(log.lines().next(), log.lines().nth(1));
}

#[test]
fn a_long_run_says_what_it_will_take_and_keeps_its_sample() {
    let config = campaign("\"rta/dm\", \"t.py:cached\"", 20_000).replace("0.3", "[0.3, 0.4]");
    let sandbox = Sandbox::with(&[("t.py", CACHED), ("c.toml", &config)]);
    let mut command = sandbox.command("run c.toml --out out --threads 2");
    let mut run = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(run.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let forecast = lines
        .find(|line| line.starts_with("This should take"))
        .unwrap();
    run.kill().unwrap();
    run.wait().unwrap();
    assert!(
        forecast.contains("The costliest is cached, with"),
        "{forecast}"
    );
    let number_after = |text: &str, words: &str| -> u64 {
        text.split_once(words)
            .unwrap()
            .1
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    let stored = number_after(&format!(" {}", sandbox.ok("status out").out), " ");
    assert!(stored > number_after(&forecast, "a sample of "));
}
