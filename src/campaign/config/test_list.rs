//! `tests`: which tests a config names, and whether they take its sets.

use std::path::Path;

use super::custom::Finder;
use super::node::Node;
use crate::decide::{Catalogue, NamedTest, Test};
use crate::error::Result;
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
    let finder = Finder {
        root,
        catalogue,
        folder,
    };
    let mut named = Vec::new();
    for node in listed.items()? {
        let found = finder.find(node.string()?, &|error| node.error(error))?;
        named.extend(found.into_iter().map(|test| (node, test)));
    }
    for (node, test) in named {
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
