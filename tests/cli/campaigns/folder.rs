//! The result folder: users' files, shared file systems, complete rows and raised budgets.

use std::collections::HashSet;

use crate::support::{project, rows, total, Row, Sandbox, CAMPAIGN};

fn with_cases(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    names
        .iter()
        .for_each(|name| sandbox.write(name, project(&format!("tests/cases/store/{name}"))));
    sandbox
}

fn export(sandbox: &Sandbox, folder: &str) -> Vec<Row> {
    sandbox.ok(&format!("export {folder} --out export.csv"));
    rows(&sandbox.read("export.csv"))
}

/// The rows of all pieces, and their distinct lists of columns.
fn stored(sandbox: &Sandbox, folder: &str) -> (i64, usize) {
    use parquet::file::reader::{FileReader, SerializedFileReader};
    let read = |name: &String| {
        SerializedFileReader::new(std::fs::File::open(sandbox.path(name)).unwrap())
            .unwrap()
            .metadata()
            .file_metadata()
            .clone()
    };
    let pieces: Vec<_> = sandbox
        .list(&format!("{folder}/sets"), ".parquet")
        .iter()
        .map(read)
        .collect();
    let columns: HashSet<String> = pieces
        .iter()
        .map(|piece| format!("{:?}", piece.schema()))
        .collect();
    (
        pieces.iter().map(|piece| piece.num_rows()).sum(),
        columns.len(),
    )
}

#[test]
fn no_file_of_the_users_is_overwritten_or_deleted() {
    let own = format!("# my notes\n{CAMPAIGN}");
    let sandbox = Sandbox::with(&[("campaign.toml", &own)]);
    assert!(sandbox
        .ok("run campaign.toml --out .")
        .err
        .contains("is yours"));
    let figure = sandbox.list("figures", ".tex").remove(0);
    let edited = sandbox.read(&figure) + "% mine\n";
    let files = [
        ("campaign.toml", &*own),
        (&figure, &edited),
        ("figures/sketch.svg", "<svg/>"),
        ("sets/notes.tmp", "x"),
        ("counterexamples/mine.csv", "x"),
    ];
    files
        .iter()
        .for_each(|(name, content)| sandbox.write(name, content));
    for command in ["run campaign.toml --out .", "report ."] {
        let output = sandbox.ok(command);
        assert!(
            output.err.contains(&figure["figures/".len()..]),
            "{}",
            output.err
        );
        files
            .iter()
            .for_each(|(name, content)| assert_eq!(sandbox.read(name), *content, "{name}"));
    }
    sandbox.refuses("export . --out counterexamples/mine.csv", "left alone");
}

#[test]
fn export_has_one_complete_row_per_set_while_a_campaign_grows() {
    let sandbox = with_cases(&["grow-1.toml", "grow-2.toml"]);
    sandbox.ok("run grow-1.toml --out out");
    sandbox.ok("run grow-2.toml --out out --shard 0/2");
    let half = export(&sandbox, "out");
    assert!(half.len() == 128 && half.iter().all(|row| !row["idling/dm"].is_empty()));
    assert_eq!(
        half.iter().filter(|row| row["gang/dm"].is_empty()).count(),
        64
    );
    sandbox.ok("run grow-2.toml --out out");
    sandbox.ok("run grow-2.toml --out clean");
    assert!(
        export(&sandbox, "out") == export(&sandbox, "clean") && stored(&sandbox, "out") == (128, 1)
    );
}

#[test]
fn a_finished_run_leaves_no_set_in_two_rows() {
    let sandbox = with_cases(&["grow-2.toml"]);
    sandbox.ok("run grow-2.toml --out out --shard 0/2");
    sandbox.ok("run grow-2.toml --out other --shard 1/3");
    for name in sandbox.list("other/sets", ".parquet") {
        std::fs::copy(
            sandbox.path(&name),
            sandbox.path(&name.replace("other", "out")),
        )
        .unwrap();
    }
    assert!(stored(&sandbox, "out").0 > export(&sandbox, "out").len() as i64);
    sandbox.ok("run grow-2.toml --out out");
    assert_eq!(stored(&sandbox, "out"), (128, 1));
}

#[test]
fn generated_sets_join_with_the_stored_rows() {
    let sandbox = with_cases(&["grow-1.toml"]);
    sandbox.ok("run grow-1.toml --out out");
    sandbox.write("sets.csv", sandbox.ok("generate grow-1.toml").out);
    let (tasks, stored) = (rows(&sandbox.read("sets.csv")), export(&sandbox, "out"));
    for checked in rows(
        &sandbox
            .ok("check sets.csv --test idling/dm --format csv")
            .out,
    ) {
        let task = tasks
            .iter()
            .find(|task| task["set"] == checked["set"])
            .unwrap();
        let row = stored
            .iter()
            .find(|row| ["point", "index"].iter().all(|&key| row[key] == task[key]))
            .unwrap();
        assert_eq!(row["idling/dm"], checked["verdict"]);
    }
}

#[test]
fn a_raised_budget_retries_the_unknown_sets_and_equals_a_clean_run() {
    let with = |budget: &str| {
        format!(
            "{}[budget]\n{budget}\n",
            CAMPAIGN.replace("sets = 90", "sets = 400")
        )
    };
    let budgets = [
        "jobs = 12\nscenarios = 0\nstates = 0",
        "jobs = 1000\nscenarios = 0\nstates = 0",
        "jobs = 1000\nscenarios = 4\nstates = 30",
        "",
    ];
    let (sandbox, mut unknown) = (Sandbox::with(&[]), u64::MAX);
    for (step, budget) in budgets.into_iter().enumerate() {
        sandbox.write("c.toml", with(budget));
        let output = sandbox.ok("run c.toml --out out");
        assert_eq!(
            output.err.contains("`unknown` sets are retried"),
            step > 0,
            "{}",
            output.err
        );
        sandbox.ok(&format!("run c.toml --out clean{step}"));
        assert!(
            export(&sandbox, "out") == export(&sandbox, &format!("clean{step}")),
            "{budget}"
        );
        sandbox.assert_same_results(&format!("clean{step}"), "out");
        let left = total(&rows(&sandbox.read("out/curves.csv")), "unknown", |row| {
            row["test"] != "rta/dm"
        });
        assert!(left < unknown, "{budget}: {left}");
        unknown = left;
    }
    sandbox.write("c.toml", with(budgets[0]));
    sandbox.refuses("run c.toml --out out", "budget");
}

#[test]
fn the_mean_response_per_task_is_beside_that_per_job() {
    let sandbox = Sandbox::with(&[("c.toml", CAMPAIGN)]);
    sandbox.ok("run c.toml --out out");
    let responses = rows(&sandbox.read("out/responses.csv"));
    let mean = |row: &Row, column: &str| row[column].parse::<f64>().unwrap();
    assert!(
        responses
            .iter()
            .all(|row| (0.0..=1.0).contains(&mean(row, "mean_response_per_task"))),
        "{responses:?}"
    );
    assert!(responses
        .iter()
        .any(|row| mean(row, "mean_response_per_task") != mean(row, "mean_response")));
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod on_a_shared_file_system {
    use std::process::{Child, Command, Stdio};
    use std::time::Duration;

    use super::*;
    use crate::support::Output;

    /// Rust needs a C compiler to link, so there is one for the stand-in.
    fn prepared() -> Sandbox {
        let sandbox = with_cases(&["shards.toml", "shared-fs.c"]);
        let built = Command::new("cc")
            .args(["-shared", "-fPIC", "shared-fs.c", "-o", "fs.so"])
            .current_dir(sandbox.path(""))
            .status();
        assert!(built.unwrap().success());
        sandbox.ok("run shards.toml --out clean");
        sandbox
    }

    fn start(sandbox: &Sandbox, arguments: &str, faults: [(&str, &str); 2]) -> Child {
        let mut command = sandbox.command(arguments);
        command
            .env("LD_PRELOAD", sandbox.path("fs.so"))
            .envs(faults)
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    fn assert_succeeds(child: Child) {
        let output = Output::from(child.wait_with_output().unwrap());
        assert!(
            output.code == Some(0) && !output.err.contains("damaged"),
            "{}",
            output.err
        );
    }

    #[test]
    fn shards_need_no_locks() {
        let sandbox = prepared();
        for folder in ["a", "b", "c"] {
            let shards = [0, 1, 2, 3].map(|shard| {
                std::thread::sleep(Duration::from_millis(50));
                start(
                    &sandbox,
                    &format!("run shards.toml --out {folder} --shard {shard}/4"),
                    [("NOLOCK", "1"), ("SYNC_MS", "40")],
                )
            });
            shards.into_iter().for_each(assert_succeeds);
            assert_eq!(export(&sandbox, folder), export(&sandbox, "clean"));
        }
    }

    #[test]
    fn a_piece_that_is_replaced_while_it_is_read_is_read_again() {
        let sandbox = prepared();
        let expected = export(&sandbox, "clean");
        let piece = sandbox.list("clean/sets", ".parquet").remove(0);
        let reader = start(
            &sandbox,
            "export clean --out stale.csv --threads 1",
            [("STALE", "1"), ("READ_MS", "100")],
        );
        let is_open = || {
            std::fs::read_dir(format!("/proc/{}/fd", reader.id()))
                .unwrap()
                .flatten()
                .any(|fd| std::fs::read_link(fd.path()).is_ok_and(|file| file.ends_with(&piece)))
        };
        std::fs::copy(sandbox.path(&piece), sandbox.path("copy")).unwrap();
        assert!((0..20_000).any(|_| is_open() || {
            std::thread::sleep(Duration::from_millis(1));
            false
        }));
        std::fs::rename(sandbox.path("copy"), sandbox.path(&piece)).unwrap();
        assert_succeeds(reader);
        assert_eq!(rows(&sandbox.read("stale.csv")), expected);
    }
}

#[test]
fn no_parquet_file_has_an_order_of_columns_that_old_readers_refuse() {
    use parquet::basic::ColumnOrder;
    use parquet::file::reader::{FileReader, SerializedFileReader};
    let sandbox = Sandbox::with(&[("c.toml", CAMPAIGN)]);
    sandbox.ok("run c.toml --out out");
    sandbox.ok("export out --out sets.parquet");
    for name in sandbox
        .list("out/sets", ".parquet")
        .into_iter()
        .chain(["sets.parquet".into()])
    {
        let file =
            SerializedFileReader::new(std::fs::File::open(sandbox.path(&name)).unwrap()).unwrap();
        let orders = file.metadata().file_metadata().column_orders().unwrap();
        assert!(
            orders
                .iter()
                .all(|order| matches!(order, ColumnOrder::TYPE_DEFINED_ORDER(_))),
            "{name}: {orders:?}"
        );
    }
}

#[test]
fn in_csv_a_column_of_floats_has_a_point_in_every_cell() {
    let config = "sets = 3\ntests = [\"idling/dm\", \"one-gang/dm\"]\n[generate]\nprocessors = \
                  4\ntasks = 6\nload = [0.5, 1]\nbcet_ratio = [0, 0.5]\n";
    let sandbox = Sandbox::with(&[("c.toml", config)]);
    sandbox.ok("run c.toml --out out");
    sandbox.ok("export out --out sets.csv");
    sandbox.write("diff.csv", sandbox.ok("diff out idling/dm one-gang/dm").out);
    for name in [
        "sets.csv",
        "diff.csv",
        "out/curves.csv",
        "out/pairs.csv",
        "out/weighted.csv",
        "out/methods.csv",
    ] {
        let table = rows(&sandbox.read(name));
        assert_eq!(table[0]["bcet_ratio"], "0.0", "{name}");
        for column in table[0].keys() {
            let has_point = |row: &Row| row[column].contains('.');
            assert!(
                table
                    .iter()
                    .all(|row| has_point(row) == has_point(&table[0])),
                "{name}: {column}"
            );
        }
    }
}
