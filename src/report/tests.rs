//! The parts of a report that need no result folder.

use ganglab_campaign::{Along, Config, FigureSpec, Label, Look, Plan, Quantity};
use ganglab_files::Text;
use ganglab_generate::between;
use ganglab_model::prelude::*;
use ganglab_model::{Reason, Verdict};
use ganglab_plugins::Catalogue;
use ganglab_reference as reference;
use ganglab_store::{Basis, Cell, MeasureColumn, Piece};

use crate::drawing::pdf;
use crate::figure::{Dot, Figure, Panel, Plot, Role, Series, Styles, Values};
use crate::tally::{Sum, Tally};
use crate::*;

fn plot(title: &str, curves: &[(&str, Role, f64)]) -> Plot {
    let text = Text::decode(
        "c".into(),
        "[generate]\nprocessors = 2\ntasks = 2\nload = 0.5".into(),
    )
    .unwrap();
    let config =
        Config::parse(&text, "c", Path::new(""), &Catalogue::default(), &|_| None).unwrap();
    let styles = Styles::new(
        &curves
            .iter()
            .map(|curve| curve.0.to_owned())
            .collect::<Vec<_>>(),
        Vec::new(),
    );
    let series = |&(name, role, y): &(&str, Role, f64)| Series {
        label: name.into(),
        style: styles.of(name, role, &Look::default(), true, &[]),
        dots: vec![[0.2, 0.8]
            .map(|x| Dot {
                x,
                y,
                band: Some((0.0, 1.0)),
                up_to: None,
            })
            .to_vec()],
        has_upper_curve: false,
        is_shared: false,
    };
    Plot {
        spec: FigureSpec::new("f", Quantity::Acceptance, Along::Load, &config),
        titles: vec![title.into()],
        axis_titles: ["x".into(), "y".into()],
        panels: vec![Panel {
            title: Label::default(),
            x: Values::Span(0.2, 0.8),
        }],
        columns: 1,
        y: Values::Span(0.0, 1.0),
        series: Series::merged(curves.iter().map(series).collect()),
        curve_names: None,
        has_bands: true,
        caption: Vec::new(),
        table: None,
    }
}

#[test]
fn identical_curves_share_a_line_unless_their_families_differ() {
    let plot = plot(
        "",
        &[
            ("idling/dm", Role::Exact, 0.5),
            ("limited/dm", Role::Exact, 0.4),
            ("reclaiming/dm", Role::Exact, 0.5),
            ("rta/dm", Role::Sufficient, 0.5),
        ],
    );
    let labels: Vec<&str> = plot
        .series
        .iter()
        .map(|series| series.label.text.as_str())
        .collect();
    assert_eq!(
        labels,
        ["idling/dm = reclaiming/dm", "limited/dm", "rta/dm"]
    );
    let source = Figure::new(&plot).unwrap().pgfplots().unwrap();
    assert_eq!(
        source
            .lines()
            .filter(|line| line.starts_with("\\addplot") && line.contains("dash pattern"))
            .count(),
        1
    );
}

#[test]
fn a_usual_test_looks_the_same_in_every_campaign_and_no_two_tests_look_alike() {
    let names: Vec<String> = (0..40)
        .map(|n| format!("mine{n}"))
        .chain(["limited/dm".to_owned()])
        .collect();
    let styles = Styles::new(&names, Vec::new());
    assert_eq!(
        styles.of("limited/dm", Role::Exact, &Look::default(), true, &[]),
        Styles::new(&names[40..], Vec::new()).of(
            "limited/dm",
            Role::Exact,
            &Look::default(),
            true,
            &[]
        )
    );
    let looks: std::collections::HashSet<String> = names
        .iter()
        .map(|name| styles.of(name, Role::Exact, &Look::default(), true, &[]))
        .map(|style| format!("{:?}", (style.colour, style.marker())))
        .collect();
    assert_eq!(looks.len(), names.len());
}

#[test]
fn a_title_stays_text_in_every_format() {
    let plot = plot(
        "a_b 5% & <script>\\input{x}\u{1b}",
        &[("idling/dm", Role::Exact, 0.5)],
    );
    let figure = Figure::new(&plot).unwrap();
    let svg = figure.drawn().svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document
        .descendants()
        .any(|node| node.text().is_some_and(|text| text.contains("& <script>"))));
    assert!(figure
        .pgfplots()
        .unwrap()
        .contains(r"a\_b 5\% \& \textless{}script\textgreater{}\textbackslash{}input\{x\}"));
    let pdf = String::from_utf8_lossy(&pdf(&svg).unwrap()).into_owned();
    assert!(
        pdf.contains("/FontFile2")
            && pdf.contains("/MediaBox [0 0 239.")
            && pdf.starts_with("%PDF-1.5")
            && !pdf.contains("/Group")
    );
}

#[test]
fn grouping_agrees_with_plain_counting_for_more_tests_than_fit_one_key() {
    let tests: Vec<String> = ["idling", "limited"]
        .iter()
        .flat_map(|name| reference::ORDERS.map(|order| format!("{name}/{order}")))
        .collect();
    let text = format!("tests = {tests:?}\n[generate]\nprocessors = 2\ntasks = 2\nload = 0.5");
    let config = Config::parse(
        &Text::decode("c".into(), text.into()).unwrap(),
        "c",
        Path::new(""),
        &Catalogue::default(),
        &|_| None,
    )
    .unwrap();
    let random = &mut reference::random("grouping");
    let mut piece = Piece::new(0);
    (piece.loads, piece.redraws) = ((0..3000).map(f64::from).collect(), vec![0; 3000]);
    for test in &tests {
        piece.columns.insert(
            test.clone(),
            MeasureColumn {
                has_steps: false,
                bases: vec![Basis::custom(0); 3000],
                cells: (0..3000)
                    .map(|_| {
                        between(random, 0, 30).checked_sub(1).map(|n| {
                            Cell::Verdict(
                                Some(Reason::ALL[n as usize / 4]),
                                Verdict::ALL[n as usize % 3],
                                None,
                            )
                        })
                    })
                    .collect(),
            },
        );
    }
    let tally = Tally::of(
        &piece,
        &Plan::new(config, &Workers::new(Some(1)).unwrap()).unwrap(),
    )
    .unwrap();
    for (column, test) in tests.iter().enumerate() {
        let rows = (0..3000).filter(|&row| {
            piece.columns[test].cells[row]
                == Some(Cell::Verdict(Some(Reason::Limited), Verdict::Unknown, None))
        });
        assert_eq!(
            tally.sum_of(column, |cell| cell
                == Cell::Verdict(Some(Reason::Limited), Verdict::Unknown, None)),
            rows.map(|row| Sum {
                sets: 1,
                load: row as u128 * 1_000_000_000
            })
            .sum()
        );
    }
}

#[test]
fn a_label_with_tex_never_spoils_the_text_beside_it_or_leaves_its_room() {
    let formula = Label::with_tex("m = 4", "$m = 4$").unwrap();
    let beside = |text: &str| markup::joined(&[formula.clone(), text.into()], ", ");
    assert_eq!(beside("5% α").tex.unwrap(), r"$m = 4$, 5\% $\alpha$");
    assert_eq!(beside("日本"), Label::from("m = 4, 日本"));
    for word in ["word ", "~ ", "unbroken"] {
        let lines = drawing::text::wrap_label(&beside(&word.repeat(60)), 7.0, 100.0);
        let fits = |line: &Label| drawing::text::label_width(line, 7.0) <= 100.0;
        assert!(lines.len() > 2 && lines.iter().all(fits), "{lines:?}");
    }
}
