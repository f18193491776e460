//! What a campaign stores and reports.

use std::io::{Seek, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::support::{rows, Sandbox};

const CAMPAIGN: &str = r#"
sets = 40
tests = ["gang/dm", "rta/dm"]
[generate]
processors = [2, 8]
tasks = 10
load = [0.3, 0.6]
[budget]
jobs = 30
[[figure]]
name = "f"
panels = ["processors"]
labels = { "gang/dm" = "a--b''" }
"#;

fn campaign() -> Sandbox {
    let sandbox = Sandbox::with(&[("c.toml", CAMPAIGN)]);
    sandbox.ok("run c.toml --out o");
    sandbox
}

#[test]
fn the_summary_weights_by_load_and_has_the_range_of_the_unknown_sets() {
    let sandbox = campaign();
    sandbox.ok("export o --out sets.csv");
    let sets = rows(&sandbox.read("sets.csv"));
    let weight = |verdicts: &[&str]| -> f64 {
        let counted = sets
            .iter()
            .filter(|set| verdicts.contains(&&*set["gang/dm"]));
        counted
            .map(|set| set["realised_load"].parse::<f64>().unwrap())
            .sum()
    };
    let all = weight(&["schedulable", "unknown", "unschedulable"]);
    let low = weight(&["schedulable"]) / all;
    let high = weight(&["schedulable", "unknown"]) / all;
    let page = sandbox.read("o/report.html");
    assert!(page.contains(&format!("<td>{low:.3}–{high:.3}</td>")));
    assert!(page.contains("each set weighted by its load"));
}

#[test]
fn a_figure_has_the_same_bytes_each_time_and_its_hyphens_stay_hyphens() {
    let (first, second) = (campaign(), campaign());
    let pdf = |sandbox: &Sandbox| std::fs::read(sandbox.path("o/figures/f.pdf")).unwrap();
    assert!(pdf(&first) == pdf(&second));
    assert!(first.read("o/figures/f.tex").contains("a-{}-b'{}'"));
    assert!(first.read("o/figures/f.svg").contains("a--b"));
}

#[test]
fn a_source_that_is_being_rewritten_is_refused_and_nothing_is_stored() {
    let table = |wcet: u8| {
        let rows = (0..2000).map(|set| format!("{set},2,{wcet},10\n"));
        format!("set,m,wcet,period\n{}", rows.collect::<String>())
    };
    let config = "tests = [\"idling/dm\"]\n[source]\nfile = \"t.csv\"\n";
    let sandbox = Sandbox::with(&[("c.toml", config), ("t.csv", &table(1))]);
    let is_done = AtomicBool::new(false);
    let output = std::thread::scope(|scope| {
        scope.spawn(|| {
            let file = std::fs::File::options()
                .write(true)
                .open(sandbox.path("t.csv"));
            let mut file = file.unwrap();
            for wcet in (1..10)
                .cycle()
                .take_while(|_| !is_done.load(Ordering::Relaxed))
            {
                file.rewind().unwrap();
                file.write_all(table(wcet).as_bytes()).unwrap();
            }
        });
        let output = sandbox.run("run c.toml --out o");
        is_done.store(true, Ordering::Relaxed);
        output
    });
    assert!(
        output.err.contains("t.csv changed while it was being read"),
        "{}",
        output.err
    );
    assert!(!sandbox.path("o").exists());
    sandbox.ok("run c.toml --out o");
}
