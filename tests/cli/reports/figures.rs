//! Chosen figures, and schedule charts.

use std::collections::HashSet;

use crate::support::{project, Sandbox, CAMPAIGN};

pub fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text().map(str::to_owned))
        .collect()
}

pub fn after_a_run(config: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[("c.toml", config)]);
    sandbox.ok("run c.toml --out out");
    sandbox
}

/// Draws one figure called `f`, and returns its SVG and its caption.
pub fn draw(sandbox: &Sandbox, keys: &str) -> (String, String) {
    sandbox.write("f.toml", format!("[[figure]]\nname = \"f\"\n{keys}\n"));
    sandbox.ok("report out --figures f.toml");
    (
        sandbox.read("out/figures/f.svg"),
        sandbox.read("out/figures/f.txt"),
    )
}

#[test]
fn a_figure_has_the_chosen_tests_in_order_with_one_legend_for_its_panels() {
    let sandbox = after_a_run(CAMPAIGN);
    let keys = "tests = [\"rta/dm\", \"idling/dm\"]\nlabels = { \"rta/dm\" = \"<R&D_1>\" \
                }\npanels = \"tasks\"\nx = \"utilization\"\nstyles = { \"idling/dm\" = { color = \
                \"#123456\" } }";
    let (svg, caption) = draw(&sandbox, keys);
    let words: Vec<String> = texts(&svg)
        .into_iter()
        .filter(|text| text.parse::<f64>().is_err())
        .collect();
    let place =
        |wanted: &str| Vec::from_iter((0..words.len()).filter(|&place| words[place] == wanted));
    assert!(
        [
            "n = 4",
            "n = 5",
            "Acceptance ratio",
            "Utilization (U)",
            "<R&D_1>",
            "idling/dm"
        ]
        .iter()
        .all(|word| place(word).len() == 1),
        "{words:?}"
    );
    assert!(
        place("<R&D_1>") < place("idling/dm")
            && place("gang/dm").is_empty()
            && svg.contains("#123456")
    );
    assert!(caption.contains("90 sets") && sandbox.read("out/figures/f.tex").contains(r"R\&D\_1"));

    sandbox.write(
        "c.toml",
        format!(
            "{CAMPAIGN}[[figure]]\nname = \"g\"\npanels = \"tasks\"\ny = \"response\"\ny_title = \
             \"日\"\n"
        ),
    );
    let output = sandbox.ok("run c.toml --out out");
    assert!(
        output.err.contains(", 0 to compute") && output.err.contains('日'),
        "{}",
        output.err
    );
    assert!(sandbox.path("out/figures/g.pdf").exists() && sandbox.read("out/figures/f.svg") == svg);
}

#[test]
fn a_figure_that_would_pool_settings_or_names_what_is_absent_is_refused() {
    let sandbox = after_a_run(CAMPAIGN);
    for (keys, words) in [
        ("", "`tasks` has several values"),
        ("where = { tasks = 7 }", "it has 4, 5"),
        ("panels = \"tasks\"\ntests = [\"rta/rm\"]", "line 4"),
        ("widht = 3", "width"),
    ] {
        sandbox.write("f.toml", format!("[[figure]]\nname = \"f\"\n{keys}\n"));
        sandbox.refuses("report out --figures f.toml", words);
    }
}

#[test]
fn many_unknown_sets_make_a_second_curve_unless_bars_or_nothing_are_asked_for() {
    let sandbox = after_a_run(&format!(
        "{CAMPAIGN}[budget]\njobs = 12\nscenarios = 0\nstates = 0\n"
    ));
    let plain = "where = { tasks = 5 }\ntests = [\"idling/dm\"]\nbands = false\nnotes = false\n";
    let [usual, band, bars, hidden] = ["true", "\"band\"", "\"bars\"", "false"]
        .map(|way| draw(&sandbox, &format!("{plain}show_unknown = {way}")));
    assert_eq!(usual, band);
    for name in ["proven", "no miss found"] {
        assert!(band.0.contains(&format!(">{name}<")) && band.1.contains(&format!("({name})")));
        assert!(!bars.0.contains(name) && !bars.1.contains(name));
    }
    assert!(band.0.contains("stroke-dasharray") && !band.1.contains("capped bar"));
    assert!(bars.0.matches('<').count() > hidden.0.matches('<').count());
    assert!(bars.1.contains("capped bar") && !hidden.1.contains("capped bar"));

    let mistaken = format!("[[figure]]\nname = \"f\"\n{plain}show_unknown = \"shade\"");
    sandbox.write("f.toml", mistaken);
    sandbox.refuses("report out --figures f.toml", "band");
}

#[test]
fn a_point_that_rests_on_few_sets_is_left_out_and_the_caption_says_so() {
    let sandbox = after_a_run(&CAMPAIGN.replace("load = [0.5, 0.7]", "load = [0.5, 0.7, 0.97]"));
    let keys = "where = { tasks = 5 }\nviolation = \"late-finish\"\n";
    let (usual, all) = (
        draw(&sandbox, keys),
        draw(&sandbox, &format!("{keys}min_sets = 1")),
    );
    assert!(
        usual.0.len() < all.0.len()
            && usual.1.contains("fewer than 20")
            && !all.1.contains("fewer than"),
        "{}",
        usual.1
    );
}

#[test]
fn a_chart_takes_its_format_from_its_name_and_shows_the_miss() {
    let sandbox = Sandbox::with(&[("t.csv", &project("tests/cases/crowded-chart.csv"))]);
    for (name, mark) in [
        ("c.pdf", "%PDF-"),
        ("c.tex", "tikzpicture"),
        ("c.svg", "<svg"),
    ] {
        let output = sandbox.ok(&format!("simulate t.csv --test limited/dm --svg {name}"));
        assert!(
            String::from_utf8_lossy(&std::fs::read(sandbox.path(name)).unwrap()).contains(mark),
            "{name}"
        );
        let mut below = output
            .out
            .lines()
            .skip_while(|line| !line.starts_with("J: 10"));
        assert!(
            below.next().unwrap().contains(':') && below.next().unwrap().ends_with('X'),
            "{}",
            output.out
        );
    }
    let svg = sandbox.read("c.svg");
    let fills: HashSet<&str> = svg
        .split("fill=\"#")
        .skip(1)
        .map(|rest| &rest[..6])
        .collect();
    assert!(
        fills.len() >= 13,
        "ten tasks, waiting, the miss and the key need a colour each: {fills:?}"
    );
}

#[test]
fn wide_characters_keep_the_rows_of_a_chart_aligned() {
    let sandbox = Sandbox::with(&[(
        "j.csv",
        "name,m,release,wcet,deadline\n日本語,2,0,2,4\nab,2,0,2,4\n",
    )]);
    let chart = sandbox.ok("simulate j.csv --test gang/file").out;
    let start = |name: &str| {
        let row = chart
            .lines()
            .find(|line| line.contains(name) && line.contains('#'))
            .unwrap();
        unicode_width::UnicodeWidthStr::width(row.split('#').next().unwrap())
    };
    assert_eq!(start("日本語"), start("ab"));
}

#[test]
fn a_caption_names_the_distributions_the_shared_lines_and_the_other_schedulers() {
    let config = r#"sets = 20
tests = ["idling/dm", "reclaiming/dm", "partitioned/dm"]
[generate]
processors = 4
tasks = 5
load = [0.3, 0.6, 0.9]
periods = { kind = "list", values = [100, 200] }
[[figure]]
name = "main"
"#;
    let sandbox = Sandbox::with(&[("c.toml", config)]);
    sandbox.ok("run c.toml --out out");
    assert!(sandbox
        .read("out/figures/main.svg")
        .contains("idling/dm = reclaiming/dm"));
    let caption = sandbox.read("out/figures/main.txt").replace('\n', " ");
    for words in [
        "The periods are drawn from 100, 200 ticks. The widths are uniform from 1 to m/2.",
        "share a line",
        "The test partitioned/dm is for a scheduler of its own",
    ] {
        assert!(caption.contains(words), "{caption}");
    }
}
