//! Campaigns: threads, shards, growth, merging and what they refuse.

use crate::support::{rows, total, Sandbox, CAMPAIGN};

fn after_a_clean_run() -> Sandbox {
    let sandbox = Sandbox::with(&[("c.toml", CAMPAIGN)]);
    sandbox.ok("run c.toml --out clean --threads 1");
    sandbox
}

#[test]
fn results_are_the_same_for_any_thread_count_and_kernel() {
    let sandbox = after_a_clean_run();
    assert!(
        total(
            &rows(&sandbox.read("clean/violations.csv")),
            "violating",
            |_| true
        ) > 0
    );
    sandbox.ok("run c.toml --threads 5 --kernel portable");
    sandbox.assert_same_results("clean", "results/c");
}

#[test]
fn the_tables_agree_with_generate_and_check() {
    let sandbox = after_a_clean_run();
    sandbox.write("sets.csv", sandbox.ok("generate c.toml").out);
    let tasks = rows(&sandbox.read("sets.csv"));
    let number = |row: &crate::support::Row, column: &str| row[column].parse::<f64>().unwrap();
    let utilization = |set: usize| {
        tasks
            .iter()
            .filter(|task| task["set"] == set.to_string())
            .map(|task| number(task, "width") * number(task, "wcet") / number(task, "period"))
            .sum::<f64>()
    };
    let accepted = |test: &str| -> Vec<bool> {
        rows(
            &sandbox
                .ok(&format!("check sets.csv --test {test} --format csv"))
                .out,
        )
        .iter()
        .map(|row| row["verdict"] == "schedulable")
        .collect()
    };
    let (gang, limited) = (accepted("gang/dm"), accepted("limited/dm"));
    let curves = rows(&sandbox.read("clean/curves.csv"));
    let pairs = rows(&sandbox.read("clean/pairs.csv"));
    let pairs = pairs
        .iter()
        .filter(|row| row["test_a"] == "gang/dm" && row["test_b"] == "limited/dm");
    for (point, (row, pair)) in curves
        .iter()
        .filter(|row| row["test"] == "gang/dm")
        .zip(pairs)
        .enumerate()
    {
        let sets = 90 * point..90 * (point + 1);
        assert_eq!(
            number(row, "schedulable"),
            sets.clone().filter(|&set| gang[set]).count() as f64
        );
        assert_eq!(
            number(pair, "only_a"),
            sets.clone()
                .filter(|&set| gang[set] && !limited[set])
                .count() as f64
        );
        assert!(
            (number(row, "mean_load") - sets.map(utilization).sum::<f64>() / 270.0).abs() < 1e-6
        );
    }
    let weighted = (0..180)
        .filter(|&set| gang[set])
        .map(utilization)
        .sum::<f64>()
        / (0..180).map(utilization).sum::<f64>();
    assert!(
        (number(&rows(&sandbox.read("clean/weighted.csv"))[0], "weighted") - weighted).abs() < 1e-6
    );
    for pair in rows(&sandbox.read("clean/responses.csv")).chunks(2) {
        assert!(
            number(&pair[1], "mean_response") < number(&pair[0], "mean_response"),
            "reclaiming must gain over idling"
        );
    }
}

#[test]
fn three_shards_at_once_in_one_folder_give_the_results_of_one_run() {
    let sandbox = after_a_clean_run();
    std::thread::scope(|scope| {
        for shard in 0..3 {
            let sandbox = &sandbox;
            scope.spawn(move || {
                assert!(sandbox
                    .ok(&format!("run c.toml --out shared --shard {shard}/3"))
                    .err
                    .contains("120 sets to compute"))
            });
        }
    });
    sandbox.ok("report shared");
    sandbox.assert_same_results("clean", "shared");
}

#[test]
fn separate_folders_merge_in_any_order_count_overlaps_once_and_name_missing_shards() {
    let sandbox = after_a_clean_run();
    for (folder, shard) in [("a", "0/3"), ("b", "1/3"), ("c", "2/3"), ("half", "1/2")] {
        sandbox.ok(&format!("run c.toml --out {folder} --shard {shard}"));
    }
    let partial = sandbox.ok("report c a a --out part");
    assert!(
        partial.err.contains("240 of 360 sets") && partial.err.contains("shards: 1/3."),
        "{}",
        partial.err
    );
    assert!(rows(&sandbox.read("part/curves.csv"))
        .iter()
        .all(|row| row["sets"] == "60" && row["planned"] == "90"));
    assert!(
        sandbox.read("part/report.html").contains("(partial)")
            && sandbox.path("part/PARTIAL.txt").exists()
    );
    for (command, folder) in [
        ("report part b", "part"),
        ("report c half a b a --out all", "all"),
        ("report b a clean --out more", "more"),
    ] {
        sandbox.ok(command);
        sandbox.assert_same_results("clean", folder);
    }
    // Pieces that were copied together by hand overlap too.
    for piece in sandbox.list("half/sets", ".parquet") {
        std::fs::copy(
            sandbox.path(&piece),
            sandbox.path(&piece.replace("half/sets/", "all/sets/copy-")),
        )
        .unwrap();
    }
    sandbox.ok("report all");
    sandbox.assert_same_results("clean", "all");
}

#[test]
fn a_grown_campaign_computes_only_the_rest_and_equals_a_clean_one() {
    let sandbox = after_a_clean_run();
    let fewer_sets = CAMPAIGN
        .replace("sets = 90", "sets = 40")
        .replace("[0.5, 0.7]", "0.7")
        .replace("[4, 5]", "5");
    sandbox.write(
        "least.toml",
        fewer_sets
            .replace("\"idling/dm\", \"limited/dm\", ", "")
            .split("[mine]")
            .next()
            .unwrap(),
    );
    sandbox.write("less.toml", &fewer_sets);
    sandbox.ok("run least.toml --out grown");
    sandbox.ok("run least.toml --out old");
    sandbox.ok("run less.toml --out grown");
    assert!(sandbox
        .ok("run c.toml --out grown")
        .err
        .contains("40 of 360 sets are stored, 320 to compute"));
    sandbox.assert_same_results("clean", "grown");
    assert_eq!(
        sandbox.list("grown/figures", "").len(),
        sandbox.list("clean/figures", "").len()
    );
    assert!(sandbox
        .ok("run least.toml --out grown")
        .err
        .contains("larger campaign"));
    sandbox.assert_same_results("clean", "grown");
    sandbox.ok("report old clean");
    sandbox.assert_same_results("clean", "old");
}

#[test]
fn a_change_of_meaning_is_refused_by_its_key_and_nothing_is_touched() {
    let sandbox = after_a_clean_run();
    let before = sandbox.read("clean/campaign.toml");
    let changes = [
        ("seed = 5", "seed = 6", "`seed`"),
        ("[12, 24, 48]", "[12, 24]", "`generate.periods`"),
        ("[mine]", "[budget]\njobs = 99\n[mine]", "`budget.jobs`"),
        ("scenarios = 60", "scenarios = 61", "`mine.scenarios`"),
    ];
    for (old, new, key) in changes {
        sandbox.write("other.toml", CAMPAIGN.replace(old, new));
        sandbox.refuses("run other.toml --out clean", key);
    }
    sandbox.ok("run other.toml --out other");
    sandbox.refuses("report clean other --out both", "different campaigns");
    assert!(sandbox.read("clean/campaign.toml") == before && !sandbox.path("both").exists());
    sandbox.write("theirs/curves.csv", "precious");
    sandbox.refuses("run c.toml --out theirs", "no campaign.toml");
    assert_eq!(sandbox.list("theirs", ""), ["theirs/curves.csv"]);
    sandbox.write(
        "clean/campaign.toml",
        before.replace("format_version = 2", "format_version = 3"),
    );
    sandbox.refuses("report clean", "newer than this ganglab");
}

#[test]
fn a_stored_row_turns_back_into_its_set() {
    let sandbox = after_a_clean_run();
    let listed = rows(&sandbox.ok("diff clean idling/dm limited/dm").out);
    let pairs = rows(&sandbox.read("clean/pairs.csv"));
    assert_eq!(
        listed.len() as u64,
        total(&pairs, "only_a", |row| row["test_a"] == "idling/dm"
            && row["test_b"] == "limited/dm")
    );
    let last = listed.last().unwrap();
    sandbox.write(
        "set.csv",
        sandbox
            .ok(&format!(
                "extract clean {} {}",
                last["point"], last["index"]
            ))
            .out,
    );
    let verdicts = rows(
        &sandbox
            .ok("check set.csv --test idling/dm,limited/dm --format csv")
            .out,
    );
    assert!(verdicts[0]["verdict"] == "schedulable" && verdicts[1]["verdict"] == "unschedulable");
    assert!(sandbox
        .ok("diff clean idling/dm limited/dm --sets")
        .out
        .ends_with(sandbox.read("set.csv").split_once('\n').unwrap().1));
}

#[test]
fn a_dry_run_estimates_and_writes_nothing() {
    let sandbox = Sandbox::with(&[("c.toml", CAMPAIGN)]);
    let text = sandbox.ok("run c.toml --dry-run").out;
    assert!(
        ["points      4", "360 (90 per point)", "time ", "disk "]
            .iter()
            .all(|words| text.contains(words)),
        "{text}"
    );
    assert!(!sandbox.path("results").exists());
}

#[test]
fn the_starter_config_runs_and_is_never_overwritten() {
    let sandbox = Sandbox::with(&[]);
    sandbox.ok("init");
    sandbox.refuses("init", "exists");
    assert!(sandbox
        .ok("run ganglab.toml")
        .out
        .contains("Weighted schedulability"));
    for ending in [".svg", ".pdf", ".tex"] {
        assert_eq!(sandbox.list("results/ganglab/figures", ending).len(), 3);
    }
}

#[test]
fn the_page_stands_alone_shows_warnings_and_keeps_a_title_as_text() {
    let sandbox = Sandbox::with(&[(
        "c.toml",
        &format!(
            "name = \"../up\"\ntitle = \"<script>&\"\n{}",
            CAMPAIGN
                .replace("0.5, 0.7", "0.1, 2, 9")
                .replace("[mine]", "infeasible = \"skip\"\n[mine]")
        ),
    )]);
    sandbox.ok("run c.toml");
    let page = sandbox.read("results/up/report.html");
    assert!([
        "&lt;script&gt;&amp;",
        "load drift",
        "redrawn widths",
        "left out",
        "ganglab run campaign.toml"
    ]
    .iter()
    .all(|words| page.contains(words)));
    assert!(["<script", "src=", "href="]
        .iter()
        .all(|words| !page.replace("href=\"#", "").contains(words)));
}

#[test]
fn with_short_deadlines_the_ceiling_is_the_share_that_is_not_refuted() {
    let config = "sets = 50\ntests = [\"optimal\", \"idling/dm\"]\n[generate]\nprocessors = \
                  4\ntasks = 5\nload = [0.4, 0.9]\ndeadline_ratio = 0.8\nwidths = { kind = \
                  \"uniform\", max = \"m\" }\n";
    let sandbox = Sandbox::with(&[("c.toml", config)]);
    let summary = sandbox.ok("run c.toml --out out").out;
    let weighted = rows(&sandbox.read("out/weighted.csv"));
    let number = |row: usize, column: &str| weighted[row][column].parse::<f64>().unwrap();
    let ceiling = number(0, "weighted_high");
    assert!(
        number(0, "weighted") == 0.0 && number(1, "weighted") < ceiling && ceiling < 1.0,
        "{weighted:?}"
    );
    let page = sandbox.read("out/report.html");
    let row = page
        .lines()
        .find(|line| line.starts_with("<tr><th>optimal</th>"))
        .unwrap();
    assert!(
        row.ends_with(&format!("<td>{ceiling:.3}</td></tr>")),
        "{row}"
    );
    assert!(
        summary.contains(&format!(" {ceiling:.3} ")) && !summary.contains("0.000-"),
        "{summary}"
    );
}
