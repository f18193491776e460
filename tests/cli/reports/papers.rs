//! What an author needs of figures, captions, tables and charts, so as not to edit them.

use std::collections::HashSet;

use super::figures::{after_a_run, draw, texts};
use crate::support::{rows, Sandbox, CAMPAIGN};

const EIGHT_TESTS: &str = r#"
sets = 40
tests = ["idling/dm", "rta/dm", "rta-lee/dm", "rta-lp/dm", "rta-star/dm", "partitioned/dm", "stationary/dm", "one-gang/dm"]
timing = true
[generate]
processors = [4, 8]
tasks = 6
load = [0.1, 0.3, 0.5, 0.7]
periods = { kind = "list", values = [100, 200, 400] }
"#;

/// The cells of the row of a LaTeX table that has this name, from all its blocks.
fn cells(table: &str, name: &str) -> Vec<String> {
    let start = format!("{{{name}}} & ");
    let lines = table
        .lines()
        .filter_map(|line| line.strip_prefix(&start)?.strip_suffix(r" \\"));
    lines
        .flat_map(|line| line.split(" & "))
        .map(str::to_owned)
        .collect()
}

#[test]
fn tex_goes_to_latex_as_it_is_and_plain_labels_stay_text() {
    let sandbox = after_a_run(CAMPAIGN);
    let keys = r#"where = { tasks = 4 }
x_title = { text = "U_sum", tex = '$U_\mathrm{sum}$' }
y_title = { text = "A share", tex = '$\frac{a}{b}$' }
[figure.labels]
"rta/dm" = { text = "RTA*", tex = 'RTA$^*$' }
"gang/dm" = '$x^2$'"#;
    let (svg, caption) = draw(&sandbox, keys);
    let source = sandbox.read("out/figures/f.tex");
    for wanted in [
        r"{$U_\mathrm{sum}$}",
        "{RTA$^*$}",
        r"{\char36}x\textasciicircum{}2",
        r"$\frac{a}{b}$",
    ] {
        assert!(source.contains(wanted), "{wanted}");
    }
    let words = texts(&svg);
    assert!(
        words.contains(&"$x^2$ = idling/dm".into()) && words.contains(&"A share".into()),
        "{words:?}"
    );
    assert!(svg.contains(">sum</tspan>") && svg.contains(">∗</tspan>"));
    assert!(
        caption.starts_with("A share against U_sum, for m = 3, n = 4,"),
        "{caption}"
    );
    let caption = sandbox.read("out/captions/f.tex");
    assert!(
        caption.starts_with(r"$\frac{a}{b}$ against $U_\mathrm{sum}$, for $m = 3$"),
        "{caption}"
    );
    assert!(caption.contains(r"95\% confidence"));

    for (label, words) in [
        ("{ text = 'a', tex = '$a' }", "line 4"),
        ("{ text = 'a', tex = 'a}' }", "has a } with no {"),
        ("{ text = 'a', tex = '5%' }", "no backslash"),
        ("{ text = 'a', tex = 'U_sum' }", "outside $"),
        (r#"{ text = 'a', tex = "$\beta$" }"#, "single quotes"),
        ("{ tex = 'a' }", "`text`"),
    ] {
        let figure = format!("[[figure]]\nname = 'f'\npanels = 'tasks'\ntitle = {label}\n");
        sandbox.write("f.toml", figure);
        sandbox.refuses("report out --figures f.toml", words);
    }
}

#[test]
fn lettered_panels_are_named_in_the_caption() {
    let sandbox = after_a_run(CAMPAIGN);
    let keys = "panels = 'tasks'\npanel_letters = true\npanel_titles = ['Few']";
    let (svg, caption) = draw(&sandbox, keys);
    let words = texts(&svg);
    assert!(
        words.contains(&"(a) Few".into()) && words.contains(&"(b) n = 5".into()),
        "{words:?}"
    );
    assert!(caption.contains("(a) n = 4; (b) n = 5."), "{caption}");
}

#[test]
fn eight_curves_differ_without_colour_and_have_no_bands_to_overlap() {
    let sandbox = after_a_run(EIGHT_TESTS);
    let (svg, caption) = draw(&sandbox, "where = { processors = 8 }");
    let patterns = svg
        .split("stroke-dasharray=\"")
        .skip(1)
        .map(|rest| rest.split('"').next());
    assert_eq!(patterns.collect::<HashSet<_>>().len(), 7);
    let source = sandbox.read("out/figures/f.tex");
    let markers = source
        .lines()
        .filter(|line| line.starts_with(r"\pgfdeclareplotmark"));
    let shapes: HashSet<_> = markers
        .map(|line| line.split_once('}').unwrap().1)
        .collect();
    assert_eq!(shapes.len(), 8);
    assert!(!svg.contains("fill-opacity") && caption.contains("vertical lines are 95%"));
    let (shaded, caption) = draw(&sandbox, "where = { processors = 8 }\nbands = 'shaded'");
    assert!(shaded.contains("fill-opacity") && caption.contains("Bands are 95%"));
}

#[test]
fn latex_gets_no_value_outside_a_chosen_range() {
    let sandbox = after_a_run(EIGHT_TESTS);
    for (x, y) in [
        ([0.1, 0.7], [0.999, 1.0]),
        ([0.3, 0.301], [0.0, 1.0]),
        ([0.2, 0.4], [0.5, 0.9]),
    ] {
        draw(
            &sandbox,
            &format!("panels = 'processors'\nx_range = {x:?}\ny_range = {y:?}"),
        );
        let source = sandbox.read("out/figures/f.tex");
        let lists = source
            .lines()
            .filter_map(|line| line.split_once("coordinates {(")?.1.split_once(")}"));
        let points = Vec::from_iter(lists.flat_map(|list| list.0.split(") (")));
        assert!(points.len() > 8, "{source}");
        for point in points {
            let (across, up) = point.split_once(',').unwrap();
            assert!((x[0]..=x[1]).contains(&across.parse().unwrap()), "{point}");
            assert!((y[0]..=y[1]).contains(&up.parse().unwrap()), "{point}");
        }
    }
}

#[test]
fn a_table_has_the_figures_labels_and_the_numbers_of_the_csv() {
    let sandbox = after_a_run(EIGHT_TESTS);
    let keys = "panels = 'processors'\nlabels = { 'rta/dm' = 'R&D' }\n";
    draw(&sandbox, keys);
    let table = sandbox.read("out/tables/f.tex");
    let mut weighted = rows(&sandbox.read("out/weighted.csv"));
    weighted.retain(|row| row["test"] == "rta/dm");
    let shares = weighted
        .iter()
        .map(|row| format!("{:.3}", row["weighted"].parse::<f64>().unwrap()));
    assert_eq!(cells(&table, r"R\&D"), Vec::from_iter(shares));
    assert_eq!(cells(&table, "Test"), ["$m = 4$", "$m = 8$"]);

    draw(&sandbox, &format!("{keys}y = 'time-max'"));
    let table = sandbox.read("out/tables/f.tex");
    let shown = cells(&table, r"R\&D");
    let times = rows(&sandbox.read("out/times.csv"));
    let own = times
        .iter()
        .filter(|row| row["test"] == "rta/dm" && row["processors"] == "8");
    let longest = own
        .map(|row| row["max"].parse().unwrap())
        .fold(0.0, f64::max);
    let (count, unit) = shown[5].split_once(' ').unwrap();
    let size = [("ns", 1e-9), (r"$\mu$s", 1e-6), ("ms", 1e-3), ("s", 1.0)];
    let seconds =
        count.parse::<f64>().unwrap() * size.iter().find(|size| size.0 == unit).unwrap().1;
    assert!(
        shown.len() == 6 && (seconds / longest - 1.0).abs() < 0.01,
        "{table}"
    );

    sandbox.write("out/tables/f.tex", "mine");
    sandbox.write("out/captions/f.tex", "mine");
    assert!(sandbox
        .ok("report out")
        .err
        .contains("f.tex is not as ganglab wrote it"));
    assert_eq!(sandbox.read("out/captions/f.tex"), "mine");
}

#[test]
fn a_counterexample_comes_as_a_table() {
    let sandbox = Sandbox::with(&[(
        "t.csv",
        &crate::support::project("configs/paper-anomaly.csv"),
    )]);
    sandbox.ok("mine t.csv --test gang/file --out found");
    let stem = "found/gang-file-deadline-miss-1";
    let table = sandbox.read(&format!("{stem}.table.tex"));
    assert_eq!(
        cells(&table, "Job"),
        ["$r$", "$v$", r"$C^{\min}$", "$C$", "$d$", "Runs"]
    );
    for job in rows(&sandbox.read(&format!("{stem}.csv"))) {
        let columns = ["release", "width", "bcet", "wcet", "deadline", "actual"];
        assert_eq!(
            cells(&table, &job["name"]),
            columns.map(|column| job[column].clone())
        );
    }
}

#[test]
fn a_chart_has_a_chosen_title_a_named_axis_and_a_key_of_what_it_draws() {
    let tasks = "name,m,wcet (us),period (ms)\na,1,3000,4\nb,1,2000,4\n";
    let sandbox = Sandbox::with(&[("t.csv", tasks)]);
    let chart = |flags: &str| {
        let command = format!("simulate t.csv --test gang/file --until 8000 --chart c.svg {flags}");
        let terminal = sandbox.ok(command.trim_end()).out;
        (texts(&sandbox.read("c.svg")), terminal)
    };
    let has = |words: &[String], start: &str| words.iter().any(|word| word.starts_with(start));
    let (usual, terminal) = chart("");
    for wanted in [
        "Set 0 under",
        "Time (µs)",
        "waits, and misses",
        "release",
        "miss",
    ] {
        assert!(has(&usual, wanted), "{wanted}: {usual:?}");
    }
    assert!(!has(&usual, "idle slot"));
    let lines = Vec::from_iter(terminal.lines());
    let misses = lines.iter().position(|line| line.ends_with('X')).unwrap();
    assert_eq!(
        lines[misses + 1].find('^'),
        lines[misses].find('X'),
        "{terminal}"
    );

    let (titled, _) = chart("--chart-title <Mine> --chart-unit cycles");
    assert!(has(&titled, "<Mine>") && has(&titled, "Time (cycles)") && !has(&titled, "Set 0"));
    assert_eq!(chart("--no-chart-title").0, usual[1..]);
    sandbox.refuses(
        "simulate t.csv --test gang/file --chart c.svg --chart-title a --chart-title-tex $a",
        "not closed",
    );
}
