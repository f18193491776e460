//! Mining in campaigns, and the files of a witness.

use crate::support::{objects, project, rows, total, Sandbox};

#[test]
fn the_mining_example_finds_the_smallest_anomaly_and_nothing_on_the_predictable_schedulers() {
    let sandbox = Sandbox::with(&[("mining.toml", &project("configs/mining.toml"))]);
    sandbox.ok("run mining.toml");
    let violations = rows(&sandbox.read("results/mining/violations.csv"));
    let found = |test: &str, kind: &str| {
        total(&violations, "violating", |row| {
            row["test"] == test && row["kind"].starts_with(kind)
        })
    };
    assert!(found("gang/dm", "deadline-miss") > 0 && found("reclaiming/dm", "early-finish") > 0);
    assert_eq!(found("reclaiming/dm", ""), found("reclaiming/dm", "early"));
    for test in ["gang/pm", "limited/dm", "idling/dm"] {
        assert!(
            found(test, "") == 0
                && total(&violations, "searched", |row| row["test"] == test) > 1000
        );
    }

    let folder = "results/mining/counterexamples";
    let smallest = rows(&sandbox.read(&format!("{folder}/gang-dm-deadline-miss-1.csv")));
    assert!(smallest.len() == 3 && smallest[0]["m"] == "2");
    // Each note holds two commands: one replays the witness, and the other the task set that it
    // came from.
    for note in sandbox.list(folder, ".txt") {
        let text = sandbox.read(&note);
        let commands: Vec<&str> = text
            .lines()
            .filter_map(|line| line.strip_prefix("  ganglab "))
            .collect();
        assert!(
            commands.len() == 2
                && sandbox
                    .read(&note.replace(".txt", ".svg"))
                    .contains("Every job at its wcet")
        );
        for command in commands {
            let output = sandbox
                .command(&format!("{command} --format json"))
                .current_dir(sandbox.path(folder))
                .output()
                .unwrap();
            let jobs = objects(std::str::from_utf8(&output.stdout).unwrap());
            assert!(
                !jobs.is_empty()
                    && (!note.contains("deadline-miss")
                        || jobs.iter().any(|job| job["missed"] == true)),
                "{command}"
            );
        }
    }
}

#[test]
fn the_search_finds_an_anomaly_that_needs_one_exact_microsecond() {
    // The wide job must take the whole platform before the last job ends, and only one time of the
    // first job lets it.
    let jobs = "m,release,width,bcet,wcet,deadline\n2,0,1,1999999,3000000,3000000\n2,0,2,1,1000,\
                4000000\n2,0,1,1,2000000,2000999\n";
    let sandbox = Sandbox::with(&[("j.csv", jobs)]);
    let kinds = |strategy: &str| {
        sandbox
            .ok(&format!(
                "mine j.csv --test gang/file --scenarios 500 --strategy {strategy} --format csv"
            ))
            .out
    };
    assert!(
        kinds("directed").contains("true,false,late-finish deadline-miss")
            && !kinds("uniform").contains("deadline-miss")
    );
}

#[test]
fn saving_witnesses_overwrites_nothing() {
    let sandbox = Sandbox::with(&[
        ("j.csv", &project("configs/paper-anomaly.csv")),
        ("w/gang-file-deadline-miss-1.csv", "mine"),
    ]);
    sandbox.ok("mine j.csv --test gang/file --out w");
    assert!(
        sandbox.read("w/gang-file-deadline-miss-1.csv") == "mine"
            && sandbox.path("w/gang-file-deadline-miss-1-2.csv").exists()
    );
}
