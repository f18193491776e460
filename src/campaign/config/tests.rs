//! Reading, writing and comparing configs.

use ganglab_plugins::Catalogue;
use ganglab_reference as reference;
use ganglab_system::parallel::Workers;

use super::*;
use crate::Plan;

const FULL: &str = r#"seed = 7
sets = 50
title = "a \"b\" \\ 100%"
tests = ["gang/dm", "rta/dm"]
[generate]
processors = [4, 8]
tasks = { from = 4, to = 8, step = 4 }
load = { from = 0.05, to = 0.3, step = 0.05 }
utilizations = ["uniform", "uunifast-discard"]
widths = [{ kind = "uniform", max = ["m/2", 3] }, { kind = "list", values = [1, "m"], weights = [0.5, 2] }]
periods = ["automotive", { kind = "log-uniform", min = 10, max = 1_000 }]
deadline_ratio = [0.8, 1]
[mine]
tests = ["gang/dm"]
[response]
tests = ["idling/dm"]
"#;
const SMALL: &str =
    "sets = 50\ntests = [\"gang/dm\"]\n[generate]\nprocessors = 4\ntasks = 4\nload = 0.15\n";

fn parse(text: impl AsRef<[u8]>) -> Result<Config> {
    Config::parse(
        &Text::decode("c".into(), text.as_ref().to_vec())?,
        "c",
        Path::new(""),
        &Catalogue::default(),
        &|_| None,
    )
}

fn plan(text: &str) -> Result<Plan> {
    Plan::new(parse(text)?, &Workers::new(Some(1))?)
}

#[test]
fn the_resolved_config_reads_back_as_itself() {
    let config = parse(FULL).unwrap();
    assert_eq!(config.sweep.coordinates().len(), 2 * 2 * 6 * 2 * 3 * 2 * 2);
    assert_eq!(
        Config {
            origin: config.origin.clone(),
            ..parse(config.toml()).unwrap()
        },
        config
    );
}

#[test]
fn a_load_from_a_range_is_the_same_point_as_typed_alone() {
    let (alone, swept) = (
        plan(SMALL).unwrap(),
        plan(&SMALL.replace("0.15", "{ from = 0.05, to = 1, step = 0.05 }")).unwrap(),
    );
    assert_eq!(
        (swept.points.len(), &swept.points[2].id),
        (20, &alone.points[0].id)
    );
    assert_eq!(
        swept.points[2].generate(9).unwrap().set,
        alone.points[0].generate(9).unwrap().set
    );
}

#[test]
fn configs_take_any_encoding_and_either_spelling_of_a_number() {
    let expected = parse(format!("{SMALL}deadline_ratio = 1.0")).unwrap();
    let typed = format!("\u{feff}{SMALL}deadline_ratio = 1")
        .replace("50", "5e1")
        .replace("= 4", "= 4.0")
        .replace('\n', "\r\n");
    assert_eq!(
        parse(
            typed
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>()
        )
        .unwrap(),
        expected
    );
}

#[test]
fn mistakes_are_refused_with_their_line_and_cause() {
    let cases = [
        (
            "tasks = 4",
            "taks = 4",
            "c, line 5: unknown key `taks`; did you mean `tasks`?",
        ),
        (
            "gang/dm",
            "gnag/dm",
            "line 2: unknown test `gnag/dm`: unknown scheduler `gnag`; did you mean `gang`?",
        ),
        ("gang/dm", "stationary/edf", "needs a fixed priority order"),
        (
            "sets = 50",
            "sets = 0",
            "line 1: `sets` must be a whole number from 1",
        ),
        ("sets = 50", "sets = 50 50", "line 1"),
        ("0.15", "-0.5", "line 6: `load` must be a number above 0"),
        ("0.15", "[]", "empty list"),
        ("load = 0.15", "", "`load` is missing"),
        (
            "0.15",
            "{ from = 0.000000001, to = 1, step = 0.000000001 }",
            "1000000000 values, beyond the limit",
        ),
        (
            "0.15",
            "{ from = 0.001, to = 1, step = 0.001 }\nbcet_ratio = { from = 0, to = 1, step = \
             0.001 }",
            "1001000 points",
        ),
        (
            "0.15",
            "0.5\nwidths = { kind = \"uniform\", max = 5 }",
            "above the processor count m = 4",
        ),
        (
            "0.15",
            "0.5\nperiods = { kind = \"divisors\", of = 7, min = 2, max = 5 }",
            "allows no period",
        ),
        ("0.15", "2.5", "load = 2.5 cannot be generated"),
        (
            "sets = 50",
            "format_version = 3\nnew_key = 1",
            "format_version 3 is newer",
        ),
    ];
    for (old, new, words) in cases {
        let message = plan(&SMALL.replace(old, new)).err().unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn points_that_cannot_be_generated_are_left_out_only_on_request() {
    let plan = plan(&SMALL.replace("0.15", "[0.5, 2.5]\ninfeasible = \"skip\"")).unwrap();
    assert!(plan.points.len() == 1 && plan.skipped[0].contains("load = 2.5"));
}

#[test]
fn a_campaign_includes_another_only_if_it_adds_to_it() {
    let small = parse(SMALL).unwrap();
    let changed = |old, new| parse(SMALL.replace(old, new)).unwrap().includes(&small);
    for (old, new) in [
        ("50", "60"),
        ("0.15", "[0.1, 0.15]"),
        ("\"]", "\", \"rta/dm\"]"),
        ("0.15", "0.15\noffsets = [\"zero\", \"random\"]"),
    ] {
        assert_eq!(changed(old, new), Ok(()));
    }
    let changes = [
        ("sets", "seed = 2\nsets", "`seed`"),
        ("0.15", "0.15\nbcet_ratio = 0.5", "`generate.bcet_ratio`"),
        ("0.15", "0.15\n[budget]\nstates = 1", "`budget.states`"),
    ];
    for (old, new, key) in changes {
        assert!(changed(old, new).unwrap_err().contains(key));
    }
}

#[test]
fn mutated_configs_never_panic() {
    let random = &mut reference::random("config mutations");
    let accepted = (0..10_000)
        .filter(|_| parse(reference::mutate(random, FULL)).is_ok())
        .count();
    assert!((100..9000).contains(&accepted), "{accepted}");
}

#[test]
fn tasks_may_be_a_multiple_of_the_processors() {
    let multiple = plan(&SMALL.replace(
        "processors = 4\ntasks = 4",
        "processors = [2, 4]\ntasks = [\"2m\", 4]",
    ))
    .unwrap();
    let tasks: Vec<usize> = multiple
        .points
        .iter()
        .map(|point| point.recipe().unwrap().tasks)
        .collect();
    assert!(tasks == [4, 4, 8, 4] && multiple.points[0].id != multiple.points[1].id);
    let plain = plan(&SMALL.replace("tasks = 4", "tasks = 8")).unwrap();
    assert_eq!(
        multiple.points[2].generate(3).unwrap().set,
        plain.points[0].generate(3).unwrap().set
    );
    assert_eq!(
        parse(multiple.config.toml()).unwrap().sweep,
        multiple.config.sweep
    );
}
