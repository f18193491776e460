//! `drop`, and reports without some tests.

use crate::support::{rows, Sandbox, CAMPAIGN};

const FIGURE: &str = "[[figure]]\nname = \"f\"\npanels = [\"tasks\"]\n\
                      tests = [\"gang/dm\", \"rta/dm\"]\nlabels = { \"rta/dm\" = \"RTA\" }\n";

fn after_a_run() -> Sandbox {
    let sandbox = Sandbox::with(&[("c.toml", &format!("{CAMPAIGN}{FIGURE}"))]);
    sandbox.ok("run c.toml --out out");
    sandbox
}

fn pieces(sandbox: &Sandbox) -> Vec<Vec<u8>> {
    let read = |name: String| std::fs::read(sandbox.path(&name)).unwrap();
    sandbox
        .list("out/sets", ".parquet")
        .into_iter()
        .map(read)
        .collect()
}

fn assert_as_a_clean_run(sandbox: &Sandbox, config: &str) {
    sandbox.write("narrow.toml", config);
    let _ = std::fs::remove_dir_all(sandbox.path("clean"));
    sandbox.ok("run narrow.toml --out clean");
    sandbox.assert_same_results("clean", "out");
}

#[test]
fn without_yes_it_says_what_it_would_delete_and_changes_nothing() {
    let sandbox = after_a_run();
    let before = (pieces(&sandbox), sandbox.read("out/campaign.toml"));
    let said = sandbox
        .ok("drop out --test gang/dm --where load=0.70 --where tasks=4")
        .out;
    for words in [
        "gang/dm, for 360 stored sets",
        "mine:gang/dm",
        "the point processors = 3, tasks = 4, load = 0.7 (p",
        "add --yes",
    ] {
        assert!(said.contains(words), "{said}");
    }
    sandbox.refuses(
        "drop out --test rta/edf --yes",
        "unknown test of this campaign",
    );
    sandbox.refuses("drop out --where load=0.6 --yes", "there are 0.5, 0.7");
    sandbox.refuses("drop out --where lod=0.5 --yes", "did you mean `load`");
    sandbox.refuses("drop out --point p0 --yes", "no point `p0`");
    sandbox.refuses("drop out --where processors=3 --yes", "without a point");
    sandbox.refuses(
        "drop out --test gang/dm,idling/dm,limited/dm,rta/dm -y",
        "without a test",
    );
    assert!(before == (pieces(&sandbox), sandbox.read("out/campaign.toml")));
}

#[test]
fn a_folder_without_a_test_and_a_load_is_as_if_it_never_had_them() {
    let sandbox = after_a_run();
    let output = sandbox.ok("drop out --test rta/dm --where load=0.7 --yes");
    assert!(!output.err.contains("not drawn") && !output.err.contains("no part of"));
    let narrow = CAMPAIGN
        .replace(", \"rta/dm\"]", "]")
        .replace("[0.5, 0.7]", "[0.5]");
    assert_as_a_clean_run(&sandbox, &narrow);
    let mentions = |piece: &Vec<u8>| String::from_utf8_lossy(piece).contains("rta/dm");
    assert!(!pieces(&sandbox).iter().any(mentions));
    assert!(!sandbox.read("out/figures/f.svg").contains("RTA"));
    assert!(sandbox
        .ok("run out/campaign.toml --out out")
        .err
        .contains(" 0 to compute"));
    let other = narrow
        .replace("[0.5]", "[0.5, 0.6]")
        .replace("\"limited/dm\"]", "\"limited/dm\", \"rta/edf\"]");
    sandbox.write("c.toml", &other);
    sandbox.ok("run c.toml --out out");
    assert_as_a_clean_run(&sandbox, &other);
}

#[test]
fn one_point_goes_and_comes_back_only_with_a_config_that_has_it() {
    let sandbox = after_a_run();
    let points = || rows(&sandbox.read("out/curves.csv")).len() / 4;
    let warnings = sandbox
        .ok("drop out --where load=0.7 --where tasks=5 --yes")
        .err;
    assert!(warnings.contains("tasks = 5 has 1 of 2"), "{warnings}");
    sandbox.write("part.toml", CAMPAIGN.replace("[0.5, 0.7]", "[0.5]"));
    for command in [
        "report out",
        "run out/campaign.toml --out out",
        "run part.toml --out out",
    ] {
        assert!(!sandbox.ok(command).err.contains("partial"));
        assert_eq!(points(), 3);
    }
    assert!(sandbox
        .ok("run c.toml --out out")
        .err
        .contains(" 90 to compute"));
    assert_as_a_clean_run(&sandbox, CAMPAIGN);
}

#[cfg(unix)]
#[test]
fn a_drop_that_is_killed_at_any_time_is_finished_by_the_same_command() {
    let sandbox = after_a_run();
    use std::process::Stdio;
    let command = "drop out --test rta/dm --where tasks=5 --yes --threads 1";
    let mut kills = 0;
    while sandbox.read("out/campaign.toml").contains("tasks = [4, 5]") {
        let mut drop = sandbox
            .command(command)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(std::time::Duration::from_micros(2000 << (kills / 2)));
        drop.kill().unwrap();
        drop.wait().unwrap();
        kills += 1;
        assert!(!sandbox
            .ok("export out --out all.csv")
            .err
            .contains("damaged"));
        assert!(kills < 30);
    }
    assert!(kills > 1);
    let narrow = CAMPAIGN
        .replace(", \"rta/dm\"]", "]")
        .replace("[4, 5]", "[4]");
    assert_as_a_clean_run(&sandbox, &narrow);
}

#[test]
fn a_point_of_a_source_is_dropped_by_its_label() {
    let sets = "set,board,m,wcet,period\n0,orin,1,1,2\n1,nano,1,1,2\n";
    let config = "tests = [\"rta/dm\"]\n[source]\nfile = \"s.csv\"\ngroup_by = [\"board\"]\n";
    let sandbox = Sandbox::with(&[("s.csv", sets), ("c.toml", config)]);
    sandbox.ok("run c.toml --out out");
    sandbox.ok("drop out --where board=orin --yes");
    sandbox.ok("report out");
    let curves = rows(&sandbox.read("out/curves.csv"));
    assert!(curves.len() == 1 && curves[0]["board"] == "nano" && pieces(&sandbox).len() == 1);
}

#[test]
fn a_report_leaves_tests_out_and_keeps_their_results() {
    let sandbox = after_a_run();
    let whole = sandbox.read("out/curves.csv");
    assert!(sandbox
        .ok("report out --without rta/dm")
        .err
        .contains("leaves out rta/dm"));
    assert_as_a_clean_run(&sandbox, &CAMPAIGN.replace(", \"rta/dm\"]", "]"));
    sandbox.refuses("report out --without rta", "unknown test of this campaign");
    sandbox.ok("report out");
    assert_eq!(sandbox.read("out/curves.csv"), whole);
}
