//! `tests` and `[custom]`: which tests a config names, and how users' own are run.

use std::path::Path;

use super::node::Node;
use crate::decide::{Catalogue, Definition, Family, Launch, NamedTest, Sizing, Suffix, Test};
use crate::error::{Error, Result};
use crate::model::{Feature, Features, Priority};
use crate::store::{FIXED_COLUMNS, FRAMES_KEY, SPEEDUP_KEY, TRAILING_KEYS};

const DEFAULT_TESTS: [&str; 5] = [
    "gang/pm",
    "idling/dm",
    "limited/dm",
    "reclaiming/dm",
    "gang/dm",
];
const DEFAULT_TESTS_WITH_JITTER: [&str; 3] = ["np-idling/dm", "np-limited/dm", "np-gang/dm"];
const DEFAULT_TESTS_WITH_WIDTHS: [&str; 5] = [
    "idling/dm/min-area",
    "idling/dm/fit-fastest",
    "idling/dm/fit-narrowest",
    "idling/dm/malleable",
    "optimal",
];
const DEFAULT_TESTS_WITH_BOTH: [&str; 3] = [
    "np-gang/dm/min-area",
    "np-gang/dm/fit-fastest",
    "np-gang/dm/fit-narrowest",
];

const KEYS_OF_CUSTOM: [&str; 11] = [
    "order",
    "widths",
    "python",
    "command",
    "covers",
    "version",
    "timeout",
    "family",
    "interpreter",
    "folder",
    "fingerprint",
];

/// Paths start at `folder`. Nothing is read or run. Each test must take the `features` of the sets.
pub(super) fn read_tests(
    root: Node<'_>,
    features: Features,
    catalogue: &Catalogue,
    folder: &Path,
) -> Result<Vec<NamedTest>> {
    let Some(listed) = root.get("tests") else {
        let names = match (
            features.has(Feature::Jitter),
            features.has(Feature::Moldable),
        ) {
            (false, false) => &DEFAULT_TESTS[..],
            (true, false) => &DEFAULT_TESTS_WITH_JITTER[..],
            (false, true) => &DEFAULT_TESTS_WITH_WIDTHS[..],
            (true, true) => &DEFAULT_TESTS_WITH_BOTH[..],
        };
        return names
            .iter()
            .map(|name| catalogue.find(name, folder))
            .collect();
    };
    let mut tests: Vec<NamedTest> = Vec::new();
    for node in listed.items()? {
        let test = find_test(root, node.string()?, catalogue, folder, |error| {
            node.error(error)
        })?;
        test.built_in()
            .map_or(Ok(()), |test| check_order(node, test))?;
        check_features(node, &test, features)?;
        if is_a_column(&test.name, features) {
            return Err(node.error(format!(
                "a test cannot be called `{}`: the name is taken by a column",
                test.name
            )));
        }
        match tests.iter().find(|other| other.name == test.name) {
            Some(other) if other.definition() == test.definition() => {}
            Some(_) => {
                return Err(node.error(format!(
                    "two tests are called `{}`; give one another name, with `python` in \
                     [custom.NAME]",
                    test.name
                )))
            }
            None => tests.push(test),
        }
    }
    Ok(tests)
}

/// Whether the results of a campaign with these features have a column of this name.
fn is_a_column(name: &str, features: Features) -> bool {
    match name {
        FRAMES_KEY => features.has(Feature::Frames),
        SPEEDUP_KEY => features.has(Feature::Moldable),
        _ => FIXED_COLUMNS.contains(&name) || TRAILING_KEYS.contains(&name),
    }
}

/// The test that `text` names, with whatever `[custom]` says of it. `place` says where the name
/// stands.
pub(super) fn find_test(
    root: Node<'_>,
    text: &str,
    catalogue: &Catalogue,
    folder: &Path,
    place: impl Fn(Error) -> Error,
) -> Result<NamedTest> {
    let name = NamedTest::name_of(text);
    let found = catalogue.find(text, folder);
    let Some(table) = root.get("custom").and_then(|custom| custom.get(&name)) else {
        let base =
            Suffix::split_off(text).map(|(test, suffix)| (test, NamedTest::name_of(test), suffix));
        return match &base {
            Some((test, name, suffix))
                if root
                    .get("custom")
                    .is_some_and(|custom| custom.get(name).is_some()) =>
            {
                Ok(find_test(root, test, catalogue, folder, place)?.with_suffix(*suffix))
            }
            _ => found.map_err(place),
        };
    };
    Catalogue::check_name(&name, false).map_err(|error| table.error(error))?;
    let family = |node: Node<'_>| node.choice(&[Family::Exact, Family::Sufficient], Family::name);
    // The first format kept only the family.
    if !table.is_table() {
        return found.or_else(|_| Ok(NamedTest::absent(&name, family(table)?)));
    }
    let table = table.table(&KEYS_OF_CUSTOM)?;
    let named = found
        .as_ref()
        .ok()
        .and_then(NamedTest::definition)
        .map(|definition| definition.launch.clone());
    let mut test = match read_launch(table, named)? {
        Some(launch) => {
            let mut definition =
                Definition::new(launch, &folder.join(table.or("folder", "", Node::string)?));
            definition.timeout = table.or("timeout", definition.timeout, |node| {
                Some(node.decimal()?.to_f64())
                    .filter(|&seconds| seconds > 0.0)
                    .ok_or_else(|| node.must_be("seconds above 0"))
            })?;
            NamedTest::program(&name, definition)
        }
        None if found.is_err() && table.get("family").is_none() => {
            return Err(table.error(format!("[custom.{name}] needs `python` or `command`")))
        }
        None => found.unwrap_or_else(|_| NamedTest::absent(&name, Family::Sufficient)),
    };
    test.family = table.or("family", test.family, family)?;
    test.covers = table.or("covers", test.covers, |node| {
        let covered: Test = node.string()?.parse().map_err(|error| node.error(error))?;
        covered
            .can_refute()
            .then_some(Some(covered))
            .ok_or_else(|| node.must_be("an exact test, or `optimal`"))
    })?;
    let sizings = Vec::from_iter(Sizing::beforehand());
    test.choose_by(Suffix {
        searches_orders: table.or("order", "file", |node| {
            node.choice(&["file", "best"], |order| order)
        })? == "best",
        sizing: table.or("widths", None, |node| {
            node.choice(&sizings, Sizing::name).map(Some)
        })?,
    });
    test.version = table.or("version", test.version.clone(), |node| {
        node.as_str().map_or_else(
            || node.decimal().map(|number| number.to_string()),
            |text| Ok(text.to_owned()),
        )
    })?;
    test.fingerprint = table.or("fingerprint", 0, |node| {
        u64::from_str_radix(node.string()?, 16).map_err(|_| node.must_be("16 hexadecimal digits"))
    })?;
    Ok(test)
}

/// `named` is what the test's name alone says.
fn read_launch(table: Node<'_>, named: Option<Launch>) -> Result<Option<Launch>> {
    let mut launch = match (table.get("python"), table.get("command"), named) {
        (None, None, named) => named,
        (Some(python), None, named) => {
            let launch = Launch::python(python.string()?)
                .ok_or_else(|| python.must_be("\"file.py:function\""))?;
            Some(
                Some(launch)
                    .filter(|launch| named.is_none_or(|named| named == *launch))
                    .ok_or_else(|| python.error("`tests` gives this name another function"))?,
            )
        }
        (None, Some(command), None) if command.is_list() => Some(Launch::Command(
            command
                .items()?
                .into_iter()
                .map(|word| word.string().map(str::to_owned))
                .collect::<Result<_>>()?,
        )),
        (None, Some(command), None) => {
            return Err(command
                .must_be("a list such as [\"./test\", \"--quiet\"], since no shell splits it"))
        }
        (_, Some(command), _) => {
            return Err(command.error("a test is either a Python function or a `command`, not both"))
        }
    };
    match (&mut launch, table.get("interpreter")) {
        (Some(Launch::Python { interpreter, .. }), Some(node)) => {
            *interpreter = Some(node.string()?.to_owned())
        }
        (_, Some(node)) => return Err(node.error("only a Python test has an `interpreter`")),
        (_, None) => {}
    }
    Ok(launch)
}

pub(super) fn check_features(node: Node<'_>, test: &NamedTest, features: Features) -> Result<()> {
    test.admit(features).map_err(|refusal| {
        let setting = match refusal.feature {
            Feature::Jitter => "`jitter_ratio` is above 0, and ",
            Feature::Frames => "`frames` is above 1, and ",
            Feature::Moldable => "`speedup` gives each task several widths, and ",
            // `[generate]` gives neither.
            Feature::SingleJobs | Feature::NonPreemption => "",
        };
        node.error(format!("{setting}{}", refusal.cause))
    })
}

pub(super) fn check_order(node: Node<'_>, test: Test) -> Result<()> {
    if test.priority() == Priority::GIVEN {
        return Err(node.error(
            "the order `given` is for files with priorities, and generated sets have none",
        ));
    }
    Ok(())
}
